// When each route leaves each stop at the earliest, and when it must reach each at the latest. A
// route is walked only when it is asked about after a change.
//
// The figures of a whole route are exact. Those for a change are estimates where there are breaks,
// which they take to stay where they are. The moves inline all that they call, which would be
// too much here.

#pragma once

#include <span>
#include <vector>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model>
class Schedules {
    using Moment = timetable::Moment;

  public:
    Schedules(const Model& instance, const Routes<Model>& routes)
        : instance_(instance),
          routes_(routes),
          steps_(instance.clock.table.steps),
          scheduler_(instance.clock.table),
          stops_(instance.has_clock ? routes.stops().size() : 0),
          known_(routes.count()) {}

    // Its duration, and by how much it misses its windows, its breaks and the end of its shift.
    const Moment& whole(int route) {
        Known& known = known_[route];
        if (renews(known.forwards, route))
            known.whole = routes_.empty(route) ? Moment{} : walk(route);
        return known.whole;
    }

    // What breaks add to a route.
    Total rests(int route) {
        whole(route);
        return known_[route].rests;
    }

    // The lateness of a route, were this insertion made.
    [[gnu::noinline]] Total late_with(const Placement& at) {
        if (routes_.empty(at.route)) return alone(at).late;
        prepare(at.route);
        const Moment done = serve(stops_[at.after].leaves, at.there.time, at.way);
        return joined(done, at.onward.time, routes_[at.after].next);
    }

    // At least so much is added by a task with these hours after a stop, however near it lies.
    Total least_late(int after, const Hours& hours) {
        const int route = routes_[after].route;
        if (known_[route].backwards != routes_.tally().version(route)) prepare(route);
        const Total start = std::max(stops_[after].leaves.now, hours.opens);
        return above(start, hours.latest) + above(std::min(start, hours.latest) + hours.duration,
                                                  stops_[routes_[after].next].reached_by.now);
    }

    // The lateness, were these ways to replace the stops between two of a route.
    [[gnu::noinline]] Total late_with(int after, std::span<const int> ways, int before) {
        const int route = routes_[after].route, rows = routes_.rows_of(route);
        if (ways.empty() && after == before) return 0;
        prepare(route);
        Moment at = stops_[after].leaves;
        int exit = routes_[after].exit;
        for (int way : ways) {
            at = serve(at, instance_.span(exit, instance_.ways[way].entry).time, way);
            exit = instance_.ways[way].exit + rows;
        }
        return joined(at, instance_.span(exit, routes_[before].entry).time, before);
    }

    // Of a route with just this task.
    [[gnu::noinline]] Moment alone(const Placement& at) {
        scheduler_.leave(instance_.clock.starts[at.type]);
        scheduler_.drive(at.there.time);
        scheduler_.pass(instance_.clock.ways[at.way]);
        return finish(at.type, at.onward.time);
    }

  private:
    struct Stop {
        Moment leaves, reached_by;
        Total rest = 0;  // What breaks add on the way to it, and during it.
    };

    struct Known {
        std::int64_t forwards = -1, backwards = -1;  // The versions that were walked.
        Moment whole;
        Total rests = 0;
    };

    Total gap(int stop) const { return Span::of(routes_[stop].gap_span).time; }

    bool renews(std::int64_t& walked, int route) const {
        const std::int64_t version = routes_.tally().version(route);
        return std::exchange(walked, version) != version;
    }

    Moment serve(Moment at, Total gap, int way) const {
        return steps_.forwards(instance_.clock.ways[way], {at.now + gap, at.late});
    }

    Total joined(Moment at, Total gap, int next) const {
        const Moment& by = stops_[next].reached_by;
        return at.late + above(at.now + gap, by.now) + by.late;
    }

    // The table's last gap holds the closing steps: a visit to a dump, and the way home from there.
    Total before_closing(int type, Total gap) const {
        return above(gap, steps_.duration(instance_.clock.closings[type]));
    }

    Moment ended(int type, Moment at) const {
        const Total duration = at.now - instance_.clock.starts[type];
        return {duration, at.late + above(duration, instance_.types[type].limit.time)};
    }

    Moment finish(int type, Total gap) {
        scheduler_.drive(before_closing(type, gap));
        scheduler_.pass(instance_.clock.closings[type]);
        return ended(type, scheduler_.earliest());
    }

    [[gnu::noinline]] Moment walk(int route) {
        const int type = routes_.type(route), depot = routes_.depot(route);
        const bool has_breaks = instance_.clock.table.has_breaks();
        Moment at = stops_[depot].leaves = {instance_.clock.starts[type], 0};
        if (has_breaks) scheduler_.leave(at.now);
        Total& rests = known_[route].rests = 0;
        int stop = depot;
        for (int next; (next = routes_[stop].next) != depot; stop = next) {
            at = serve(at, gap(stop), routes_[next].way);
            if (has_breaks) {
                scheduler_.drive(gap(stop));
                scheduler_.pass(instance_.clock.ways[routes_[next].way]);
                rests += stops_[next].rest = above(scheduler_.earliest().now, at.now);
                at = scheduler_.earliest();
            }
            stops_[next].leaves = at;
        }
        at.now += before_closing(type, gap(stop));
        const Moment end = ended(type, steps_.forwards(instance_.clock.closings[type], at));
        if (!has_breaks) return end;
        const Moment rested = finish(type, gap(stop));
        rests += stops_[depot].rest = above(rested.now, end.now);
        return rested;
    }

    [[gnu::noinline]] void prepare(int route) {
        whole(route);
        if (!renews(known_[route].backwards, route)) return;
        const int type = routes_.type(route), depot = routes_.depot(route);
        const Total start = instance_.clock.starts[type];
        if (routes_.empty(route)) stops_[depot] = {{start, 0}, {}, 0};
        const timetable::Run closing = instance_.clock.closings[type];
        Moment by = steps_.backwards(closing, {start + instance_.types[type].limit.time, 0});
        by.now += steps_.duration(closing);
        for (int stop = depot;;) {
            by.now -= stops_[stop].rest;
            stops_[stop].reached_by = by;
            if ((stop = routes_[stop].prev) == depot) return;
            by = steps_.backwards(instance_.clock.ways[routes_[stop].way],
                                  {by.now - gap(stop), by.late});
        }
    }

    const Model& instance_;
    const Routes<Model>& routes_;
    const timetable::Steps& steps_;
    timetable::Scheduler scheduler_;
    std::vector<Stop> stops_;
    std::vector<Known> known_;
};

}  // namespace arcroute
