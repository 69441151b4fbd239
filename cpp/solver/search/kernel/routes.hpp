// Routes as circular linked lists, with their cost and the room in each trip, and with undo.
//
// The instance's stops come first. Each route has one more, its depot, whose `way` is the type of
// its vehicle. A trip starts at a depot or a dump. A change, its commit and its rollback each take
// time in proportion to the stops that it touches or moves to another trip.

#pragma once

#include <type_traits>
#include <variant>
#include <vector>

#include "solver/search/kernel/instance.hpp"
#include "solver/search/kernel/log.hpp"
#include "solver/search/kernel/tally.hpp"

namespace arcroute {

// Each route as its type of vehicle and its ways, in order.
using Sequences = std::vector<std::pair<int, std::vector<int>>>;

template <class Model>
class Routes {
    static constexpr bool has_fleet = Model::has_fleet;

    struct FleetStop {
        int trip;
        int layer;              // Where the rows for its vehicle start in the table.
        std::int64_t gap_span;  // Packed.
    };

  public:
    using Cost = typename Model::Cost;
    static constexpr int unrouted = -1;
    static constexpr Load unrouted_room = std::numeric_limits<Load>::min();

    struct Stop : std::conditional_t<has_fleet, FleetStop, std::monostate> {
        int prev, next, route, way;
        int entry, exit;
        int next_entry;  // These two repeat what `next` and the table say, to save the look-ups.
        Cost gap;
    };

    // They await their first commit.
    Routes(const Model& instance, const Sequences& sequences, int count)
        : instance_(instance),
          count_(count),
          stops_(instance.stops + count),
          rooms_(1 + count + instance.stops - instance.tasks),
          demands_(instance.demands),
          tally_(instance, count) {
        rooms_[0] = unrouted_room;
        for (Stop& stop : stops_) label(stop, unrouted, unrouted);
        saved_stops_ = stops_;
        saved_rooms_ = rooms_;
        for (int route = 0; route < count; ++route) {
            label(stops_[depot(route)], route, route);
            add_room(route, capacity(route));
            set_type(route, route < std::ssize(sequences) ? sequences[route].first : 0);
        }
        for (int route = 0; route < std::ssize(sequences); ++route)
            for (int way : sequences[route].second) insert(way, stops_[depot(route)].prev);
    }

    const Stop& operator[](int stop) const { return stops_[stop]; }
    int count() const { return count_; }
    int depot(int route) const { return instance_.stops + route; }
    bool is_depot(int stop) const { return stop >= instance_.stops; }
    bool starts_trip(int stop) const { return stop >= instance_.tasks; }
    bool empty(int route) const { return is_depot(stops_[depot(route)].next); }
    int type(int route) const { return stops_[depot(route)].way; }
    Total cost() const { return totals_.cost; }
    Load overload() const { return totals_.overload; }
    const auto& tally() const { return tally_; }

    // Since the last commit or rollback. They may repeat.
    std::span<const int> changed_stops() const { return changed_.items(); }
    int day(int route) const { return instance_.types[type(route)].day; }

    int day_of(int stop) const {
        return stops_[stop].route == unrouted ? unrouted : day(stops_[stop].route);
    }

    Load demand(int stop) const { return demands_[stop]; }

    // Of a task that is on no route.
    void set_demand(int task, Load demand) {
        old_demands_.emplace_back(task, std::exchange(demands_[task], demand));
    }

    // Were the stop served the other way round.
    int turned_entry(int stop) const {
        return is_depot(stop) ? stops_[stop].entry : instance_.ways[stops_[stop].way ^ 1].entry;
    }

    int turned_exit(int stop) const {
        return is_depot(stop) ? stops_[stop].exit : instance_.ways[stops_[stop].way ^ 1].exit;
    }

    // The trip of the gap after a stop.
    int trip(int stop) const {
        if constexpr (has_fleet) return stops_[stop].trip;
        return stops_[stop].route;
    }

    // What that trip could take on. Below zero, it is overloaded.
    Load room(int stop) const { return rooms_[trip(stop) + 1]; }

    Load capacity([[maybe_unused]] int route) const {
        if constexpr (has_fleet) return instance_.types[type(route)].capacity + leeway_;
        return instance_.capacity + leeway_;
    }

    Load leeway() const { return leeway_; }

    // Every trip may take so much more than its vehicle holds. It must be committed.
    void set_leeway(Load leeway) {
        for (int stop = instance_.tasks; stop < depot(count_); ++stop)
            if (stops_[stop].route != unrouted) add_room(trip(stop), leeway - leeway_);
        leeway_ = leeway;
    }

    // An empty route, or -1.
    int find_empty() const {
        int route = count() - 1;
        while (route >= 0 && !empty(route)) --route;
        return route;
    }

    // Whether a vehicle of this type is left over.
    bool is_available(int type_index) const {
        const VehicleType& wanted = instance_.types[type_index];
        const auto has_one = [&](int left, int VehicleType::* part) {
            if (left > count_) return true;
            for (int route = 0; route < count_ && left > 0; ++route)
                left -= !empty(route) && instance_.types[type(route)].*part == wanted.*part;
            return left > 0;
        };
        return has_one(instance_.kind_counts[wanted.kind], &VehicleType::kind) &&
               (!instance_.has_days ||
                has_one(instance_.calendar.counts[wanted.day], &VehicleType::day));
    }

    // What a route adds to the exits of its ways: each kind of vehicle has rows of its own.
    int rows_of([[maybe_unused]] int route) const {
        if constexpr (has_fleet) return instance_.types[type(route)].first_row;
        return 0;
    }

