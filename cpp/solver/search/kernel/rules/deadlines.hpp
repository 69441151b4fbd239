// Tasks that must be done by some time after their route starts. A route's excess is the lateness
// of its latest task.

#pragma once

#include "solver/search/kernel/rules/route_limit.hpp"
#include "solver/search/kernel/rules/segments.hpp"

namespace arcroute {

struct DeadlineSegment {
    Total time = 0;
    Total latest_start = never;

    template <class Model>
    static DeadlineSegment of(const Model& instance, int way) {
        const int task = instance.ways[way].task;
        const Total time = instance.way_span(way).time;
        return {time, instance.is_dump(task) ? never : instance.facts[task].deadline - time};
    }

    DeadlineSegment then(Span gap, const DeadlineSegment& next) const {
        const Total arrival = time + gap.time;
        return {arrival + next.time, std::min(latest_start, next.latest_start - arrival)};
    }

    Total lateness() const { return above(0, latest_start); }
};

template <class Model>
class Deadlines : public RouteLimit<Model, Deadlines<Model>> {
    using Base = RouteLimit<Model, Deadlines>;

  public:
    Deadlines(const Model& instance, const Routes<Model>& routes)
        : Base(instance, routes,
               std::ranges::any_of(instance.facts, [](auto& f) { return f.deadline < never; }),
               &Span::time),
          segments_(instance, routes) {}

    Total excess(int route) { return segments_.whole(route).lateness(); }
    Total extent(int route) { return segments_.whole(route).time; }

    double added(const Placement& at) {
        return this->price_.of(segments_.with(at).lateness() - excess(at.route));
    }

  private:
    Segments<Model, DeadlineSegment> segments_;
};

}  // namespace arcroute
