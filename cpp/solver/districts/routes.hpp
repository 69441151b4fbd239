// The routes under change, as linked lists of stops. A move edits them, asks what that has added,
// and then keeps its edits or takes them back.

#pragma once

#include <span>
#include <vector>

#include "solver/districts/deadheads.hpp"
#include "solver/districts/instance.hpp"
#include "solver/districts/rules.hpp"
#include "solver/districts/shape.hpp"

namespace arcroute::districts {

// Stop t is task t. After the tasks come the start and the end of each trip.
struct Stop {
    int previous = none, next = none;
    int trip = none;
    int way = none;                 // At the end of a trip, that of its dump, if it has one.
    int entry = none, exit = none;  // As `Deadheads` takes them.
    Effort deadhead{};              // That leads here.
};

struct Trip {
    int route, start, end;
    int tasks = 0;
    Amount load = 0;
    bool is_touched = false;
};

struct RouteTotals {
    const VehicleClass* vehicle;
    int first_trip, last_trip;  // The last is one past its own.
    Effort effort{};
    Amount most_pauses = 0;  // Districts are no reason to wait.
    double excess = 0;
    double price = 1;  // Of a unit of excess.
    bool is_touched = false;
};

class Routes {
  public:
    // Throws `std::invalid_argument` if a route cannot be driven.
    Routes(const Instance& instance, const Subnetworks& subnetworks,
           const std::vector<Route>& routes);

    const Instance& instance;
    const Rules rules;
    Shape shape;
    double cost_price = 0;  // In shared junctions.
    Amount most_cost = 0;   // Only edits that mend a rule may raise the cost above this.

    const Stop& operator[](int stop) const { return stops_[stop]; }
    bool is_task(int stop) const { return stop < instance.size(); }
    const Trip& trip(int index) const { return trips_[index]; }
    int trip_count() const { return static_cast<int>(trips_.size()); }
    const RouteTotals& route_of(int trip) const { return routes_[trips_[trip].route]; }
    std::span<RouteTotals> totals() { return routes_; }
    Deadheads& deadheads(int trip) { return deadheads_[route_of(trip).vehicle->subnetwork]; }

    // Of all the routes, as they were last kept.
    const Effort& effort() const { return effort_; }
    bool keeps_rules() const { return broken_ == 0; }

    // How many stops have been edited, and states searched.
    std::int64_t work() const;
    std::vector<Route> read() const;
    // Goes back to what `read` gave.
    void restore(const std::vector<Route>& routes);

    // Makes one stop follow another, in the trip of the second. False if no path joins them.
    [[nodiscard]] bool link(int from, int to);
    // Counts a task, with the deadhead to it, in a trip or in `none`.
    void assign(int task, int trip);
    // The task must then be linked on both sides.
    void serve_by(int task, int way);

    // What a trip's limits would charge for more load and more effort.
    double charge(int trip, Amount load, const Effort& effort) const {
        const RouteTotals& route = route_of(trip);
        const VehicleClass& vehicle = *route.vehicle;
        const Amount held = trips_[trip].load;
        return route.price * (rules.of_trip(vehicle, held + load) - rules.of_trip(vehicle, held) +
                              rules.of_route(vehicle, route.effort + effort) -
                              rules.of_route(vehicle, route.effort));
    }

    // By the edits so far: to the shape and the cost, but not for the rules.
    double added() const { return shape_added_ + cost_price * static_cast<double>(cost_added_); }
    // Keeps the edits if they add less than `threshold` in all, and otherwise takes them back.
    bool keep_below(double threshold);
    void take_back();

    // Each task's place in its trip, and the load and effort up to it.
    struct Position {
        int index;
        Amount load;
        Effort effort;
    };
    // Brings a trip's positions up to date, and gives its stops in order. Not during edits.
    std::span<const int> order(int trip);
    const Position& position(int stop) const { return positions_[stop]; }

  private:
    Stop& edit(int stop);
    void count(int stop, int sign);
    void add(int trip, const Effort& effort);
    Effort service(const Stop& stop) const {
        return stop.way == none ? Effort{} : instance.ways[stop.way].effort;
    }
    auto stops_of(const RouteTotals& route) const {
        return [this, &route](auto visit) {
            for (int trip = route.first_trip; trip < route.last_trip; ++trip) {
                work_ += trips_[trip].tasks / 4;
                for (int stop = trips_[trip].start; (stop = stops_[stop].next) != none;)
                    visit(stops_[stop].way, stops_[stop].deadhead.time);
            }
        };
    }
    double excess(const RouteTotals& route) const;
    void keep();
    void forget_edits();

    const Subnetworks subnetworks_;
    std::vector<Deadheads> deadheads_;
    std::vector<Stop> stops_;
    std::vector<Trip> trips_;
    std::vector<RouteTotals> routes_;
    Effort effort_;
    int broken_ = 0;
    mutable std::int64_t work_ = 0;

    std::vector<std::vector<int>> orders_;  // Empty where out of date.
    std::vector<Position> positions_;

    std::vector<std::pair<int, Stop>> old_stops_;
    std::vector<std::pair<int, Trip>> old_trips_;
    std::vector<std::pair<int, RouteTotals>> old_routes_;
    double shape_added_ = 0;
    Amount cost_added_ = 0;
};

}  // namespace arcroute::districts
