// For a rule that depends on the order of the stops: a summary of every prefix and suffix of each
// route, so that two joins price an insertion (Vidal, Crainic, Gendreau and Prins).
//
// A `Segment` sums up a stretch. It has `of(instance, way)`, and `then(gap, segment)` to join two.
// Its default value stands for a depot. A route is walked only when it is asked about after a
// change.

#pragma once

#include <vector>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model, class Segment>
class Segments {
  public:
    Segments(const Model& instance, const Routes<Model>& routes)
        : instance_(instance),
          routes_(routes),
          prefixes_(routes.stops().size()),
          suffixes_(routes.stops().size()),
          known_(routes.count()) {
        for (int way = 0; way < std::ssize(instance.ways); ++way)
            ways_.push_back(Segment::of(instance, way));
    }

    const Segment& whole(int route) {
        Known& known = known_[route];
        if (!renews(known.forwards, route)) return known.whole;
        Segment sum;
        int stop = routes_.depot(route);
        for (int next; !routes_.is_depot(next = routes_[stop].next); stop = next)
            prefixes_[next] = sum = sum.then(gap(stop), ways_[routes_[next].way]);
        return known.whole = sum.then(gap(stop), {});
    }

    // The whole route, were this insertion made.
    Segment with(const Placement& at) {
        whole(at.route);
        if (renews(known_[at.route].backwards, at.route)) walk_back(at.route);
        return prefixes_[at.after]
            .then(at.there, ways_[at.way])
            .then(at.onward, suffixes_[routes_[at.after].next]);
    }

  private:
    struct Known {
        std::int64_t forwards = -1, backwards = -1;  // The versions that were walked.
        Segment whole;
    };

    Span gap(int stop) const { return Span::of(routes_[stop].gap_span); }

    bool renews(std::int64_t& walked, int route) const {
        const std::int64_t version = routes_.tally().version(route);
        return std::exchange(walked, version) != version;
    }

    void walk_back(int route) {
        Segment sum;
        for (int stop = routes_[routes_.depot(route)].prev; !routes_.is_depot(stop);
             stop = routes_[stop].prev)
            suffixes_[stop] = sum = ways_[routes_[stop].way].then(gap(stop), sum);
    }

    const Model& instance_;
    const Routes<Model>& routes_;
    std::vector<Segment> ways_, prefixes_, suffixes_;  // The last two include their own stop.
    std::vector<Known> known_;
};

}  // namespace arcroute
