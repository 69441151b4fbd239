// The base of a limit that each route keeps or breaks by itself. `Derived` gives a route's
// `excess`, and the `extent` against which the score measures that.

#pragma once

#include <vector>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model, class Derived>
class RouteLimit : public Rule<Model> {
  public:
    double rise() { return price_.rise(total()); }
    bool is_kept() { return !total(); }
    Price* price() { return &price_; }
    double relief(int route) const { return price_.of(excesses_[route]); }

    void add_to(Score& score) {
        if (is_kept()) return;
        for (int route = 0; route < this->routes_.count(); ++route)
            score.violation += share(self().excess(route), self().extent(route));
    }

    void commit() {
        price_.commit(total());
        for (int route : this->routes_.tally().changed_routes())
            excesses_[route] = self().excess(route);
    }

  protected:
    // `part` is what the limit measures.
    RouteLimit(const Model& instance, const Routes<Model>& routes, bool is_used, Total Span::* part)
        : Rule<Model>(instance, routes, is_used),
          price_(sum(routes, part), instance.tasks),
          excesses_(routes.count()) {}

    Price price_;

  private:
    static Total sum(const Routes<Model>& routes, Total Span::* part) {
        Total found = 0;
        for (int route = 0; route < routes.count(); ++route)
            found += routes.tally().span(route).*part;
        return found;
    }

    Derived& self() { return static_cast<Derived&>(*this); }

    Total total() {
        Total found = price_.excess();
        for (int route : this->routes_.tally().changed_routes())
            found += self().excess(route) - excesses_[route];
        return found;
    }

    std::vector<Total> excesses_;
};

}  // namespace arcroute
