// An instance with a fleet: types of vehicle, dumps, limits on time and distance, and deadlines.
//
// A type is a kind of vehicle at one depot. Types that may use different streets have different
// rows of the table. A visit to a dump is a stop that routes may use or not, and its ways are the
// sites. The unloading that must end a route is part of the table's column for the route's end.

#pragma once

#include <array>
#include <vector>

#include "solver/search/kernel/instance.hpp"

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
};

template <class CostType>
class FleetInstance : public Instance<CostType> {
  public:
    static constexpr bool has_fleet = true;

    explicit FleetInstance(const FleetData& data)
        : Instance<CostType>(data.base, data.dumps),
          types(data.types),
          facts(data.facts),
          kind_counts(data.kind_counts),
          route_beats(data.route_beats),
          no_path(data.no_path),
          may_miss(data.may_miss),
          has_spans(!data.spans.empty()),
          has_beats(!data.route_beats.empty()),
          has_bans(std::ranges::count(data.allowed, 0) > 0),
          makespan_weight(data.makespan_weight),
          spread_weight(data.spread_weight),
          spans_(data.spans.begin(), data.spans.end()),
          way_spans_(data.way_spans),
          allowed_(data.allowed) {}

    bool is_dump(int stop) const { return stop >= this->tasks && stop < this->stops; }
    bool has_dumps() const { return this->stops > this->tasks; }
    bool allows(int type, int task) const { return allowed_[type * this->tasks + task]; }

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
    const double makespan_weight, spread_weight;

  private:
    std::vector<std::int64_t> spans_, way_spans_;
    std::vector<char> allowed_;
};

}  // namespace arcroute
