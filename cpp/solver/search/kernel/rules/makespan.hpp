// The goal of an early finish: the time of the longest route has a weight.

#pragma once

#include "solver/search/kernel/rules/schedules.hpp"

namespace arcroute {

template <class Model>
class Makespan : public Rule<Model> {
    using Rule<Model>::instance_, Rule<Model>::routes_;

  public:
    Makespan(const Model& instance, const Routes<Model>& routes)
        : Rule<Model>(instance, routes, instance.makespan_weight > 0),
          schedules_(instance, routes) {}

    double rise() const { return weighed(longest() - committed_); }
    void add_to(Score& score) const { score.makespan = longest(); }

    void commit() {
        committed_ = longest();
        mean_ = 0;
        for (int route = 0; route < routes_.count(); ++route) mean_ += time(route);
        mean_ /= routes_.count();
    }

    bool consider(int task) {
        longest_ = longest();
        // A task may fill a wait.
        return (delay_ = instance_.has_clock ? 0 : instance_.facts[task].delay) > 0;
    }

    double least(int route) const { return weighed(above(time(route) + delay_, longest_)); }

    double added(const Placement& at) const {
        if (!instance_.has_clock) return weighed(above(time(at.route) + at.added.time, longest_));
        if (routes_.empty(at.route)) return weighed(above(schedules_.alone(at).now, longest_));
        return weighed(
            above(routes_.tally().span(at.route).time + at.added.time + schedules_.rests(at.route),
                  longest_));
    }

    double relief(int route) const {
        return time(route) == committed_ ? weighed(committed_ - mean_) : 0;
    }

    double exchanged(int route, Span growth, int other, Span others) const {
        const Total longer = std::max(time(route) + growth.time, time(other) + others.time);
        return std::max(weighed(longer - committed_), -relief(route) - relief(other));
    }

  private:
    Total time(int route) const {
        return instance_.has_clock ? schedules_.whole(route).now : routes_.tally().span(route).time;
    }

    double weighed(Total time) const {
        return instance_.makespan_weight * static_cast<double>(time);
    }

    Total longest() const {
        Total found = 0;
        for (int route = 0; route < routes_.count(); ++route) found = std::max(found, time(route));
        return found;
    }

    mutable Schedules<Model> schedules_;
    Total committed_ = 0, mean_ = 0, longest_ = 0, delay_ = 0;
};

}  // namespace arcroute
