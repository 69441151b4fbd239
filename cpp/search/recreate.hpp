// Recreate: puts removed tasks back one by one, each in its cheapest place and way (greedy
// insertion with blinks, Christiaens and Vanden Berghe).

#pragma once

#include <limits>
#include <vector>

#include "search/random.hpp"
#include "search/routes.hpp"

namespace arcroute {

template <class Cost>
class Recreate {
  public:
    Recreate(const Instance<Cost>& instance, Routes<Cost>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random) {}

    // Gives up, and returns false, once the insertions cost more than `allowance`.
    bool operator()(std::vector<int>& tasks, const std::vector<int>& holes, double price,
                    double allowance) {
        order(tasks);
        for (int task : tasks) {
            Place place{allowance};
            for (int pair = instance_.first_ways[task]; pair < instance_.first_ways[task + 1];
                 pair += 2)
                place = cheaper_place(pair, holes, price, place);
            if (place.after < 0) return false;
            routes_.insert(place.way, place.after);
            allowance -= place.cost;
        }
        return true;
    }

  private:
    static constexpr int tried_neighbours = 16, touching_neighbours = 4, tried_routes = 10;
    static constexpr int blink_odds = 20;  // One better place in so many is overlooked.

    struct Place {
        double cost;
        int after = -1, way = -1;
    };

    // Heaviest first, farthest first, nearest first or at random, in the ratio 4 : 2 : 1 : 4.
    void order(std::vector<int>& tasks) {
        for (int i = static_cast<int>(tasks.size()); i > 1; --i)
            std::swap(tasks[i - 1], tasks[random_.below(i)]);
        const auto from_depot = [&](int task) {
            return instance_.distance(instance_.depot,
                                      instance_.ways[instance_.first_ways[task]].entry);
        };
        const int rule = random_.below(11);
        if (rule < 4)
            sort(tasks, [&](int task) { return -instance_.demands[task]; });
        else if (rule < 6)
            sort(tasks, [&](int task) { return -from_depot(task); });
        else if (rule < 7)
            sort(tasks, from_depot);
    }

    // An insertion sort: the list is short, and ties must keep their random order.
    template <class Key>
    static void sort(std::vector<int>& tasks, Key key) {
        for (std::size_t i = 1; i < tasks.size(); ++i) {
            const int task = tasks[i];
            const auto value = key(task);
            std::size_t j = i;
            for (; j > 0 && value < key(tasks[j - 1]); --j) tasks[j] = tasks[j - 1];
            tasks[j] = task;
        }
    }

    // A place for way `pair` or `pair + 1` that is cheaper than `best`, or else `best`.
    Place cheaper_place(int pair, const std::vector<int>& holes, double price, Place best) {
        const auto &one = instance_.ways[pair], &other = instance_.ways[pair + 1];
        const int task = one.task;
        const Cost *to_one = instance_.to(one.entry), *from_one = instance_.from(one.exit);
        const Cost *to_other = instance_.to(other.entry), *from_other = instance_.from(other.exit);
        const Load demand = instance_.demands[task];

        const auto try_after = [&](int after, double penalty) {
            const auto& stop = routes_[after];
            const Cost first = to_one[stop.exit] + one.cost + from_one[stop.next_entry];
            const Cost second = to_other[stop.exit] + other.cost + from_other[stop.next_entry];
            const double cost = penalty + static_cast<double>(std::min(first, second) - stop.gap);
            if (cost < best.cost && random_.below(blink_odds) != 0) {
                const bool flip = first == second ? random_.below(2) : second < first;
                best = {cost, after, pair + flip};
            }
        };
        const auto try_beside = [&](int stop) {
            const int route = routes_[stop].route;
            if (route == routes_.unrouted) return;
            const double penalty =
                price * static_cast<double>(routes_.extra_overload(route, demand));
            if (penalty >= best.cost) return;
            try_after(stop, penalty);
            try_after(routes_[stop].prev, penalty);
        };

        // Places of no cost are common, and the first ends the scan, so its start varies.
        const auto neighbours = instance_.neighbours(task);
        const int count = std::min(static_cast<int>(neighbours.size()), tried_neighbours);
        const int rotated = std::min(count, touching_neighbours), start = random_.below(rotated);
        for (int i = 0; i < count; ++i) {
            const int turn = i + start < rotated ? i + start : i + start - rotated;
            try_beside(neighbours[i < rotated ? turn : i]);
            if (best.cost <= 0) return best;
        }

        // A long deadhead may pass the task though neither of its ends is near.
        for (int hole : holes) try_beside(hole);
        const int routes = routes_.count();
        for (int i = std::min(routes, tried_routes), route = random_.below(routes); i > 0; --i) {
            try_beside(routes_.depot(route));
            if (++route == routes) route = 0;
        }

        const int depot = instance_.depot;
        const Cost alone = std::min(to_one[depot] + one.cost + from_one[depot],
                                    to_other[depot] + other.cost + from_other[depot]);
        if (static_cast<double>(alone) < best.cost)
            if (const int route = routes_.find_empty(); route >= 0)
                try_after(routes_.depot(route), 0);
        return best;
    }

    const Instance<Cost>& instance_;
    Routes<Cost>& routes_;
    Random& random_;
};

}  // namespace arcroute
