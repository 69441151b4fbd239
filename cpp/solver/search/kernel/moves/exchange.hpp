// Two trips exchange stretches that begin at a given pair of cuts (CROSS exchange, Taillard et
// al.). Where vehicles are full, only stretches of about the same load can be exchanged. So the
// second pair of cuts is sought among just those, which takes one sweep along both trips.

#pragma once

#include <array>
#include <vector>

#include "solver/search/kernel/rules/rules.hpp"

namespace arcroute {

// Ways that replace the stops between two others.
struct Splice {
    int after;
    std::span<const int> ways;
    int before;
};

// Each splice takes the stops that the other replaces. It is refused if the order of the stops
// would cost `allowance` or more.
template <class Model>
bool swap_stretches(Routes<Model>& routes, Rules<Model>& rules, Splice one, Splice other,
                    [[maybe_unused]] double allowance) {
    if constexpr (Model::has_fleet)
        if (rules.clock().applies && routes[one.after].route != routes[other.after].route)
            for (const auto& [after, ways, before] : {one, other})
                if ((allowance -= rules.spliced(after, ways, before)) <= 0) return false;
    for (const auto& [after, ways, before] : {one, other}) routes.place(ways, after, before);
    return true;
}

template <class Model>
class Exchange {
  public:
    Exchange(const Model& instance, Routes<Model>& routes, Rules<Model>& rules)
        : instance_(instance),
          routes_(routes),
          rules_(rules),
          roomy_(roomy_tasks * (rules.capacity().total() / instance.tasks)) {}

    // One stretch follows `a`. The other follows `b` or, if `crossed`, ends with it, and then both
    // turn round. Either may be empty. `allowance` is what the first two cuts leave of it.
    bool operator()(int a, int b, bool crossed, double allowance) {
        const auto &one = routes_[a], &two = routes_[b];
        begin(first_, crossed ? routes_.turned_exit(two.next) : two.exit, one.next_entry);
        begin(second_, one.exit, crossed ? routes_.turned_entry(b) : two.next_entry);
        const int cuts = routes_.room(a) / 2 + routes_.room(b) / 2 > roomy_ ? few_cuts : most_cuts;
        walk_on(first_, one.next, cuts);
        crossed ? walk_back(second_, b, cuts) : walk_on(second_, two.next, cuts);
        const auto [given, taken] = cheapest(a, b, crossed, allowance);
        if (!given && !taken) return false;

        const int after_b = two.next;
        const int end_a = routes_[given ? first_.cuts[given].stop : a].next;
        const auto& last = routes_[second_.cuts[taken].stop];
        const int end_b = taken ? (crossed ? last.prev : last.next) : (crossed ? b : after_b);
        list_ways(first_, given, crossed);
        list_ways(second_, taken, crossed);
        if (crossed) std::ranges::reverse(first_.ways);
        return swap_stretches(routes_, rules_, {a, second_.ways, end_a},
                              {crossed ? end_b : b, first_.ways, crossed ? after_b : end_b},
                              allowance);
    }

  private:
    // Where the trips have room for several tasks, the load rules out few pairs of cuts.
    static constexpr int most_cuts = 24;
    static constexpr int few_cuts = 8, roomy_tasks = 5;

    // The gap beyond a stop, as the other trip would drive it, and the load up to there.
    struct Cut {
        int stop, exit, entry;
        typename Model::Cost gap;
        Load load;
    };

    struct Stretch {
        std::array<Cut, most_cuts> cuts;  // The first is the gap that the given cuts make.
        int count;
        std::vector<int> ways;
    };

    void begin(Stretch& stretch, int exit, int entry) const {
        stretch.cuts[0] = {0, exit, entry, instance_.distance(exit, entry), 0};
    }

