// Finds the cheapest place and way for a task.
//
// Which place wins is hard to predict, so nothing branches on it at first: the stops whose trips
// have room are listed, and then all their places are costed. A fleet's other rules are asked only
// about the best of those, and about the next for as long as it could still win.

#pragma once

#include <array>
#include <utility>
#include <vector>

#include "solver/search/kernel/moves/dumps.hpp"
#include "solver/search/kernel/moves/shortlist.hpp"
#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/rules/rules.hpp"

namespace arcroute {

struct InsertionStyle {
    // Whether an overload costs no more than a visit to a dump.
    bool may_unload = false;
    // Under tight limits, the way to a better plan may need several choices that look bad alone.
    bool is_careless = false;
};

template <class Model>
class Insertion {
    using Cost = typename Model::Cost;
    static constexpr bool has_fleet = Model::has_fleet;

  public:
    struct Place {
        double cost;
        int after = -1, way = -1;
        int type = -1;  // Of the vehicle, where the task opens a fleet's route.
    };

    Insertion(const Model& instance, Routes<Model>& routes, Rules<Model>& rules, Random& random)
        : instance_(instance),
          routes_(routes),
          rules_(rules),
          random_(random),
          dumps_(instance, routes) {}

    // It has no `after` if all cost `limit` or more.
    Place cheapest(int task, const std::vector<int>& holes, double limit, InsertionStyle style) {
        Place best{limit};
        if constexpr (has_fleet) {
            style_ = style;
            routes_differ_ = rules_.consider(task);
        }
        for (int pair = instance_.first_ways[task]; pair < instance_.first_ways[task + 1];
             pair += 2) {
            try_nearby(pair, holes, best);
            if constexpr (has_fleet)
                if (best.cost >= no_cost) try_afar(pair, best);
        }
        return best;
    }

  private:
    static constexpr std::size_t tried_neighbours = 18, touching_neighbours = 4, tried_holes = 8;
    static constexpr std::size_t tried_a_day = 10;  // Where a task has several.
    static constexpr int tried_routes = 8;
    static constexpr double no_cost = 0.5;
    static constexpr double blink = 0.03, careless_blink = 0.5;

    // What ways `pair` and `pair + 1` would add to the gap after a stop.
    auto detours_of(int pair) const {
        const auto &one = instance_.ways[pair], &other = instance_.ways[pair + 1];
        const Cost *to_one = instance_.to(one.entry), *from_one = instance_.from(one.exit);
        const Cost *to_other = instance_.to(other.entry), *from_other = instance_.from(other.exit);
        return [=, this, one = one.cost, other = other.cost](int after) {
            const auto& stop = routes_[after];
            int next = stop.next_entry;
            if constexpr (has_fleet) next += stop.layer;
            return std::array<Cost, 2>{to_one[stop.exit] + one + from_one[next] - stop.gap,
                                       to_other[stop.exit] + other + from_other[next] - stop.gap};
        };
    }

