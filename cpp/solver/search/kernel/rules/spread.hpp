// The goal of compact routes. A route's spread is its number of tasks times their root mean square
// distance from their centre.

#pragma once

#include <cmath>
#include <vector>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model>
class Spread : public Rule<Model> {
    using Rule<Model>::instance_, Rule<Model>::routes_;

  public:
    Spread(const Model& instance, const Routes<Model>& routes)
        : Rule<Model>(instance, routes, instance.spread_weight > 0), committed_(routes.count()) {}

    double rise() const {
        double found = 0;
        for (int route : routes_.tally().changed_routes())
            found += weighed(routes_.tally().moments(route)) - committed_[route];
        return found;
    }

    void add_to(Score& score) const {
        for (int route = 0; route < routes_.count(); ++route)
            score.cost += std::llround(weighed(routes_.tally().moments(route)));
    }

    void commit() {
        for (int route : routes_.tally().changed_routes())
            committed_[route] = weighed(routes_.tally().moments(route));
    }

    bool consider(int task) {
        task_ = instance_.facts[task].moments;
        return true;
    }

    double least(int route) const {
        Moments sums = routes_.tally().moments(route);
        const double before = weighed(sums);
        for (int i = 0; i < 4; ++i) sums[i] += task_[i];
        return weighed(sums) - before;
    }

    double added(const Placement& at) const { return least(at.route); }

  private:
    double weighed(const Moments& sums) const {
        const double square = sums[0] * sums[3] - sums[1] * sums[1] - sums[2] * sums[2];
        return instance_.spread_weight * std::sqrt(std::max(square, 0.0));
    }

    std::vector<double> committed_;
    Moments task_{};
};

}  // namespace arcroute
