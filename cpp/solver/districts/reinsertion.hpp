// Takes out a few strings of nearby tasks, and puts each task back beside the neighbour that suits
// it best (after SISR, of Christiaens and Vanden Berghe). It moves borders, and wins back cost.

#pragma once

#include <algorithm>
#include <vector>

#include "solver/districts/routes.hpp"
#include "solver/search/kernel/random.hpp"

namespace arcroute::districts {

class Reinsertion {
  public:
    Reinsertion(Routes& routes, Random& random)
        : routes_(routes),
          random_(random),
          seen_(routes.instance.size() + 2 * routes.trip_count()) {}

    bool attempt(int seed, double threshold, double temperature) {
        noise_ = base_noise + heat_noise * temperature;
        bool is_whole = remove_around(seed);
        for (int i = 0; i < std::ssize(removed_); ++i)
            std::swap(removed_[i], removed_[random_.below(i + 1)]);
        // Edits leave no excess that was not there before, at best.
        double slack = threshold;
        for (const RouteTotals& route : routes_.totals())
            if (route.is_touched) slack += route.price * route.excess;
        for (int i = 0; is_whole && i < std::ssize(removed_); ++i)
            is_whole = insert(removed_[i], slack - routes_.added());
        if (is_whole) return routes_.keep_below(threshold);
        return routes_.take_back(), false;
    }

    std::int64_t work() const { return work_; }

  private:
    static constexpr int most_strings = 4, longest_string = 8;
    // The chance of overlooking a gap, and the most by which one may seem better than it is.
    static constexpr double blink = 0.02, base_noise = 0, heat_noise = 0;

    bool remove_around(int seed) {
        removed_.clear(), gaps_.clear();
        const auto& near = routes_.instance.tasks[seed].neighbours;
        int task = seed;
        for (int strings = 1 + random_.below(most_strings); strings--;) {
            if (routes_[task].trip != none && !remove_string(task)) return false;
            task = near[random_.below(static_cast<int>(near.size()))];
        }
        return true;
    }

    bool remove_string(int task) {
        int before = routes_[task].previous, after = routes_[task].next;
        remove(task);
        for (int more = random_.below(longest_string); more--;) {
            if (random_.chance(0.5)) {
                if (routes_.is_task(before))
                    remove(std::exchange(before, routes_[before].previous));
            } else if (routes_.is_task(after)) {
                remove(std::exchange(after, routes_[after].next));
            }
        }
        gaps_.push_back(before);
        return routes_.link(before, after);
    }

    void remove(int task) {
        removed_.push_back(task);
        routes_.assign(task, none);
    }

    // False if the task adds `limit` or more wherever it goes.
    bool insert(int task, double limit) {
        const Instance& instance = routes_.instance;
        const Task& own = instance.tasks[task];
        // Where the ways are odd in number, the last stands twice.
        const bool has_twin =
            instance.ways[own.last_way - 1].entry == instance.ways[own.last_way - 2].entry;
        int best_gap = none, best_way = none, priced_trip = none;
        double price = 0;
        ++insertion_;

        // The gap after a stop.
        const auto consider = [&](int gap) {
            if (std::exchange(seen_[gap], insertion_) == insertion_) return;
            const Stop &before = routes_[gap], &after = routes_[before.next];
            const int trip = before.trip;
            if (trip != priced_trip) {
                priced_trip = trip;
                price = routes_.route_of(trip).vehicle->allowed[task]
                            ? routes_.shape.of(task, routes_.trip(trip).route)
                            : too_far;
            }
            if (price >= limit || random_.chance(blink)) return;
            ++work_;
            const double jitter = noise_ * (random_.unit() - 1);
            Deadheads& deadheads = routes_.deadheads(trip);
            const auto old = static_cast<float>(after.deadhead.cost);
            for (int index = own.first_way; index < own.last_way - has_twin; ++index) {
                const Way& way = instance.ways[index];
                const double detour = static_cast<double>(way.effort.cost) - old;
                const float onward = deadheads.cost(way.exit, after.entry, old);
                if (price + jitter + routes_.cost_price * (detour + onward) >= limit) continue;
                const float there = deadheads.cost(before.exit, way.entry, old);
                double added = price + jitter + routes_.cost_price * (detour + onward + there);
                if (added >= limit) continue;
                added +=
                    routes_.charge(trip, own.demand,
                                   *deadheads.find(before.exit, way.entry) + way.effort +
                                       *deadheads.find(way.exit, after.entry) - after.deadhead);
                if (added < limit) limit = added, best_gap = gap, best_way = index;
            }
        };
        for (int gap : gaps_)
            if (routes_[gap].trip != none) consider(gap);
        for (int other : own.neighbours) {
            if (routes_[other].trip == none) continue;
            consider(other);
            consider(routes_[other].previous);
        }
        if (best_gap == none) return false;
        const int after = routes_[best_gap].next;
        routes_.serve_by(task, best_way);
        routes_.assign(task, routes_[best_gap].trip);
        return routes_.link(best_gap, task) && routes_.link(task, after);
    }

    Routes& routes_;
    Random& random_;
    std::vector<int> removed_, gaps_;
    std::vector<std::int64_t> seen_;  // For each gap, the last insertion that considered it.
    std::int64_t insertion_ = 0, work_ = 0;
    double noise_ = 0;
};

}  // namespace arcroute::districts
