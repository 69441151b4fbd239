// The plain sums that a fleet's rules ask for. Routes keep them up to date at each change, so no
// rule that rests on them ever walks a route.

#pragma once

#include <span>
#include <vector>

#include "solver/search/kernel/fleet_instance.hpp"
#include "solver/search/kernel/log.hpp"

namespace arcroute {

template <class Model>
class Tally {
  public:
    struct Unserved {
        Total worth = 0, prize = 0;
    };

    Tally(const Model& instance, int routes)
        : instance_(instance), sums_(routes), saved_sums_(routes), versions_(routes) {
        for (const TaskFacts& facts : instance.facts) {
            whole_.unserved.worth += facts.worth;
            whole_.unserved.prize += facts.prize;
        }
    }

    const Span& span(int route) const { return sums_[route].span; }
    const Span& limit(int route) const { return sums_[route].limit; }
    const Moments& moments(int route) const { return sums_[route].moments; }
    const Unserved& unserved() const { return whole_.unserved; }
    // Tasks that their vehicle may not serve, and gaps that it cannot drive.
    Total illegal() const { return whole_.illegal; }

    // Since the last commit or rollback, each once.
    std::span<const int> changed_routes() const { return changed_.items(); }
    // It differs after every change of the route, and after every rollback of one.
    std::int64_t version(int route) const { return versions_[route]; }

    void set_limit(int route, Span limit) {
        touch(route);
        sums_[route].limit = limit;
    }

    template <int sign>
    void count(int route, int type, int way) {
        touch(route);
        Sums& sums = sums_[route];
        const Span span = instance_.way_span(way);
        sums.span = sign > 0 ? sums.span + span : sums.span - span;
        const int task = instance_.ways[way].task;
        if (instance_.is_dump(task)) return;
        const TaskFacts& facts = instance_.facts[task];
        whole_.unserved.worth -= sign * facts.worth;
        whole_.unserved.prize -= sign * facts.prize;
        if (instance_.has_bans) whole_.illegal += sign * !instance_.allows(type, task);
        if (instance_.spread_weight > 0)
            for (int i = 0; i < 4; ++i) sums.moments[i] += sign * facts.moments[i];
    }

    void change_gap(int route, Total old_cost, Total cost, std::int64_t old_span,
                    std::int64_t span) {
        whole_.illegal += (cost >= instance_.no_path) - (old_cost >= instance_.no_path);
        sums_[route].span = sums_[route].span + Span::of(span) - Span::of(old_span);
    }

    void commit() {
        for (int route : changed_routes()) saved_sums_[route] = sums_[route];
        saved_whole_ = whole_;
        settle();
    }

    void rollback() {
        for (int route : changed_routes()) {
            sums_[route] = saved_sums_[route];
            versions_[route] = ++clock_;
        }
        whole_ = saved_whole_;
        settle();
    }

  private:
    struct Sums {
        Span span, limit;
        Moments moments{};
    };

    struct Whole {
        Unserved unserved;
        Total illegal = 0;
    };

    void touch(int route) {
        if (versions_[route] <= settled_) changed_.push(route);
        versions_[route] = ++clock_;
    }

    void settle() {
        changed_.clear();
        settled_ = clock_;
    }

    const Model& instance_;
    std::vector<Sums> sums_, saved_sums_;
    Whole whole_, saved_whole_;
    std::vector<std::int64_t> versions_;
    std::int64_t clock_ = 0, settled_ = 0;
    Log changed_;
};

// For plain problems.
struct NoTally {
    template <class Model>
    NoTally(const Model&, int) {}

    void commit() {}
    void rollback() {}
};

}  // namespace arcroute
