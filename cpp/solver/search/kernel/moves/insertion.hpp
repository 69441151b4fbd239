// What every greedy insertion shares: the order of the tasks, and the places worth trying.

#pragma once

#include <vector>

#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Insertion {
  protected:
    Insertion(const Model& instance, Routes<Model>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random) {}

    struct Place {
        double cost;
        int after = -1, way = -1;
    };

    // One better place in so many is overlooked (Christiaens and Vanden Berghe's blinks).
    bool blinks() { return random_.below(20) == 0; }

    // Calls `try_beside` with stops, routed or not. Returns false if `best` fell to zero first.
    template <class Function>
    bool scan(int task, const std::vector<int>& holes, const Place& best, Function try_beside) {
        // Places of no cost are common, and the first ends the scan, so its start varies.
        const auto neighbours = instance_.neighbours(task);
        const int count = std::min(static_cast<int>(neighbours.size()), tried_neighbours);
        const int rotated = std::min(count, touching_neighbours), start = random_.below(rotated);
        for (int i = 0; i < count; ++i) {
            const int turn = i + start < rotated ? i + start : i + start - rotated;
            try_beside(neighbours[i < rotated ? turn : i]);
            if (best.cost <= 0) return false;
        }

        // A long deadhead may pass the task though neither of its ends is near.
        for (int hole : holes) try_beside(hole);
        const int routes = routes_.count();
        for (int i = std::min(routes, tried_routes), route = random_.below(routes); i > 0; --i) {
            try_beside(routes_.depot(route));
            if (++route == routes) route = 0;
        }
        return true;
    }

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

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;

  private:
    static constexpr int tried_neighbours = 16, touching_neighbours = 4, tried_routes = 10;
};

}  // namespace arcroute
