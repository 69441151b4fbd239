// Routes as circular linked lists, with their cost and overload, and with undo.
//
// Stops 0 to tasks - 1 are the tasks. Each route has one more stop, its depot. A change, its
// commit and its rollback each take time in proportion to the stops that it touches.

#pragma once

#include <vector>

#include "search/instance.hpp"

namespace arcroute {

// Each route as the ways that it serves, in order.
using Sequences = std::vector<std::vector<int>>;

template <class Cost>
class Routes {
  public:
    static constexpr int unrouted = -1;

    struct Stop {
        int prev, next, route, way;
        int entry, exit;
        int next_entry;  // These two repeat what `next` and the table say, to save the look-ups.
        Cost gap;
    };

    Routes(const Instance<Cost>& instance, const Sequences& sequences, int count)
        : instance_(instance), stops_(instance.tasks + count), loads_(count) {
        for (int route = 0; route < count; ++route) {
            const int end = depot(route), state = instance.depot;
            stops_[end] = {end, end, route, -1, state, state, state, 0};
            link(end, end);
        }
        for (int route = 0; route < std::ssize(sequences); ++route)
            for (int way : sequences[route]) insert(way, stops_[depot(route)].prev);
        saved_stops_ = stops_;
        saved_loads_ = loads_;
        commit();
    }

    const Stop& operator[](int stop) const { return stops_[stop]; }
    int count() const { return static_cast<int>(loads_.size()); }
    int depot(int route) const { return instance_.tasks + route; }
    bool is_depot(int stop) const { return stop >= instance_.tasks; }
    Load load(int route) const { return loads_[route]; }
    Load excess(Load load) const { return std::max<Load>(load - instance_.capacity, 0); }
    Total cost() const { return totals_.cost; }
    Load overload() const { return totals_.overload; }

    // An empty route, or -1.
    int find_empty() const {
        int route = count() - 1;
        while (route >= 0 && !is_depot(stops_[depot(route)].next)) --route;
        return route;
    }

    // The overload that `route` would gain from `demand`.
    Load extra_overload(int route, Load demand) const {
        return std::min(excess(loads_[route] + demand), demand);
    }

    void remove(int task) {
        release(task);
        link(stops_[task].prev, stops_[task].next);
        totals_.cost -= stops_[task].gap;
        stops_[task].gap = 0;
    }

    void insert(int way, int after) {
        const int task = instance_.ways[way].task, before = stops_[after].next;
        assign(way, stops_[after].route);
        link(after, task);
        link(task, before);
    }

    // Replaces the stops between `after` and `before`, which by the end of the change must have
    // been placed elsewhere, with `ways`, which are routed.
    void place(std::span<const int> ways, int after, int before) {
        for (int way : ways) {
            const int task = instance_.ways[way].task;
            release(task);
            assign(way, stops_[after].route);
            link(after, task);
            after = task;
        }
        link(after, before);
    }

    void commit() {
        copy_changes(stops_, loads_, saved_stops_, saved_loads_);
        saved_totals_ = totals_;
    }

    void rollback() {
        copy_changes(saved_stops_, saved_loads_, stops_, loads_);
        totals_ = saved_totals_;
    }

    const std::vector<Stop>& stops() const { return stops_; }

    // The routes of a copy of `stops()`, without the empty ones.
    Sequences sequences(const std::vector<Stop>& stops) const {
        Sequences found;
        for (int route = 0; route < count(); ++route) {
            std::vector<int> ways;
            for (int stop = stops[depot(route)].next; !is_depot(stop); stop = stops[stop].next)
                ways.push_back(stops[stop].way);
            if (!ways.empty()) found.push_back(std::move(ways));
        }
        return found;
    }

  private:
    struct Totals {
        Total cost = 0;
        Load overload = 0;
    };

    void link(int a, int b) {
        Stop& first = stops_[a];
        const Cost gap = instance_.distance(first.exit, stops_[b].entry);
        totals_.cost += gap - first.gap;
        first.next = b;
        first.next_entry = stops_[b].entry;
        first.gap = gap;
        stops_[b].prev = a;
        changed_.push_back(a);
        changed_.push_back(b);
    }

    void assign(int way, int route) {
        const int task = instance_.ways[way].task;
        Stop& stop = stops_[task];
        stop.route = route;
        stop.way = way;
        stop.entry = instance_.ways[way].entry;
        stop.exit = instance_.ways[way].exit;
        totals_.cost += instance_.ways[way].cost;
        add_load(route, instance_.demands[task]);
    }

    void release(int task) {
        Stop& stop = stops_[task];
        totals_.cost -= instance_.ways[stop.way].cost;
        add_load(stop.route, -instance_.demands[task]);
        stop.route = unrouted;
        changed_.push_back(task);
    }

    void add_load(int route, Load demand) {
        totals_.overload += excess(loads_[route] + demand) - excess(loads_[route]);
        loads_[route] += demand;
        changed_routes_.push_back(route);
    }

    void copy_changes(const std::vector<Stop>& stops, const std::vector<Load>& loads,
                      std::vector<Stop>& to_stops, std::vector<Load>& to_loads) {
        for (int stop : changed_) to_stops[stop] = stops[stop];
        for (int route : changed_routes_) to_loads[route] = loads[route];
        changed_.clear();
        changed_routes_.clear();
    }

    const Instance<Cost>& instance_;
    std::vector<Stop> stops_, saved_stops_;
    std::vector<Load> loads_, saved_loads_;
    Totals totals_, saved_totals_;
    std::vector<int> changed_, changed_routes_;
};

}  // namespace arcroute
