// An instance with a fleet: types of vehicle, dumps, limits, a clock and a calendar.
//
// A type is a kind of vehicle at one depot. Types that may use different streets have different
// rows of the table. A visit to a dump is a stop that routes may use or not, and its ways are the
// sites. The unloading that must end a route is part of the table's column for the route's end.

#pragma once

#include <array>
#include <vector>

#include "solver/search/kernel/calendar.hpp"
#include "solver/search/kernel/instance.hpp"
#include "solver/timetable/scheduler.hpp"

namespace arcroute {

inline constexpr Total never = Total{1} << 50;  // No limit.

// A time and a distance, as Python packs them into one integer.
struct Span {
    Total time = 0, distance = 0;

    static Span of(std::int64_t packed) { return {packed >> 31, packed & 0x7fffffff}; }
    Span operator+(const Span& other) const {
        return {time + other.time, distance + other.distance};
    }
    Span operator-(const Span& other) const {
        return {time - other.time, distance - other.distance};
    }
};

// The count and the sums of x, y and x² + y² of some points.
using Moments = std::array<double, 4>;

struct VehicleType {
    int start, end, first_row;
    int kind;  // Types of one kind share its number of vehicles.
    int day;
    Load capacity;
    Span limit;
};

struct TaskFacts {
    Total deadline;  // For the end of the task, counted from the start of its route.
    Total worth;     // What the score loses if the task is left out.
    Total prize;     // What the annealing loses.
    Total delay;     // The time that serving takes beyond driving past.
    int beat;
    Moments moments;
};

// The earliest and the latest start of a task, and the least time that it takes.
struct Hours {
    Total opens = never, latest = 0, duration = never;

    bool are_free() const { return !opens && latest > never / 2; }
};

// It is empty if no route need pause.
struct ClockData {
    timetable::Timetable table;
    std::vector<timetable::Run> ways;      // The steps of each.
    std::vector<timetable::Run> closings;  // For each type, those that end its last gap.
    std::vector<Total> starts;
    double cost_of_time = 0, pause_weight = 0;
    std::vector<Hours> hours;
};

inline Hours hours_of(const timetable::Steps& steps, std::span<const timetable::Run> ways) {
    Hours found;
    for (const timetable::Run run : ways) {
        const Total latest = steps.backwards(run, {never, 0}).now, time = steps.duration(run);
        found = {std::min({found.opens, steps.forwards(run, {}).now - time, latest}),
                 std::max(found.latest, latest), std::min(found.duration, time)};
    }
    return found;
}

struct FleetData {
    InstanceData base;
    int dumps;
    std::span<const std::int64_t> spans;  // A table like the costs', packed. It may be empty.
    std::vector<std::int64_t> way_spans;
    std::vector<TaskFacts> facts;
    std::vector<VehicleType> types;
    std::vector<int> kind_counts;
    std::vector<char> allowed;     // By type, then by task.
    std::vector<int> route_beats;  // Empty without beats.
    Total no_path;                 // The table's cost where there is none.
    bool may_miss;
    double makespan_weight, spread_weight;
    ClockData clock;
    Calendar calendar;
};

// Tasks that cannot follow each other without a wait or a delay lie farther apart (Vidal, Crainic,
// Gendreau and Prins). Under a calendar, only some of a task's neighbours are on its day.
inline Proximity proximity_of(const FleetData& data) {
    Proximity found;
    if (!data.calendar.groups.empty()) found.count *= 3;
    if (data.clock.ways.empty()) return found;
    found.added = [&clock = data.clock](int a, int b, double distance) {
        const auto added = [&](int before, int after) {
            const Hours &one = clock.hours[before], &next = clock.hours[after];
            const auto cost = [&](Total time) {
                return clock.cost_of_time * static_cast<double>(time);
            };
            return std::max(cost(one.opens + one.duration - next.latest) + distance, 0.0) +
                   0.2 * std::max(cost(next.opens - one.latest - one.duration) - distance, 0.0);
        };
        return std::min(added(a, b), added(b, a));
    };
    return found;
}

// A flag that the compiler knows to be false, so that it drops the code behind it.
struct Off {
    constexpr Off(bool) {}
    constexpr operator bool() const { return false; }
};

// With `Off` for `Flag`, it can have no clock and no calendar.
template <class CostType, class Flag = Off>
class FleetInstance : public Instance<CostType> {
  public:
    static constexpr bool has_fleet = true;
    using Scheduled = Flag;

    explicit FleetInstance(const FleetData& data)
        : Instance<CostType>(data.base, data.dumps, proximity_of(data)),
          types(data.types),
          facts(data.facts),
          kind_counts(data.kind_counts),
          route_beats(data.route_beats),
          no_path(data.no_path),
          may_miss(data.may_miss),
          has_spans(!data.spans.empty()),
          has_beats(!data.route_beats.empty()),
          has_bans(std::ranges::count(data.allowed, 0) > 0),
          has_clock(!data.clock.ways.empty()),
          has_days(!data.calendar.offsets.empty()),
          makespan_weight(data.makespan_weight),
          spread_weight(data.spread_weight),
          clock(data.clock),
          calendar(data.calendar),
          spans_(data.spans.begin(), data.spans.end()),
          way_spans_(data.way_spans),
          allowed_(data.allowed) {}

    bool is_dump(int stop) const { return stop >= this->tasks && stop < this->stops; }
    bool has_dumps() const { return this->stops > this->tasks; }
    bool allows(int type, int task) const { return allowed_[type * this->tasks + task]; }

    bool has_hours(int task) const { return has_clock && !clock.hours[task].are_free(); }
    bool repeats(int task) const { return has_days && calendar.group_of(task).frequency > 1; }

    // Only if `has_spans`.
    std::int64_t packed_span(int exit, int entry) const {
        return spans_[exit * this->columns + entry];
    }
    Span span(int exit, int entry) const { return Span::of(packed_span(exit, entry)); }
    Span way_span(int way) const { return Span::of(way_spans_[way]); }

    const std::vector<VehicleType> types;
    const std::vector<TaskFacts> facts;
    const std::vector<int> kind_counts, route_beats;
    const Total no_path;
    const bool may_miss, has_spans, has_beats, has_bans;
    const Flag has_clock, has_days;
    const double makespan_weight, spread_weight;
    const ClockData clock;
    const Calendar calendar;

  private:
    std::vector<std::int64_t> spans_, way_spans_;
    std::vector<char> allowed_;
};

}  // namespace arcroute
