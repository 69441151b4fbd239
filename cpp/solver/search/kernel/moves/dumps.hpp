// Where routes unload.

#pragma once

#include <limits>
#include <vector>

#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Dumps {
  public:
    Dumps(const Model& instance, Routes<Model>& routes) : instance_(instance), routes_(routes) {}

    int sites() const {
        return (instance_.first_ways[instance_.tasks + 1] - instance_.first_ways[instance_.tasks]) /
               2;
    }

    bool add(int site, int after) {
        for (int dump = instance_.tasks; dump < instance_.stops; ++dump)
            if (routes_[dump].route == routes_.unrouted)
                return routes_.insert(instance_.first_ways[dump] + 2 * site, after), true;
        return false;
    }

    // Removes each visit to a dump that starts or ends a trip without a task.
    void drop_idle() {
        for (int dump = instance_.tasks; dump < instance_.stops; ++dump)
            if (routes_[dump].route != routes_.unrouted &&
                (routes_[dump].prev >= instance_.tasks || routes_.is_depot(routes_[dump].next)))
                // The visit before this one, if any, was looked at too early.
                if (routes_.remove(dump); instance_.is_dump(routes_[dump].prev))
                    dump = instance_.tasks - 1;
    }

    // Unloads where it costs the least, given the order of the tasks: a shortest path over the
    // gaps, with a monotone queue.
    bool split(int route) {
        const Load capacity = routes_.capacity(route);
        stops_.assign(1, routes_.depot(route));
        for (int stop = routes_[stops_[0]].next, next; !routes_.is_depot(stop); stop = next) {
            next = routes_[stop].next;
            if (instance_.is_dump(stop))
                routes_.remove(stop);
            else
                stops_.push_back(stop);
        }
        cuts_.assign(1, {});
        window_.assign(1, 0);
        std::size_t front = 0;
        for (int i = 1; i < std::ssize(stops_); ++i) {
            const Load load = cuts_.back().load + routes_.demand(stops_[i]);
            while (front + 1 < window_.size() && load - cuts_[window_[front]].load > capacity)
                ++front;
            const auto [detour, site] = best_site(stops_[i]);
            cuts_.push_back({cuts_[window_[front]].cost + detour, load, window_[front], site});
            while (window_.size() > front && cuts_[window_.back()].cost > cuts_[i].cost)
                window_.pop_back();
            window_.push_back(i);
        }
        for (int cut = cuts_.back().previous; cut > 0; cut = cuts_[cut].previous)
            add(cuts_[cut].site, stops_[cut]);
        return true;
    }

    // What it adds to unload after a stop, at the best site, and that site.
    std::pair<Total, int> best_site(int stop) const {
        const auto& at = routes_[stop];
        const int first = instance_.first_ways[instance_.tasks], rows = routes_.rows_of(at.route);
        std::pair best{std::numeric_limits<Total>::max(), 0};
        for (int site = 0; site < sites(); ++site) {
            const auto& way = instance_.ways[first + 2 * site];
            const Total there = instance_.to(way.entry)[at.exit];
            best = std::min(best, {there + way.cost +
                                       instance_.distance(way.exit + rows, at.next_entry) - at.gap,
                                   site});
        }
        return best;
    }

  private:
    struct Cut {
        Total cost = 0;
        Load load = 0;
        int previous = 0, site = 0;
    };

    const Model& instance_;
    Routes<Model>& routes_;
    std::vector<int> stops_, window_;
    std::vector<Cut> cuts_;
};

}  // namespace arcroute
