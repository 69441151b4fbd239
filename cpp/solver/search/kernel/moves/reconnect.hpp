// Cuts two nearby deadheads and joins their ends anew: a reversal within a route (2-opt), a swap
// of tails between two routes or two trips (2-opt*), or an exchange of stretches.

#pragma once

#include <vector>

#include "solver/search/kernel/moves/exchange.hpp"
#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/rules/rules.hpp"

namespace arcroute {

template <class Model>
class Reconnect {
  public:
    Reconnect(const Model& instance, Routes<Model>& routes, Rules<Model>& rules, Random& random)
        : instance_(instance), routes_(routes), rules_(rules), random_(random) {}

    // Makes a random move near `task` if it looks to cost less than `allowance`, and says so.
    // The estimate takes a reversed stretch to cost what it did; the caller sees the true cost.
    bool operator()(int task, double allowance) {
        const auto neighbours = instance_.neighbours(task);
        if (neighbours.empty()) return false;
        auto bits = random_.bits();
        const int other =
            (bits >> 12 & 15) < depot_share
                ? routes_.depot(random_.below(routes_.count()))
                : neighbours[random_.below(std::min(static_cast<int>(neighbours.size()), reach))];
        if constexpr (Model::has_fleet) {
            const int one = routes_[task].route, two = routes_[other].route;
            if (std::min(one, two) == routes_.unrouted || (instance_.has_beats && one != two))
                return false;
            if (instance_.has_days && routes_.day(one) != routes_.day(two) && !is_loose(task))
                return false;
            if (routes_.empty(two) && !routes_.is_available(routes_.type(two))) return false;
            // Between windows, a stretch can seldom turn round.
            if (one != two && instance_.has_hours(task) && bits >> 16 & 7 &&
                (bits & 1) == (bits >> 1 & 1))
                bits ^= 2;
            // Within a route, what costs more seldom takes less time.
            if (one != two)
                allowance += rules_.relief(one) + rules_.relief(two);
            else if (!(bits >> 4 & 15))
                allowance += rules_.relief(one);
        }
        const int a = bits & 1 ? task : routes_[task].prev;
        const int b = bits & 2 ? other : routes_[other].prev;
        if (a == b) return false;
        const bool passes_dumps = instance_.has_dumps() && !(bits & 12);
        if (passes_dumps ? routes_[a].route == routes_[b].route
                         : routes_.trip(a) == routes_.trip(b))
            return (allowance -= crossed_cost(a, b)) > 0 && reverse(a, b, allowance);
        const bool crossed = (bits & 1) == (bits >> 1 & 1);
        allowance += load_penalty(a, b, 0) - (crossed ? crossed_cost(a, b) : straight_cost(a, b));
        if (allowance <= 0) return false;
        if (!passes_dumps && (bits >> 8 & 15) < exchange_share)
            return exchange_(a, b, crossed, allowance);
        return swap_tails(a, b, crossed, passes_dumps, allowance);
    }

  private:
    // The second cut falls beside one of so many nearest tasks, or beside a depot.
    static constexpr int reach = 14;
    // In sixteenths.
    static constexpr unsigned depot_share = 2, exchange_share = 14;

    // Whether it could change its day by itself.
    bool is_loose(int task) const {
        const Group& group = instance_.calendar.group_of(task);
        return group.tasks.size() == 1 && group.patterns.size() > 1;
    }

    // Of joining a to b, and their successors to each other.
    double crossed_cost(int a, int b) const {
        const auto &first = routes_[a], &second = routes_[b];
        return static_cast<double>(
            instance_.distance(first.exit, routes_.turned_entry(b)) +
            instance_.distance(routes_.turned_exit(first.next), second.next_entry) - first.gap -
            second.gap);
    }

    // Of joining each of a and b to the other's successor.
    double straight_cost(int a, int b) const {
        const auto &first = routes_[a], &second = routes_[b];
        return static_cast<double>(instance_.distance(first.exit, second.next_entry) +
                                   instance_.distance(second.exit, first.next_entry) - first.gap -
                                   second.gap);
    }

