// Every task is served, by a vehicle that may serve it and can get there. A task is left out where
// no vehicle may take it or, if that is allowed, where it costs more than its prize.

#pragma once

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model>
class Service : public Rule<Model> {
    using Rule<Model>::instance_, Rule<Model>::routes_;

  public:
    Service(const Model& instance, const Routes<Model>& routes)
        : Rule<Model>(instance, routes, true) {
        for (const TaskFacts& facts : instance.facts)
            illegal_price_ = std::max(illegal_price_, 2 * static_cast<double>(facts.prize));
    }

    static constexpr bool applies = true;

    double rise() const {
        return static_cast<double>(tally().unserved().prize - lost_) +
               illegal_price_ * static_cast<double>(tally().illegal() - illegal_);
    }

    bool is_kept() const {
        return !tally().illegal() && (instance_.may_miss || !tally().unserved().worth);
    }

    void add_to(Score& score) const {
        const Total missed = tally().unserved().worth;
        score.missed = instance_.may_miss ? missed : 0;
        score.violation += gross_violation * (tally().illegal() + missed - score.missed);
    }

    void commit() {
        lost_ = tally().unserved().prize;
        illegal_ = tally().illegal();
    }

    bool consider(int task) {
        task_ = task;
        return instance_.has_bans || instance_.has_beats;
    }

    double least(int route) const { return may_serve(route, routes_.type(route)) ? 0 : INFINITY; }
    double added(const Placement& at) const { return may_serve(at.route, at.type) ? 0 : INFINITY; }
    double relief(int) const { return illegal_price_ * static_cast<double>(illegal_); }

  private:
    const auto& tally() const { return routes_.tally(); }

    bool may_serve(int route, int type) const {
        return (!instance_.has_bans || instance_.allows(type, task_)) &&
               (!instance_.has_beats ||
                instance_.route_beats[route] == instance_.facts[task_].beat);
    }

    double illegal_price_ = 1;  // More than any task is worth.
    Total lost_ = 0, illegal_ = 0;
    int task_ = 0;
};

}  // namespace arcroute