    // The route must be empty.
    void set_type(int route, int type) {
        Stop& end = stops_[depot(route)];
        const Load before = capacity(route);
        end.way = type;
        add_room(route, capacity(route) - before);
        if constexpr (has_fleet) {
            end.entry = instance_.types[type].end;
            end.exit = instance_.types[type].start;
            end.layer = rows_of(route) * static_cast<int>(instance_.columns);
            tally_.set_limit(route, instance_.types[type].limit);
        }
        link(depot(route), depot(route));
    }

    [[gnu::flatten]] void remove(int stop) {
        release(stop);
        link(stops_[stop].prev, stops_[stop].next);
        if (instance_.is_dump(stop)) extend_trip(stops_[stop].prev);
    }

    [[gnu::flatten]] void insert(int way, int after) {
        const int stop = instance_.ways[way].task, before = stops_[after].next;
        assign(way, after);
        link(after, stop);
        link(stop, before);
        if (instance_.is_dump(stop)) extend_trip(stop);
    }

    // Replaces the stops between `after` and `before`, which by the end of the change must have
    // been placed elsewhere, with `ways`, which are routed.
    [[gnu::flatten]] void place(std::span<const int> ways, int after, int before) {
        for (int way : ways) {
            const int stop = instance_.ways[way].task;
            release(stop);
            assign(way, after);
            link(after, stop);
            after = stop;
        }
        link(after, before);
        if (instance_.has_dumps()) extend_trip(after);
    }

    void commit() {
        copy_changes(stops_, rooms_, saved_stops_, saved_rooms_);
        saved_totals_ = totals_;
        if constexpr (has_fleet) old_demands_.clear();
        tally_.commit();
    }

    void rollback() {
        copy_changes(saved_stops_, saved_rooms_, stops_, rooms_);
        totals_ = saved_totals_;
        for (; has_fleet && !old_demands_.empty(); old_demands_.pop_back())
            demands_[old_demands_.back().first] = old_demands_.back().second;
        tally_.rollback();
    }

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

    static void label(Stop& stop, int route, [[maybe_unused]] int trip) {
        stop.route = route;
        if constexpr (has_fleet) stop.trip = trip;
    }

    void link(int a, int b) {
        Stop& first = stops_[a];
        first.next = b;
        first.next_entry = stops_[b].entry;
        std::int64_t span = 0;
        if constexpr (has_fleet)
            if (instance_.has_spans) span = instance_.packed_span(first.exit, first.next_entry);
        set_gap(first, instance_.distance(first.exit, first.next_entry), span);
        stops_[b].prev = a;
        changed_.push(a);
        changed_.push(b);
    }

    void set_gap(Stop& stop, Cost gap, [[maybe_unused]] std::int64_t span) {
        totals_.cost += gap - stop.gap;
        if constexpr (has_fleet) {
            tally_.change_gap(stop.route, stop.gap, gap, stop.gap_span, span);
            stop.gap_span = span;
        }
        stop.gap = gap;
    }

    // To the route and the trip of `after`.
    void assign(int way, int after) {
        const int index = instance_.ways[way].task, route = stops_[after].route;
        const bool is_dump = instance_.is_dump(index);
        Stop& stop = stops_[index];
        label(stop, route, is_dump ? count_ + index - instance_.tasks : trip(after));
        stop.way = way;
        stop.entry = instance_.ways[way].entry;
        stop.exit = instance_.ways[way].exit + rows_of(route);
        totals_.cost += instance_.ways[way].cost;
        add_room(trip(index), is_dump ? capacity(route) : -demands_[index]);
        if constexpr (has_fleet) {
            stop.layer = stops_[after].layer;
            tally_.template count<+1>(route, type(route), way);
        }
    }

    void release(int index) {
        Stop& stop = stops_[index];
        set_gap(stop, 0, 0);
        totals_.cost -= instance_.ways[stop.way].cost;
        add_room(trip(index), instance_.is_dump(index) ? -capacity(stop.route) : demands_[index]);
        if constexpr (has_fleet) tally_.template count<-1>(stop.route, type(stop.route), stop.way);
        label(stop, unrouted, unrouted);
        changed_.push(index);
    }

    // Gives the trip of `after` the tasks that follow, up to the next dump or the end.
    void extend_trip(int after) {
        const int first = stops_[after].next, from = trip(first), to = trip(after);
        if (starts_trip(first) || from == to) return;
        Load load = 0;
        for (int stop = first; !starts_trip(stop); stop = stops_[stop].next) {
            label(stops_[stop], stops_[stop].route, to);
            load += demands_[stop];
            changed_.push(stop);
        }
        add_room(from, load);
        add_room(to, -load);
    }

    void add_room(int trip, Load amount) {
        Load& room = rooms_[trip + 1];
        totals_.overload += above(0, room + amount) - above(0, room);
        room += amount;
        changed_trips_.push(trip + 1);
    }

    void copy_changes(const std::vector<Stop>& stops, const std::vector<Load>& rooms,
                      std::vector<Stop>& to_stops, std::vector<Load>& to_rooms) {
        for (int stop : changed_.items()) to_stops[stop] = stops[stop];
        for (int trip : changed_trips_.items()) to_rooms[trip] = rooms[trip];
        changed_.clear();
        changed_trips_.clear();
    }

    const Model& instance_;
    const int count_;
    Load leeway_ = 0;
    std::vector<Stop> stops_, saved_stops_;
    std::vector<Load> rooms_, saved_rooms_;  // The first stands for the unrouted stops.
    std::vector<Load> demands_;
    std::vector<std::pair<int, Load>> old_demands_;
    Totals totals_, saved_totals_;
    Log changed_, changed_trips_;
    std::conditional_t<has_fleet, Tally<Model>, NoTally> tally_;
};

}  // namespace arcroute
