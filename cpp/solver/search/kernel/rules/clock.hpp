// Windows, dump hours and breaks, and the shift with the pauses that they cause.

#pragma once

#include "solver/search/kernel/rules/route_limit.hpp"
#include "solver/search/kernel/rules/schedules.hpp"

namespace arcroute {

template <class Model>
class Clock : public RouteLimit<Model, Clock<Model>> {
    using Base = RouteLimit<Model, Clock>;

  public:
    Clock(const Model& instance, const Routes<Model>& routes)
        : Base(instance, routes, instance.has_clock, &Span::time), schedules_(instance, routes) {}

    Total excess(int route) { return schedules_.whole(route).late; }
    Total extent(int route) { return schedules_.whole(route).now; }

    double added(const Placement& at) {
        return this->price_.of(above(schedules_.late_with(at), excess(at.route)));
    }

    double spliced(int after, std::span<const int> ways, int before) {
        return this->price_.of(schedules_.late_with(after, ways, before));
    }

  private:
    Schedules<Model> schedules_;
};

}  // namespace arcroute
