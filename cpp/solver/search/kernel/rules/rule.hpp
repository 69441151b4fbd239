// What the search asks of a rule. Each rule derives from this, and hides the answers in which it
// differs. It keeps only what held at the last commit, so it has nothing to roll back.

#pragma once

#include "solver/search/kernel/routes.hpp"
#include "solver/search/kernel/rules/price.hpp"
#include "solver/search/kernel/score.hpp"

namespace arcroute {

// A way put in after a stop.
struct Placement {
    int task, way, after, route;
    int type;            // Of the vehicle. An empty route may be about to get it.
    Span there, onward;  // The two new gaps.
    Span added;          // To the route.
};

template <class Model>
class Rule {
  public:
    // A rule that does not apply is asked nothing.
    const bool applies;

    // By how much the penalty has grown since the last commit.
    double rise() { return 0; }
    // No state is taken, even on the way, of which this is false.
    bool is_legal() { return true; }
    bool is_kept() { return true; }
    void add_to(Score&) {}
    void commit() {}
    // Of a rule that may be broken on the way, at a price that adapts.
    Price* price() { return nullptr; }

    // Comes before the next two. Returns whether `least` can be above zero.
    bool consider(int /* task */) { return false; }
    // The least penalty that the task adds anywhere in a route. It is asked of many.
    double least(int /* route */) const { return 0; }
    // The penalty that it adds in one place. Only the cheapest few are asked about.
    double added(const Placement&) { return 0; }

    // The most penalty that a change of a route could shed.
    double relief(int /* route */) const { return 0; }
    // An estimate of the rise, if two routes grew by so much.
    double exchanged(int /* route */, Span, int /* other */, Span) const { return 0; }
    // For a rule that goes by the order of the stops: an estimate of a route's whole penalty, were
    // these ways to replace the stops between two of it.
    double spliced(int /* after */, std::span<const int>, int /* before */) { return 0; }

  protected:
    Rule(const Model& instance, const Routes<Model>& routes, bool is_used)
        : applies(is_used), instance_(instance), routes_(routes) {}

    const Model& instance_;
    const Routes<Model>& routes_;
};

// By how much more than before `value + added` exceeds `limit`.
inline Total further(Total value, Total added, Total limit) {
    return above(value + added, limit) - above(value, limit);
}

}  // namespace arcroute