    [[gnu::flatten]] void try_nearby(int pair, const std::vector<int>& holes, Place& best) {
        const int task = instance_.ways[pair].task;
        const Load demand = routes_.demand(task);
        const auto detours = detours_of(pair);
        const auto places = [&](int stop, double penalty) {
            const int before = routes_[stop].prev;
            const auto cost = [&](int after) {
                const auto [first, second] = detours(after);
                return penalty + static_cast<double>(std::min(first, second));
            };
            return std::array<Shortlist::Place, 2>{{{stop, cost(stop)}, {before, cost(before)}}};
        };

        Shortlist list(best.cost, random_.bits());
        int stops[Shortlist::max_places / 2], *end = stops;
        Load full = too_full(demand, best.cost);
        const auto offer = [&](int stop) {
            *end = stop;
            end += routes_.room(stop) > full;
        };

        const auto list_offers = [&] {
            if (has_clock())
                list_by_the_clock(list, stops, end, pair);
            else if (has_fleet && (routes_differ_ || style_.may_unload))
                list.add(stops, end, [&](int stop) {
                    return places(stop,
                                  load_penalty(stop, demand) + rules_.least(routes_[stop].route));
                });
            else
                list.add(stops, end, [&](int stop) {
                    return places(stop, rules_.capacity().penalty(routes_.room(stop), demand));
                });
            end = stops;
        };

        const auto neighbours = candidates(task);
        const std::size_t tried = std::min(neighbours.size(), tried_neighbours);
        const std::size_t touching = std::min(tried, touching_neighbours);
        for (int stop : neighbours.first(touching)) offer(stop);
        list_offers();
        if (list.least() < no_cost) {  // Such places are common.
            choose(list, pair, detours, best, no_cost);
            if (!has_fleet || best.cost < no_cost) return;
        }

        full = too_full(demand, list.least());
        for (int stop : neighbours.subspan(touching, tried - touching)) offer(stop);
        // A long deadhead may pass the task though neither of its ends is near.
        const auto offer_if_open = [&](int stop) {
            if (is_open(stop)) offer(stop);
        };
        for (int hole : std::span(holes).first(std::min(holes.size(), tried_holes)))
            offer_if_open(hole);
        for_some(routes_.depot(0), routes_.count(), offer_if_open);
        if constexpr (has_fleet) {
            if (instance_.has_dumps())
                for_some(instance_.tasks, instance_.stops - instance_.tasks, offer_if_open);
        } else if (static_cast<double>(alone(pair)) < list.least()) {
            if (const int route = routes_.find_empty(); route >= 0) offer(routes_.depot(route));
        }
        list_offers();
        choose(list, pair, detours, best, INFINITY);
    }

    bool has_clock() const {
        if constexpr (has_fleet) return instance_.has_clock;
        return false;
    }

    [[gnu::noinline]] void list_by_the_clock(Shortlist& list, const int* stops, const int* end,
                                             int pair) {
        if constexpr (has_fleet) {
            const Load demand = routes_.demand(instance_.ways[pair].task);
            const auto detours = detours_of(pair);
            list.add(stops, end, [&](int stop) {
                const double penalty = load_penalty(stop, demand) +
                                       (routes_differ_ ? rules_.least(routes_[stop].route) : 0);
                const auto place = [&](int after) {
                    const auto [first, second] = detours(after);
                    return Shortlist::Place{after,
                                            penalty + rules_.clock().least_after(after) +
                                                static_cast<double>(std::min(first, second))};
                };
                return std::array{place(stop), place(routes_[stop].prev)};
            });
        }
    }

    bool is_open([[maybe_unused]] int stop) {
        if constexpr (has_fleet)
            if (instance_.has_days) return rules_.days().is_open(routes_.day_of(stop));
        return true;
    }

    // The task's neighbours, but for those on days that are closed to it.
    std::span<const int> candidates(int task) {
        if constexpr (has_fleet)
            if (instance_.has_days) {
                const std::size_t most = instance_.repeats(task) ? tried_a_day : tried_neighbours;
                std::size_t count = 0;
                for (int stop : instance_.neighbours(task)) {
                    open_[count] = stop;
                    if ((count += is_open(stop)) == most) break;
                }
                return {open_.data(), count};
            }
        return instance_.neighbours(task);
    }

    // A few stops in a row, from among `count` that begin with `first`.
    template <class Function>
    void for_some(int first, int count, Function function) {
        for (int i = std::min(count, tried_routes), at = random_.below(count); i > 0; --i) {
            function(first + at);
            at = at + 1 == count ? 0 : at + 1;
        }
    }

    Cost alone(int pair) const {
        const auto cost = [&](const auto& way) {
            return instance_.to(way.entry)[instance_.depot] + way.cost +
                   instance_.from(way.exit)[instance_.depot];
        };
        return std::min(cost(instance_.ways[pair]), cost(instance_.ways[pair + 1]));
    }

    // Now and then a better place is overlooked (Christiaens and Vanden Berghe's blinks).
    bool blinks() {
        return random_.chance(has_fleet && style_.is_careless ? careless_blink : blink);
    }

