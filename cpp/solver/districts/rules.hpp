// The rules of a route, all in one place. Each gives its excess in typical tasks, so that they add
// up, and gives exactly zero where it is kept.

#pragma once

#include <algorithm>

#include "solver/districts/instance.hpp"

namespace arcroute::districts {

class Rules {
  public:
    explicit Rules(const Instance& instance) : instance_(instance) {
        double load = 1, time = 1, distance = 1;
        for (const Task& task : instance.tasks) {
            const Effort& effort = instance.ways[task.first_way].effort;
            load += task.demand, time += effort.time, distance += effort.distance;
        }
        const auto count = static_cast<double>(instance.size());
        per_load_ = count / load, per_time_ = count / time, per_distance_ = count / distance;
        if (instance.timetable) scheduler_.emplace(*instance.timetable);
    }

    double of_trip(const VehicleClass& vehicle, Amount load) const {
        return over(load, vehicle.capacity) * per_load_;
    }

    double of_route(const VehicleClass& vehicle, const Effort& effort) const {
        return over(effort.time, vehicle.time) * per_time_ +
               over(effort.distance, vehicle.distance) * per_distance_;
    }

    // A route under a timetable. `for_each_stop` calls its argument with each way, or `none` at the
    // end of a trip with no dump, and the time of the deadhead to it.
    template <class Stops>
    timetable::Moment duration(const VehicleClass& vehicle, Stops for_each_stop) const {
        scheduler_->leave(vehicle.leaves);
        for_each_stop([&](int way, Amount deadhead) {
            scheduler_->drive(deadhead);
            if (way != none) scheduler_->pass({way, way + 1});
        });
        return {scheduler_->earliest().now - vehicle.leaves, scheduler_->earliest().late};
    }

    // The rules that totals cannot tell. With its pauses, it may take no more than `longest`.
    template <class Stops>
    double of_order(const VehicleClass& vehicle, Amount longest, Stops for_each_stop) const {
        if (scheduler_) {  // Its windows hold the deadlines too.
            const auto [time, late] = duration(vehicle, for_each_stop);
            return (late + over(time, std::min(longest, vehicle.time))) * per_time_;
        }
        if (!instance_.has_deadlines) return 0;
        Amount clock = 0, late = 0;
        for_each_stop([&](int way, Amount deadhead) {
            clock += deadhead + (way == none ? 0 : instance_.ways[way].effort.time);
            if (way != none && instance_.ways[way].task < instance_.size())
                late = std::max(late, clock - instance_.tasks[instance_.ways[way].task].deadline);
        });
        return late * per_time_;
    }

  private:
    static double over(Amount value, Amount limit) { return std::max<Amount>(value - limit, 0); }

    const Instance& instance_;
    double per_load_, per_time_, per_distance_;
    mutable std::optional<timetable::Scheduler> scheduler_;
};

}  // namespace arcroute::districts
