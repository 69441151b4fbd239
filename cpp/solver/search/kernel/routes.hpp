// Routes as circular linked lists, with their cost and overload, and with undo.
//
// The instance's stops come first. Each route has one more, its depot, whose `way` is the type of
// its vehicle. A change, its commit and its rollback each take time in proportion to the stops
// that it touches.

#pragma once

#include <vector>

#include "solver/search/kernel/instance.hpp"
#include "solver/search/kernel/log.hpp"

namespace arcroute {

// Each route as its type of vehicle and its ways, in order.
using Sequences = std::vector<std::pair<int, std::vector<int>>>;

template <class Model>
class Routes {
  public:
    using Cost = typename Model::Cost;
    static constexpr int unrouted = -1;
    static constexpr Load unrouted_load = std::numeric_limits<Load>::max();

    struct Stop {
        int prev, next, route, way;
        int entry, exit;
        int next_entry;  // These two repeat what `next` and the table say, to save the look-ups.
        Cost gap;
    };

    Routes(const Model& instance, const Sequences& sequences, int count)
        : instance_(instance), stops_(instance.stops + count), loads_(count + 1) {
        loads_[0] = unrouted_load;
        for (Stop& stop : stops_) stop.route = unrouted;
        for (int route = 0; route < count; ++route) {
            stops_[depot(route)].route = route;
            link(depot(route), depot(route));
            set_type(route, route < std::ssize(sequences) ? sequences[route].first : 0);
        }
        for (int route = 0; route < std::ssize(sequences); ++route)
            for (int way : sequences[route].second) insert(way, stops_[depot(route)].prev);
        saved_stops_ = stops_;
        saved_loads_ = loads_;
        commit();
    }

    const Stop& operator[](int stop) const { return stops_[stop]; }
    int count() const { return static_cast<int>(loads_.size()) - 1; }
    int depot(int route) const { return instance_.stops + route; }
    bool is_depot(int stop) const { return stop >= instance_.stops; }
    bool empty(int route) const { return is_depot(stops_[depot(route)].next); }
    int type(int route) const { return stops_[depot(route)].way; }
    Load load(int route) const { return loads_[route + 1]; }
    Load excess(Load load) const { return std::max<Load>(load - instance_.capacity, 0); }
    Total cost() const { return totals_.cost; }
    Load overload() const { return totals_.overload; }

    // An empty route, or -1.
    int find_empty() const {
        int route = count() - 1;
        while (route >= 0 && !empty(route)) --route;
        return route;
    }

    // The overload that `route` would gain from `demand`.
    Load extra_overload(int route, Load demand) const {
        return std::min(excess(load(route) + demand), demand);
    }

    // What a route adds to the exits of its ways: each kind of vehicle has rows of its own.
    int rows_of([[maybe_unused]] int route) const {
        if constexpr (Model::has_fleet) return instance_.types[type(route)].first_row;
        return 0;
    }

    // The route must be empty.
    void set_type(int route, int type) {
        Stop& end = stops_[depot(route)];
        end.way = type;
        if constexpr (Model::has_fleet) {
            end.entry = instance_.types[type].end;
            end.exit = instance_.types[type].start;
        }
        link(depot(route), depot(route));
        changed_routes_.push(route);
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

    // Since the last commit or rollback, with repeats.
    std::span<const int> changed_routes() const { return changed_routes_.items(); }

    const std::vector<Stop>& stops() const { return stops_; }

    // The routes of a copy of `stops()`, without the empty ones.
    Sequences sequences(const std::vector<Stop>& stops) const {
        Sequences found;
        for (int route = 0; route < count(); ++route) {
            std::vector<int> ways;
            for (int stop = stops[depot(route)].next; !is_depot(stop); stop = stops[stop].next)
                ways.push_back(stops[stop].way);
            if (!ways.empty()) found.emplace_back(stops[depot(route)].way, std::move(ways));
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
        changed_.push(a);
        changed_.push(b);
    }

    void assign(int way, int route) {
        const int task = instance_.ways[way].task;
        Stop& stop = stops_[task];
        stop.route = route;
        stop.way = way;
        stop.entry = instance_.ways[way].entry;
        stop.exit = instance_.ways[way].exit + rows_of(route);
        totals_.cost += instance_.ways[way].cost;
        add_load(route, instance_.demands[task]);
    }

    void release(int task) {
        Stop& stop = stops_[task];
        totals_.cost -= instance_.ways[stop.way].cost;
        add_load(stop.route, -instance_.demands[task]);
        stop.route = unrouted;
        changed_.push(task);
    }

    void add_load(int route, Load demand) {
        totals_.overload += excess(load(route) + demand) - excess(load(route));
        loads_[route + 1] += demand;
        changed_routes_.push(route);
    }

    void copy_changes(const std::vector<Stop>& stops, const std::vector<Load>& loads,
                      std::vector<Stop>& to_stops, std::vector<Load>& to_loads) {
        for (int stop : changed_.items()) to_stops[stop] = stops[stop];
        for (int route : changed_routes_.items()) to_loads[route + 1] = loads[route + 1];
        changed_.clear();
        changed_routes_.clear();
    }

    const Model& instance_;
    std::vector<Stop> stops_, saved_stops_;
    std::vector<Load> loads_, saved_loads_;  // The first stands for the unrouted stops.
    Totals totals_, saved_totals_;
    Log changed_, changed_routes_;
};

}  // namespace arcroute
