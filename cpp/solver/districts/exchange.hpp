// Moves of long stretches, which cost little or nothing where routes meet.
//
// A gap is known by the stop before it. Two gaps are crossed by giving each the other's next stop.
// Two trips that are crossed twice exchange the stretches between. A trip that is crossed with
// itself sheds a loop, which a second crossing joins to any trip that it touches.

#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/districts/routes.hpp"
#include "solver/search/kernel/random.hpp"

namespace arcroute::districts {

class Exchange {
  public:
    Exchange(Routes& routes, Random& random) : routes_(routes), random_(random) {}

    bool attempt(int task, double threshold) {
        auto [a, b] = random_.chance(meeting_chance) ? gaps_that_meet(task) : gaps_nearby(task);
        ++work_;
        if (a == b) return false;
        threshold_ = threshold;
        if (routes_[a].trip != routes_[b].trip) return exchange_stretches(a, b);
        routes_.order(routes_[a].trip);
        if (index(a) > index(b)) std::swap(a, b);
        return random_.chance(reversal_chance) ? reverse(a, b) : move_loop(a, b);
    }

    // Gives two trips of different routes each other's tasks.
    bool swap_trips(int one, int other, double threshold) {
        const Trip &first = routes_.trip(one), &second = routes_.trip(other);
        if (first.route == second.route || !first.tasks || !second.tasks) return false;
        threshold_ = threshold;
        routes_.order(one), routes_.order(other);
        return exchange(first.start, routes_[first.end].previous, second.start,
                        routes_[second.end].previous);
    }

    std::int64_t work() const { return work_; }

  private:
    // The most that the shape is hoped to gain by a move.
    static constexpr double hope = 3;
    static constexpr double meeting_chance = 0.6, reversal_chance = 0.3, tail_chance = 0.2;
    // How far a trip is followed for a second crossing, and how often a loop is sampled for one.
    static constexpr double longest_scan = 200;
    static constexpr int loop_samples = 8;
    // In the choice among second crossings.
    static constexpr double noise = 2;

    int index(int stop) const { return routes_.position(stop).index; }
    int beside(int task) { return random_.chance(0.5) ? task : routes_[task].previous; }
    int scan_length() {
        return static_cast<int>(std::pow(longest_scan, std::sqrt(random_.unit())));
    }

    std::pair<int, int> gaps_nearby(int task) {
        const auto& near = routes_.instance.tasks[task].neighbours;
        const int other = near[random_.below(1 + random_.below(static_cast<int>(near.size())))];
        return {beside(task), beside(other)};
    }

    // At the junction where the task ends. The second is most likely to be of another trip.
    std::pair<int, int> gaps_that_meet(int task) {
        int chosen = task, seen = 0;
        for_each_gap_near(task, [&](int gap) {
            const int weight = gap == task ? 0 : routes_[gap].trip == routes_[task].trip ? 1 : 8;
            if (weight && random_.below(seen += weight) < weight) chosen = gap;
        });
        return {task, chosen};
    }

    // What it adds to the price of the deadheads.
    double crossing(int a, int b) {
        ++work_;
        const Stop &after_a = routes_[routes_[a].next], &after_b = routes_[routes_[b].next];
        const auto old = static_cast<float>(after_a.deadhead.cost + after_b.deadhead.cost);
        const float one = routes_.deadheads(after_a.trip).cost(routes_[a].exit, after_b.entry, old);
        if (one == too_far) return one;
        const float other =
            routes_.deadheads(after_b.trip).cost(routes_[b].exit, after_a.entry, old);
        return routes_.cost_price * (one + other - old);
    }

    // Calls `visit` with the gaps beside the tasks that meet at the end of a task.
    template <class Visit>
    void for_each_gap_near(int task, Visit visit) {
        ++work_;
        const int junction = routes_.instance.ways[routes_[task].way].junction;
        for (int other : routes_.shape.at(junction)) {
            const bool ends_here = routes_.instance.ways[routes_[other].way].junction == junction;
            visit(ends_here ? other : routes_[other].previous);
        }
    }

    // The stops after `from`, up to and with `to`.
    struct Stretch {
        Amount load;
        Effort effort;
    };
    Stretch stretch(int from, int to) const {
        const auto &first = routes_.position(from), &last = routes_.position(to);
        return {last.load - first.load, last.effort - first.effort};
    }

    // Keeps one of the candidates that it is offered, each as likely as its price allows.
    struct Choice {
        int a = none, b = none;
        double key = too_far;
    };
    void offer(Choice& choice, int a, int b, double price) {
        if (price >= threshold_ + hope) return;
        const double key = price + noise * std::log(random_.unit());
        if (key < choice.key) choice = {a, b, key};
    }

