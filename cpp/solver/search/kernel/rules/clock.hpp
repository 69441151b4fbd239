// Windows, dump hours and breaks, and the shift with the pauses that they cause. Pauses have a
// small weight too, so that a vehicle which could be at work elsewhere does not wait.

#pragma once

#include "solver/search/kernel/rules/route_limit.hpp"
#include "solver/search/kernel/rules/schedules.hpp"

namespace arcroute {

template <class Model>
class Clock : public RouteLimit<Model, Clock<Model>> {
    using Base = RouteLimit<Model, Clock>;

  public:
    Clock(const Model& instance, const Routes<Model>& routes)
        : Base(instance, routes, instance.has_clock, &Span::time),
          schedules_(instance, routes),
          pauses_(routes.count()) {}

    const typename Model::Scheduled applies = this->instance_.has_clock;

    Total excess(int route) { return schedules_.whole(route).late; }
    Total extent(int route) { return schedules_.whole(route).now; }

    double rise() {
        return Base::rise() + this->instance_.clock.pause_weight * static_cast<double>(change());
    }

    void add_to(Score& score) {
        Base::add_to(score);
        score.pauses = total_ + change();
    }

    void commit() {
        Base::commit();
        total_ += change();
        for (int route : this->routes_.tally().changed_routes()) pauses_[route] = pauses(route);
    }

    bool consider(int task) {
        hours_ = this->instance_.clock.hours[task];
        return false;
    }

    // The least penalty that the task adds after a stop. Windows rule out most places, so an
    // insertion asks this of all.
    double least_after(int stop) { return this->price_.of(schedules_.least_late(stop, hours_)); }

    double added(const Placement& at) {
        return this->price_.of(above(schedules_.late_with(at), excess(at.route)));
    }

    double spliced(int after, std::span<const int> ways, int before) {
        return this->price_.of(schedules_.late_with(after, ways, before));
    }

  private:
    Total pauses(int route) { return above(extent(route), this->routes_.tally().span(route).time); }

    Total change() {
        Total found = 0;
        for (int route : this->routes_.tally().changed_routes())
            found += pauses(route) - pauses_[route];
        return found;
    }

    Schedules<Model> schedules_;
    Hours hours_;
    std::vector<Total> pauses_;
    Total total_ = 0;
};

}  // namespace arcroute
