#include "solver/districts/routes.hpp"

#include <stdexcept>

namespace arcroute::districts {
namespace {

std::vector<int> route_of_each(const Instance& instance, const std::vector<Route>& routes) {
    std::vector<int> found(instance.size());
    for (int route = 0; route < std::ssize(routes); ++route)
        for (int way : routes[route].ways)
            if (const int task = instance.ways[way].task; task < instance.size())
                found[task] = route;
    return found;
}

}  // namespace

Routes::Routes(const Instance& instance, const Subnetworks& subnetworks,
               const std::vector<Route>& routes)
    : instance(instance),
      rules(instance),
      shape(instance, route_of_each(instance, routes), static_cast<int>(routes.size())),
      subnetworks_(subnetworks),
      stops_(instance.size()) {
    std::vector<char> is_entry(subnetworks.front()->states());
    for (const Way& way : instance.ways) is_entry[way.entry] = true;
    for (const auto& subnetwork : subnetworks) deadheads_.emplace_back(*subnetwork, is_entry);

    const auto add_trip = [&](int start, int end, int way) {
        const int first = static_cast<int>(stops_.size()), trip = trip_count();
        stops_.push_back({.trip = trip, .exit = as_place(start)});
        stops_.push_back({.trip = trip, .way = way, .entry = as_place(end)});
        trips_.push_back({static_cast<int>(routes_.size()) - 1, first, first + 1});
        count(first + 1, 1);
    };
    for (const Route& route : routes) {
        const VehicleClass& vehicle = instance.classes[route.vehicle_class];
        routes_.push_back({&vehicle, trip_count(), trip_count()});
        int start = vehicle.start;
        for (int index : route.ways)
            if (const Way& way = instance.ways[index]; !is_task(way.task))
                add_trip(std::exchange(start, way.exit), way.entry, index);
        add_trip(start, vehicle.end, none);
        routes_.back().last_trip = trip_count();
    }
    orders_.resize(trips_.size());
    positions_.resize(stops_.size());
    restore(routes);
    if (!instance.timetable) return;
    Amount longest_break = 0;
    for (const auto& rest : instance.timetable->rests)
        longest_break = std::max(longest_break, rest.length);
    for (const auto& meal : instance.timetable->meals)
        longest_break = std::max(longest_break, meal.length);
    // A route that grows may come to need a break.
    for (RouteTotals& route : routes_)
        route.most_pauses = std::max(
            rules.duration(*route.vehicle, stops_of(route)).now - route.effort.time, longest_break);
    restore(routes);
}

std::int64_t Routes::work() const {
    std::int64_t sum = work_;
    for (const Deadheads& deadheads : deadheads_) sum += deadheads.work();
    return sum;
}

std::vector<Route> Routes::read() const {
    std::vector<Route> found;
    for (const RouteTotals& route : routes_) {
        found.push_back({static_cast<int>(route.vehicle - instance.classes.data()), {}});
        for (int trip = route.first_trip; trip < route.last_trip; ++trip)
            for (int stop = trips_[trip].start; stop != none; stop = stops_[stop].next)
                if (stops_[stop].way != none) found.back().ways.push_back(stops_[stop].way);
    }
    return found;
}

void Routes::restore(const std::vector<Route>& routes) {
    int trip = 0;
    for (const Route& route : routes) {
        int last = trips_[trip].start;
        const auto append = [&](int stop) {
            if (!link(std::exchange(last, stop), stop))
                throw std::invalid_argument("a route cannot be driven");
        };
        for (int way : route.ways) {
            if (const int task = instance.ways[way].task; is_task(task)) {
                serve_by(task, way);
                assign(task, trip);
                append(task);
            } else {
                append(trips_[trip++].end);
                last = trips_[trip].start;
            }
        }
        append(trips_[trip++].end);
    }
    for (RouteTotals& route : routes_) route.excess = excess(route);
    keep();
    shape.recentre();
}

bool Routes::link(int from, int to) {
    const Effort* path = deadheads(stops_[to].trip).find(stops_[from].exit, stops_[to].entry);
    if (!path) return false;
    edit(from).next = to;
    Stop& stop = edit(to);
    add(stop.trip, *path - stop.deadhead);
    stop.previous = from, stop.deadhead = *path;
    return true;
}

void Routes::assign(int task, int trip) {
    Stop& stop = edit(task);
    const int before = shape.route(task), after = trip == none ? none : trips_[trip].route;
    if (stop.trip != none) count(task, -1);
    stop.trip = trip;
    if (trip != none) count(task, 1);
    if (before == after) return;
    if (before != none) shape_added_ -= shape.of(task, before);
    if (after != none) shape_added_ += shape.of(task, after);
    shape.assign(task, after);
}

void Routes::serve_by(int task, int index) {
    Stop& stop = edit(task);
    const Way& way = instance.ways[index];
    if (stop.trip != none) add(stop.trip, way.effort - service(stop));
    stop.way = index, stop.entry = way.entry, stop.exit = way.exit;
}

bool Routes::keep_below(double threshold) {
    double sum = added();
    for (const auto& [index, old] : old_routes_) sum -= old.price * old.excess;
    // A trip stays in use, so that no visit to a dump, and no route, is left idle.
    for (const auto& [index, old] : old_trips_)
        if (old.tasks && !trips_[index].tasks) sum = too_far;
    for (const auto& [index, old] : old_routes_)
        if (sum < threshold) sum += old.price * (routes_[index].excess = excess(routes_[index]));
    const bool mends = sum < added() - 1e-9;
    if (cost_added_ > 0 && effort_.cost + cost_added_ > most_cost && !mends) sum = too_far;
    if (!(sum < threshold)) return take_back(), false;
    return keep(), true;
}

void Routes::keep() {
    for (const auto& [index, old] : old_routes_) {
        effort_ = effort_ + routes_[index].effort - old.effort;
        broken_ += (routes_[index].excess > 0) - (old.excess > 0);
    }
    for (const auto& [index, old] : old_trips_) orders_[index].clear();
    forget_edits();
}

void Routes::take_back() {
    for (auto old = old_stops_.rbegin(); old != old_stops_.rend(); ++old) {
        const auto& [index, stop] = *old;
        stops_[index] = stop;
        if (is_task(index)) shape.assign(index, stop.trip == none ? none : trips_[stop.trip].route);
    }
    for (const auto& [index, old] : old_trips_) trips_[index] = old;
    for (const auto& [index, old] : old_routes_) routes_[index] = old;
    forget_edits();
}

std::span<const int> Routes::order(int trip) {
    std::vector<int>& order = orders_[trip];
    if (!order.empty()) return order;
    Position position{};
    for (int stop = trips_[trip].start; stop != none; stop = stops_[stop].next, ++position.index) {
        if (is_task(stop)) position.load += instance.tasks[stop].demand;
        position.effort = position.effort + stops_[stop].deadhead + service(stops_[stop]);
        positions_[stop] = position;
        order.push_back(stop);
    }
    work_ += std::ssize(order) / 4;
    return order;
}

Stop& Routes::edit(int stop) {
    ++work_;
    old_stops_.emplace_back(stop, stops_[stop]);
    return stops_[stop];
}

void Routes::count(int index, int sign) {
    const Stop& stop = stops_[index];
    const Effort effort = stop.deadhead + service(stop);
    add(stop.trip, sign > 0 ? effort : Effort{} - effort);
    if (!is_task(index)) return;
    trips_[stop.trip].tasks += sign;
    trips_[stop.trip].load += sign * instance.tasks[index].demand;
}

void Routes::add(int index, const Effort& effort) {
    Trip& trip = trips_[index];
    RouteTotals& route = routes_[trip.route];
    if (!trip.is_touched) old_trips_.emplace_back(index, trip);
    if (!route.is_touched) old_routes_.emplace_back(trip.route, route);
    trip.is_touched = route.is_touched = true;
    route.effort = route.effort + effort;
    cost_added_ += effort.cost;
}

double Routes::excess(const RouteTotals& route) const {
    double sum = rules.of_route(*route.vehicle, route.effort);
    for (int trip = route.first_trip; trip < route.last_trip; ++trip)
        sum += rules.of_trip(*route.vehicle, trips_[trip].load);
    return sum +
           rules.of_order(*route.vehicle, route.effort.time + route.most_pauses, stops_of(route));
}

void Routes::forget_edits() {
    for (const auto& [index, old] : old_trips_) trips_[index].is_touched = false;
    for (const auto& [index, old] : old_routes_) routes_[index].is_touched = false;
    old_stops_.clear(), old_trips_.clear(), old_routes_.clear();
    shape_added_ = 0, cost_added_ = 0;
}

}  // namespace arcroute::districts