    // Of the two trips, were so much load moved from the first to the second.
    double load_penalty(int a, int b, Load moved) const {
        return rules_.capacity().penalty(routes_.room(a) + moved) +
               rules_.capacity().penalty(routes_.room(b) - moved);
    }

    bool reverse(int a, int b, double allowance) {
        // Walks on from both, so that finding their order costs no more than the reversal.
        for (int x = a, y = b; !routes_.is_depot(a);) {
            x = routes_[x].next;
            y = routes_[y].next;
            if (routes_.is_depot(b) || routes_.is_depot(x) || y == a) {
                std::swap(a, b);
                break;
            }
            if (x == b || routes_.is_depot(y)) break;
        }
        first_.clear();
        for (int stop = b; stop != a; stop = routes_[stop].prev)
            first_.push_back(routes_[stop].way ^ 1);
        if constexpr (Model::has_fleet)
            if (instance_.has_clock && rules_.spliced(a, first_, routes_[b].next) >=
                                           allowance + rules_.relief(routes_[a].route))
                return false;
        routes_.place(first_, a, routes_[b].next);
        return true;
    }

    // Gives b the tail after a. In return a gets the tail after b or, if `crossed`, all up to b,
    // and both parts turn round. The parts end with their trips, or else with their routes.
    bool swap_tails(int a, int b, bool crossed, bool passes_dumps, double allowance) {
        const int after_b = routes_[b].next;
        first_.clear();
        second_.clear();
        Part given = collect({routes_[a].next}, false, instance_.tasks, first_);
        Part taken = collect({crossed ? b : after_b}, crossed, instance_.tasks, second_);
        allowance -= load_penalty(a, b, given.load - taken.load);
        if (allowance <= 0) return false;
        if (passes_dumps) {
            given = collect(given, false, instance_.stops, first_);
            taken = collect(taken, crossed, instance_.stops, second_);
        }
        if constexpr (Model::has_fleet)
            if (span_penalty(a, b, crossed, taken.end) >= allowance) return false;

        if (crossed) {
            std::ranges::reverse(first_);
            for (int& way : first_) way ^= 1;
        }
        return swap_stretches(routes_, rules_, {a, second_, given.end},
                              {crossed ? taken.end : b, first_, crossed ? after_b : taken.end},
                              allowance);
    }

    struct Part {
        int end;  // The stop beyond it.
        Load load = 0;
    };

    // Extends a part, and the list of its ways, up to a stop whose index is `limit` or more.
    Part collect(Part part, bool backwards, int limit, std::vector<int>& ways) const {
        for (int& stop = part.end; stop < limit;
             stop = backwards ? routes_[stop].prev : routes_[stop].next) {
            ways.push_back(routes_[stop].way ^ backwards);
            part.load += routes_.demand(stop);
        }
        return part;
    }

    // What the limits on time and distance would make of a swap, but for the relief that is
    // already allowed for. Each part takes the gap at its far end along.
    double span_penalty(int a, int b, bool crossed, int end_b) const {
        const int route_a = routes_[a].route, route_b = routes_[b].route;
        if (!instance_.has_spans || route_a == route_b) return 0;
        const auto gap = [&](int stop) { return Span::of(routes_[stop].gap_span); };
        const auto sum = [&](const std::vector<int>& ways) {
            Span found;
            for (int way : ways)
                found = found + instance_.way_span(way) + gap(instance_.ways[way].task);
            return found;
        };
        const Span moved = sum(first_) - sum(second_) - (crossed ? gap(end_b) - gap(b) : Span{});
        const auto &one = routes_[a], &two = routes_[b];
        const Span at_a =
            instance_.span(one.exit, crossed ? routes_.turned_entry(b) : two.next_entry);
        const Span at_b = crossed ? instance_.span(routes_.turned_exit(one.next), two.next_entry)
                                  : instance_.span(two.exit, one.next_entry);
        return rules_.exchanged(route_a, at_a - gap(a) - moved, route_b, at_b - gap(b) + moved) +
               rules_.relief(route_a) + rules_.relief(route_b);
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Rules<Model>& rules_;
    Random& random_;
    Exchange<Model> exchange_{instance_, routes_, rules_};
    std::vector<int> first_, second_;
};

}  // namespace arcroute
