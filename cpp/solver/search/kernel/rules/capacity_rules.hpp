// The rules of plain CARP: routes may be overloaded, at a price.
//
// This is the interface that the annealer needs of any rules. They judge the routes, and put
// removed tasks back one by one, each in its cheapest place and way.

#pragma once

#include <array>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "solver/search/kernel/moves/insertion.hpp"
#include "solver/search/kernel/moves/orient.hpp"
#include "solver/search/kernel/moves/shortlist.hpp"
#include "solver/search/kernel/rules/price.hpp"
#include "solver/search/kernel/score.hpp"

namespace arcroute {

template <class Cost>
class CapacityRules : Insertion<Instance<Cost>> {
    using Base = Insertion<Instance<Cost>>;
    using Base::instance_, Base::routes_, Base::random_;
    using typename Base::Place;

  public:
    using Model = Instance<Cost>;

    // The state before a move.
    struct Mark {
        Total cost;
        Load overload;
    };

    CapacityRules(const Model& instance, Routes<Model>& routes, Random& random, Price price)
        : Base(instance, routes, random),
          orient_(instance, routes),
          price_(price),
          most_overload_(tolerance(instance.demands)) {}

    Score score() const { return {routes_.overload(), 0, 0, routes_.cost()}; }
    Mark mark() const { return {routes_.cost(), routes_.overload()}; }

    // By how much the routes have got worse since `mark`, at today's prices.
    double rise(const Mark& mark) const {
        if (routes_.overload() > std::max(mark.overload, most_overload_))
            return std::numeric_limits<double>::infinity();
        return static_cast<double>(routes_.cost() - mark.cost) +
               price_.value() * static_cast<double>(routes_.overload() - mark.overload);
    }

    // What a reconnection may count on: the price of overload, and other penalties to be shed.
    double load_price() const { return price_.value(); }
    double other_penalties() const { return 0; }
    double price() const { return price_.value(); }

    // Gives up, and returns false, once the insertions cost more than `allowance`.
    bool recreate(std::vector<int>& tasks, const std::vector<int>& holes, double allowance) {
        this->order(tasks);
        for (int task : tasks) {
            Place place{allowance};
            for (int pair = instance_.first_ways[task]; pair < instance_.first_ways[task + 1];
                 pair += 2)
                place = cheaper_place(pair, holes, place);
            if (place.after < 0) return false;
            routes_.insert(place.way, place.after);
            allowance -= place.cost;
        }
        orient_(tasks);
        return true;
    }

    void tidy() {}
    void commit() { routes_.commit(); }
    void rollback() { routes_.rollback(); }
    void end_step() { price_.observe(routes_.overload() == 0); }

  private:
    // At a price that suits a single task, two far routes would merge, and be dear to part again.
    static Load tolerance(const std::vector<Load>& demands) {
        const Load total = std::accumulate(demands.begin(), demands.end(), Load{0});
        return tolerated_tasks * (total / std::max(std::ssize(demands), tolerated_tasks) + 1);
    }

    // A place for way `pair` or `pair + 1` that is cheaper than `best`, or else `best`.
    //
    // Which place wins is hard to predict, so nothing here branches on it: the stops whose routes
    // have room are listed first, and then all their places are costed.
    Place cheaper_place(int pair, const std::vector<int>& holes, Place best) {
        const auto &one = instance_.ways[pair], &other = instance_.ways[pair + 1];
        const int task = one.task;
        const Cost *to_one = instance_.to(one.entry), *from_one = instance_.from(one.exit);
        const Cost *to_other = instance_.to(other.entry), *from_other = instance_.from(other.exit);
        const double price = price_.value();
        const Load demand = instance_.demands[task];
        const auto detours = [&](int after) {
            const auto& stop = routes_[after];
            return std::pair<Cost, Cost>(
                to_one[stop.exit] + one.cost + from_one[stop.next_entry] - stop.gap,
                to_other[stop.exit] + other.cost + from_other[stop.next_entry] - stop.gap);
        };

        const auto places = [&](int stop) {
            const int before = routes_[stop].prev;
            const double penalty =
                price * static_cast<double>(routes_.extra_overload(routes_[stop].route, demand));
            const auto cost = [&](int after) {
                const auto [first, second] = detours(after);
                return penalty + static_cast<double>(std::min(first, second));
            };
            return std::array<Shortlist::Place, 2>{{{stop, cost(stop)}, {before, cost(before)}}};
        };

        Shortlist list(best.cost, random_.bits());
        int stops[Shortlist::max_places / 2], *end = stops;
        Load full = too_full(demand, best.cost);
        const auto offer = [&](int stop) {
            *end = stop;
            end += routes_.load(routes_[stop].route) < full;
        };

        const auto neighbours = instance_.neighbours(task);
        const std::size_t tried = std::min(neighbours.size(), tried_neighbours);
        const std::size_t touching = std::min(tried, touching_neighbours);
        for (int stop : neighbours.first(touching)) offer(stop);
        list.add(stops, std::exchange(end, stops), places);
        if (list.least() >= 0.5) {  // Places of no cost are common.
            full = too_full(demand, list.least());
            for (int stop : neighbours.subspan(touching, tried - touching)) offer(stop);
            // A long deadhead may pass the task though neither of its ends is near.
            for (int hole : std::span(holes).first(std::min(holes.size(), tried_holes)))
                offer(hole);
            const int routes = routes_.count(), count = std::min(routes, tried_routes);
            for (int i = 0, route = random_.below(routes); i < count; ++i) {
                offer(routes_.depot(route));
                route = route + 1 == routes ? 0 : route + 1;
            }
            const int depot = instance_.depot;
            const Cost alone = std::min(to_one[depot] + one.cost + from_one[depot],
                                        to_other[depot] + other.cost + from_other[depot]);
            if (static_cast<double>(alone) < list.least())
                if (const int route = routes_.find_empty(); route >= 0) offer(routes_.depot(route));
            list.add(stops, end, places);
        }
        if (random_.chance(blink)) list.overlook();
        if (list.after() < 0) return best;
        const auto [first, second] = detours(list.after());
        const bool flip = (second < first) | ((second == first) & random_.bits() >> 63);
        return {list.least(), list.after(), pair + flip};
    }

    // The least load with which a route's penalty for `demand` more reaches `cost`.
    Load too_full(Load demand, double cost) const {
        const double affordable = cost / price_.value();
        return affordable > static_cast<double>(demand)
                   ? routes_.unrouted_load
                   : instance_.capacity - demand + 1 + static_cast<Load>(std::max(affordable, 0.0));
    }

    static constexpr std::size_t tried_neighbours = 18, touching_neighbours = 4, tried_holes = 8;
    static constexpr int tried_routes = 8;
    static constexpr std::ptrdiff_t tolerated_tasks = 5;
    static constexpr double blink = 0.03;

    Orient<Model> orient_;
    Price price_;
    Load most_overload_;
};

}  // namespace arcroute