    void walk_on(Stretch& stretch, int stop, int cuts) const {
        int count = 1;
        for (Load load = 0; count < cuts && !routes_.starts_trip(stop); ++count) {
            const auto& at = routes_[stop];
            load += routes_.demand(stop);
            stretch.cuts[count] = {stop, at.exit, at.next_entry, at.gap, load};
            stop = at.next;
        }
        stretch.count = count;
    }

    void walk_back(Stretch& stretch, int stop, int cuts) const {
        int count = 1;
        for (Load load = 0; count < cuts && !routes_.starts_trip(stop); ++count) {
            const int prev = routes_[stop].prev;
            load += routes_.demand(stop);
            stretch.cuts[count] = {stop, routes_.turned_exit(stop), routes_.turned_entry(prev),
                                   routes_[prev].gap, load};
            stop = prev;
        }
        stretch.count = count;
    }

    // The lengths of the two stretches; both are zero if none is worth it.
    std::pair<int, int> cheapest(int a, int b, bool crossed, double allowance) {
        const auto& capacity = rules_.capacity();
        const Load room_a = routes_.room(a), room_b = routes_.room(b);
        const Load margin = capacity.affordable(allowance);
        const auto &xs = first_.cuts, &ys = second_.cuts;
        std::pair best{0, 0};
        for (int i = 0, low = 0; i < first_.count; ++i) {
            const Cut& x = xs[i];
            while (low < second_.count && x.load - ys[low].load > room_b + margin) ++low;
            for (int j = std::max(low, int{!i});
                 j < second_.count && ys[j].load - x.load <= room_a + margin; ++j) {
                const Cut& y = ys[j];
                const Load moved = x.load - y.load;
                double cost = static_cast<double>(instance_.from(x.exit)[y.entry] +
                                                  instance_.to(x.entry)[y.exit] - x.gap - y.gap) +
                              capacity.penalty(room_a + moved) + capacity.penalty(room_b - moved);
                if constexpr (Model::has_fleet)
                    if (cost < allowance) cost += span_penalty(a, b, crossed, i, j);
                if (cost < allowance) allowance = cost, best = {i, j};
            }
        }
        return best;
    }

    // What the limits on time and distance would make of it, but for the relief that is already
    // allowed for.
    double span_penalty(int a, int b, bool crossed, int given, int taken) const {
        const int route_a = routes_[a].route, route_b = routes_[b].route;
        if (!instance_.has_spans || route_a == route_b) return 0;
        const Cut &x = first_.cuts[given], &y = second_.cuts[taken];
        const auto [out_of_a, into_b] = spans(first_, given, false);
        const auto [out_of_b, into_a] = spans(second_, taken, crossed);
        const Span at_a = into_a + instance_.span(y.exit, x.entry) - out_of_a - gap(a);
        const Span at_b = into_b + instance_.span(x.exit, y.entry) - out_of_b - gap(b);
        return rules_.exchanged(route_a, at_a, route_b, at_b) + rules_.relief(route_a) +
               rules_.relief(route_b);
    }

    // Of a stretch with the gap at its far end, and with the new gap at its near end instead.
    std::pair<Span, Span> spans(const Stretch& stretch, int length, bool backwards) const {
        if (!length) return {};
        Span sum, far;
        for (int i = 1; i <= length; ++i) {
            const int stop = stretch.cuts[i].stop;
            far = gap(backwards ? routes_[stop].prev : stop);
            sum = sum + instance_.way_span(routes_[stop].way) + far;
        }
        return {sum, sum - far + instance_.span(stretch.cuts[0].exit, stretch.cuts[0].entry)};
    }

    Span gap(int stop) const { return Span::of(routes_[stop].gap_span); }

    void list_ways(Stretch& stretch, int length, bool turned) const {
        stretch.ways.clear();
        for (int i = 1; i <= length; ++i)
            stretch.ways.push_back(routes_[stretch.cuts[i].stop].way ^ turned);
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Rules<Model>& rules_;
    const Load roomy_;
    Stretch first_, second_;
};

}  // namespace arcroute
