// What the annealing of districts knows of a problem. `ServiceGraph` explains ways and states.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "solver/timetable/scheduler.hpp"

namespace arcroute::districts {

using Amount = std::int64_t;

inline constexpr int none = -1;

// Of a stretch of a route.
struct Effort {
    Amount cost = 0;     // With the penalty.
    Amount penalty = 0;  // For turns.
    Amount time = 0, distance = 0;

    Effort operator+(const Effort& other) const {
        return {cost + other.cost, penalty + other.penalty, time + other.time,
                distance + other.distance};
    }
    Effort operator-(const Effort& other) const {
        return {cost - other.cost, penalty - other.penalty, time - other.time,
                distance - other.distance};
    }
};

struct Way {
    int task, entry, exit;
    int junction;  // At which it ends.
    Effort effort;
};

struct Task {
    int first_way, last_way;       // The last is one past its own.
    std::array<int, 2> junctions;  // The second is `none` where there is but one.
    Amount demand, deadline;
    double x, y;
    std::vector<int> neighbours;  // Nearest first.
};

struct VehicleClass {
    int start, end;  // States, or `none` for anywhere.
    int subnetwork;
    Amount capacity, time, distance;
    Amount leaves;              // By the clock.
    std::vector<char> allowed;  // For each task.
};

struct Instance {
    std::vector<Task> tasks;
    std::vector<Way> ways;  // Those of a task beyond `tasks` are visits to a dump.
    std::vector<VehicleClass> classes;
    int junctions;
    bool has_deadlines;
    std::optional<timetable::Timetable> timetable;  // Its steps are the ways.

    int size() const { return static_cast<int>(tasks.size()); }
};

struct Route {
    int vehicle_class;
    std::vector<int> ways;
};

}  // namespace arcroute::districts
