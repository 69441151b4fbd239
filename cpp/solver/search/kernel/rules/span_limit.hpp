// A limit on the time or on the distance of each route.

#pragma once

#include "solver/search/kernel/rules/route_limit.hpp"

namespace arcroute {

template <class Model, Total Span::* part>
class SpanLimit : public RouteLimit<Model, SpanLimit<Model, part>> {
    using Base = RouteLimit<Model, SpanLimit>;
    using Base::instance_, Base::routes_, Base::price_;

  public:
    SpanLimit(const Model& instance, const Routes<Model>& routes)
        : Base(instance, routes,
               std::ranges::any_of(instance.types, [](auto& t) { return t.limit.*part < never; }),
               part) {}

    Total extent(int route) const { return routes_.tally().limit(route).*part; }
    Total excess(int route) const { return above(used(route), extent(route)); }

    bool consider(int task) {
        if constexpr (part == &Span::time) delay_ = instance_.facts[task].delay;
        return delay_ > 0;
    }

    double least(int route) const { return part == &Span::time ? grown(route, delay_) : 0; }

    double added(const Placement& at) const {
        const Total limit = instance_.types[at.type].limit.*part;
        return price_.of(further(used(at.route), at.added.*part, limit));
    }

    double exchanged(int route, Span growth, int other, Span others) const {
        return grown(route, growth.*part) + grown(other, others.*part);
    }

  private:
    Total used(int route) const { return routes_.tally().span(route).*part; }

    double grown(int route, Total added) const {
        return price_.of(further(used(route), added, extent(route)));
    }

    Total delay_ = 0;
};

template <class Model>
using Shift = SpanLimit<Model, &Span::time>;
template <class Model>
using Range = SpanLimit<Model, &Span::distance>;

}  // namespace arcroute