    bool exchange_stretches(int a, int b) {
        const double first = crossing(a, b);
        if (first >= threshold_ + hope) return false;
        const int one = routes_[a].trip, other = routes_[b].trip;
        const auto stops = routes_.order(one), others = routes_.order(other);
        const int step = random_.chance(0.5) ? 1 : -1, last = static_cast<int>(stops.size()) - 2;

        Choice choice;
        const auto consider = [&](int c, int d) {
            if (routes_[d].trip != other || (index(d) - index(b)) * step <= 0) return;
            const Stretch given = step > 0 ? stretch(a, c) : stretch(c, a);
            const Stretch taken = step > 0 ? stretch(b, d) : stretch(d, b);
            const double charge =
                routes_.charge(one, taken.load - given.load, taken.effort - given.effort) +
                routes_.charge(other, given.load - taken.load, given.effort - taken.effort);
            if (first + charge < threshold_ + 2 * hope)
                offer(choice, c, d, first + charge + crossing(c, d));
        };
        for (int at = index(a) + step, left = scan_length(); at > 0 && at <= last && left--;
             at += step)
            for_each_gap_near(stops[at], [&](int d) { consider(stops[at], d); });
        if (const int end = step > 0 ? stops[last] : stops[0];
            end != a && random_.chance(tail_chance))
            consider(end, step > 0 ? others[others.size() - 2] : others[0]);
        if (choice.a == none) return false;
        return step > 0 ? exchange(a, choice.a, b, choice.b) : exchange(choice.a, a, choice.b, b);
    }

    bool exchange(int a, int c, int b, int d) {
        const int one = routes_[a].trip, other = routes_[b].trip;
        const int after_a = routes_[a].next, after_b = routes_[b].next;
        const int after_c = routes_[c].next, after_d = routes_[d].next;
        return finish(hand_over(after_a, c, other) && hand_over(after_b, d, one) &&
                      routes_.link(a, after_b) && routes_.link(d, after_c) &&
                      routes_.link(b, after_a) && routes_.link(c, after_d));
    }

    bool move_loop(int a, int b) {
        const double first = crossing(a, b);
        if (first >= threshold_ + hope) return false;
        const int trip = routes_[a].trip, size = index(b) - index(a);
        const auto stops = routes_.order(trip);
        const Stretch loop = stretch(a, b);
        const double relief = routes_.charge(trip, -loop.load, Effort{} - loop.effort);

        Choice choice;
        for (int left = std::min(size - 1, loop_samples); left--;) {
            const int c = stops[index(a) + 1 + random_.below(size - 1)];
            for_each_gap_near(c, [&](int d) {
                const int other = routes_[d].trip;
                if (other == trip && index(a) <= index(d) && index(d) <= index(b)) return;
                const double charge =
                    other == trip ? 0 : relief + routes_.charge(other, loop.load, loop.effort);
                if (first + charge < threshold_ + 2 * hope)
                    offer(choice, c, d, first + charge + crossing(c, d));
            });
        }
        if (choice.a == none) return false;
        const int c = choice.a, d = choice.b;
        const int after_a = routes_[a].next, after_b = routes_[b].next;
        const int after_c = routes_[c].next, after_d = routes_[d].next;
        return finish(hand_over(after_a, b, routes_[d].trip) && routes_.link(a, after_b) &&
                      routes_.link(b, after_a) && routes_.link(d, after_c) &&
                      routes_.link(c, after_d));
    }

    // Serves the stops after `a`, up to `b`, the other way round.
    bool reverse(int a, int b) {
        const auto& ways = routes_.instance.ways;
        const int first = routes_[a].next, after = routes_[b].next, trip = routes_[a].trip;
        Deadheads& deadheads = routes_.deadheads(trip);
        double added = 0;
        for (int stop = b, exit = routes_[a].exit;; stop = routes_[stop].previous, ++work_) {
            const Stop& old = routes_[stop];
            const Way& way = ways[old.way ^ 1];
            added += deadheads.cost(exit, way.entry, 0) - static_cast<float>(old.deadhead.cost);
            if (stop == b)
                added +=
                    deadheads.cost(ways[routes_[first].way ^ 1].exit, routes_[after].entry, 0) -
                    static_cast<float>(routes_[after].deadhead.cost);
            if (routes_.cost_price * added >= threshold_ + hope) return false;
            if (stop == first) break;
            exit = way.exit;
        }
        if (routes_.cost_price * added >= threshold_) return false;
        int last = a;
        for (int stop = b; stop != a;) {
            const int following = routes_[stop].previous;
            routes_.serve_by(stop, routes_[stop].way ^ 1);
            if (!routes_.link(last, stop)) return finish(false);
            last = std::exchange(stop, following);
        }
        return finish(routes_.link(last, after));
    }

    // Counts a stretch in another trip, whose vehicle may need other paths within it.
    bool hand_over(int first, int last, int trip) {
        if (routes_[first].trip == trip) return true;
        const VehicleClass& vehicle = *routes_.route_of(trip).vehicle;
        const bool is_alike = &routes_.deadheads(trip) == &routes_.deadheads(routes_[first].trip);
        for (int stop = first;; stop = routes_[stop].next) {
            if (!vehicle.allowed[stop]) return false;
            routes_.assign(stop, trip);
            if (!is_alike && stop != first && !routes_.link(routes_[stop].previous, stop))
                return false;
            if (stop == last) return true;
        }
    }

    bool finish(bool is_whole) {
        if (is_whole) return routes_.keep_below(threshold_);
        return routes_.take_back(), false;
    }

    Routes& routes_;
    Random& random_;
    double threshold_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace arcroute::districts