    // From the listed places that cost less than `limit`.
    template <class Detours>
    void choose(Shortlist& list, int pair, const Detours& detours, Place& best, double limit) {
        if (blinks()) list.drop_best();
        for (int after; (after = list.after()) >= 0; list.drop_best()) {
            const double listed = list.least();
            if (has_fleet && listed >= std::min(limit, best.cost)) return;
            const auto costs = detours(after);
            const bool flip =
                (costs[1] < costs[0]) | ((costs[1] == costs[0]) & random_.bits() >> 63);
            if constexpr (has_fleet) {
                try_exactly(pair + flip, after, costs[flip], best);
                if (best.cost < listed + no_cost) return;
                if (instance_.ways[pair].entry != instance_.ways[pair + 1].entry)
                    try_exactly(pair + !flip, after, costs[!flip], best);
            } else {
                best = {listed, after, pair + flip};
                return;
            }
        }
    }

    Load too_full(Load demand, double cost) const {
        if (has_fleet && style_.may_unload) return routes_.unrouted_room;
        return rules_.capacity().too_full(demand, cost);
    }

    double load_penalty(int after, Load demand) const {
        const double penalty = rules_.capacity().penalty(routes_.room(after), demand);
        if (has_fleet && style_.may_unload && penalty > 0)
            return std::min(penalty, static_cast<double>(dumps_.best_site(after).first));
        return penalty;
    }

    [[gnu::noinline]] void try_exactly(int way, int after, Cost detour, Place& best) {
        const int task = instance_.ways[way].task, route = routes_[after].route;
        double cost = static_cast<double>(detour) + load_penalty(after, routes_.demand(task));
        if (cost >= best.cost || routes_[after].next == after) return;  // See `try_afar`.
        const auto& stop = routes_[after];
        cost +=
            rules_.added(placement(way, after, routes_.type(route), stop.exit, stop.next_entry));
        if (cost < best.cost) best = {cost, after, way};
    }

    Placement placement(int index, int after, int type, int exit, int entry) const {
        const auto& way = instance_.ways[index];
        Placement at{way.task, index, after, routes_[after].route, type, {}, {}, {}};
        if (instance_.has_spans) {
            at.there = instance_.span(exit, way.entry);
            at.onward = instance_.span(way.exit + instance_.types[type].first_row, entry);
            at.added = at.there + instance_.way_span(index) + at.onward -
                       Span::of(routes_[after].gap_span);
        }
        return at;
    }

    // A new route, with each type of vehicle. And the few routes that may take a task can all be
    // far away.
    void try_afar(int pair, Place& best) {
        const bool is_choosy = instance_.has_bans || instance_.may_miss || instance_.has_days;
        if (instance_.has_beats || (is_choosy && best.after < 0)) {
            const auto detours = detours_of(pair);
            for (int route = 0; route < routes_.count(); ++route)
                for (int after : {routes_.depot(route), routes_[routes_.depot(route)].prev})
                    for (int flip : {0, 1})
                        try_exactly(pair + flip, after, detours(after)[flip], best);
        }
        // No day may win every tie.
        const int types = static_cast<int>(instance_.types.size());
        for (int i = 0, type = instance_.has_days ? random_.below(types) : 0; i < types; ++i) {
            if (!instance_.has_days || rules_.days().is_open(instance_.types[type].day))
                for (int way : {pair, pair + 1}) try_alone(way, type, best);
            type = type + 1 == types ? 0 : type + 1;
        }
    }

    void try_alone(int index, int type_index, Place& best) {
        const auto& way = instance_.ways[index];
        const VehicleType& type = instance_.types[type_index];
        double cost =
            static_cast<double>(Total{instance_.distance(type.start, way.entry)} + way.cost +
                                instance_.distance(way.exit + type.first_row, type.end));
        if (cost >= best.cost) return;
        const auto is_open = [&](int route) {
            return routes_.empty(route) &&
                   (!instance_.has_beats ||
                    instance_.route_beats[route] == instance_.facts[way.task].beat);
        };
        int route = routes_.count() - 1;
        while (route >= 0 && !is_open(route)) --route;
        if (route < 0) return;
        const int depot = routes_.depot(route);
        cost += rules_.capacity().penalty(type.capacity, routes_.demand(way.task)) +
                rules_.added(placement(index, depot, type_index, type.start, type.end));
        if (cost < best.cost && routes_.is_available(type_index) && !blinks())
            best = {cost, depot, index, type_index};
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Rules<Model>& rules_;
    Random& random_;
    Dumps<Model> dumps_;
    InsertionStyle style_;
    bool routes_differ_ = false;
    std::array<int, tried_neighbours> open_{};
};

}  // namespace arcroute
