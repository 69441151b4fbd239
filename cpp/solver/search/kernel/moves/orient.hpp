// Gives a stretch of a route its best ways, by a dynamic program
// (Beullens et al.; Vidal).

#pragma once

#include <utility>
#include <vector>

#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Orient {
  public:
    Orient(const Model& instance, Routes<Model>& routes)
        : instance_(instance), routes_(routes), pending_(routes.stops().size()) {}

    // Orients each run of `tasks` together with the task on either side of it.
    void operator()(const std::vector<int>& tasks) {
        for (int task : tasks)
            if (routes_[task].route != routes_.unrouted)
                for (int stop : {routes_[task].prev, task, routes_[task].next})
                    pending_[stop] = !routes_.is_depot(stop);
        for (int stop : tasks) {
            if (!pending_[stop]) continue;
            while (pending_[stop]) stop = routes_[stop].prev;
            orient_run(stop);
        }
    }

  private:
    // The cheapest way through the run so far that ends with `way`.
    struct Label {
        Total cost;
        int way, exit, previous;
    };

    void orient_run(int after) {
        labels_.assign(1, {0, -1, routes_[after].exit, -1});
        const int rows = routes_.rows_of(routes_[after].route);
        int first = 0, last = 1;
        const auto arrive = [&](int entry) {
            std::pair best{std::numeric_limits<Total>::max(), first};
            for (int label = first; label < last; ++label) {
                const Total cost =
                    labels_[label].cost + instance_.distance(labels_[label].exit, entry);
                if (cost < best.first) best = {cost, label};
            }
            return best;
        };
        const auto extend = [&](int way) {
            const auto [cost, previous] = arrive(instance_.ways[way].entry);
            labels_.push_back(
                {cost + instance_.ways[way].cost, way, instance_.ways[way].exit + rows, previous});
        };

        int stop = routes_[after].next;
        for (; pending_[stop]; stop = routes_[stop].next) {
            pending_[stop] = false;
            extend(routes_[stop].way);  // First, so that it wins a tie.
            for (int way = instance_.first_ways[stop]; way < instance_.first_ways[stop + 1]; ++way)
                if (way != routes_[stop].way) extend(way);
            first = std::exchange(last, static_cast<int>(labels_.size()));
        }
        for (int label = arrive(routes_[stop].entry).second; label;
             label = labels_[label].previous) {
            stop = routes_[stop].prev;
            if (const int way = labels_[label].way; way != routes_[stop].way)
                routes_.place({&way, 1}, routes_[stop].prev, routes_[stop].next);
        }
    }

    const Model& instance_;
    Routes<Model>& routes_;
    std::vector<char> pending_;
    std::vector<Label> labels_;
};

}  // namespace arcroute
