// The rules of a fleet, behind the interface of CapacityRules. Each limit may be broken at a
// price of its own. A task is left out where no vehicle may take it, or where that is cheaper.

#pragma once

#include <vector>

#include "solver/search/kernel/moves/insertion.hpp"
#include "solver/search/kernel/moves/orient.hpp"
#include "solver/search/kernel/moves/rearrange.hpp"
#include "solver/search/kernel/rules/price.hpp"
#include "solver/search/kernel/rules/route_totals.hpp"
#include "solver/search/kernel/score.hpp"

namespace arcroute {

template <class Cost>
class FleetRules : Insertion<FleetInstance<Cost>> {
    using Base = Insertion<FleetInstance<Cost>>;
    using Base::instance_, Base::routes_, Base::random_;
    using typename Base::Place;

  public:
    using Model = FleetInstance<Cost>;

    // The state before a move, and in `penalties` the price of its broken rules.
    struct Mark {
        Total cost;
        double others, penalties;
        double imbalance;  // The most that evening out the routes could save.
    };

    // `price` is that of breaking a limit by as much as an average task takes of it.
    FleetRules(const Model& instance, Routes<Model>& routes, Random& random, Price price)
        : Base(instance, routes, random),
          totals_(instance, routes),
          orient_(instance, routes),
          rearrange_(instance, routes, random) {
        Span spans;
        double demand = 0;
        for (int task = 0; task < instance.tasks; ++task) {
            const int way = instance.first_ways[task];
            const auto near = instance.neighbours(task);
            const int entry =
                instance.ways[instance.first_ways[near.empty() ? task : near.back()]].entry;
            const Span reach = instance.span(instance.ways[way].exit, entry);
            spans = spans + instance.way_spans[way] + Span{reach.time / 8, reach.distance / 8};
            demand += static_cast<double>(instance.demands[task]);
            illegal_price_ = std::max(illegal_price_, 2 * instance.facts[task].prize);
            all_worth_ += instance.facts[task].worth;
        }
        const double time = static_cast<double>(spans.time);
        for (double sum : {demand, time, static_cast<double>(spans.distance), time}) {
            units_.push_back(std::max(sum / instance.tasks, 1.0));
            prices_.push_back(price.per(units_.back()));
        }
    }

    Score score() const {
        Score score{0, all_worth_, 0, routes_.cost()};
        for (int route = 0; route < routes_.count(); ++route) {
            const Account& account = totals_.accounts()[route];
            const VehicleType& type = instance_.types[routes_.type(route)];
            score.violation += share(account.excess[overload], type.capacity) +
                               share(account.excess[overtime], type.limit.time) +
                               share(account.excess[overdistance], type.limit.distance) +
                               share(account.latest, account.span.time) +
                               account.illegal * gross_violation;
            score.missed -= account.worth;
            score.cost += std::llround(instance_.spread_weight * Account::spread(account.moments));
        }
        if (instance_.makespan_weight > 0) score.makespan = makespan();
        if (!instance_.may_miss)
            score.violation += gross_violation * std::exchange(score.missed, 0);
        return score;
    }

    // Prices change only between steps, so the last mark holds until then or until a commit.
    Mark mark() {
        if (!std::exchange(marked_, true)) mark_ = measure();
        return mark_;
    }

    double rise(const Mark& mark) {
        totals_.settle();
        const Mark now = measure();
        return static_cast<double>(now.cost - mark.cost) + (now.others - mark.others) +
               (now.penalties - mark.penalties);
    }

    double load_price() const { return 0; }
    // Few reconnections shed any, and judging one takes a walk of its routes.
    double other_penalties() { return random_.below(16) ? 0 : mark_.penalties + mark_.imbalance; }
    double price() const { return prices_[overload].value() * units_[overload]; }

    bool recreate(std::vector<int>& tasks, const std::vector<int>& holes, double allowance) {
        splitting_ = instance_.has_dumps() && random_.chance(split_chance);
        // New visits to dumps may yet save what the insertions cost.
        if (splitting_) allowance = INFINITY;
        careless_ = random_.chance(careless_chance);
        this->order(tasks);
        if (instance_.may_miss && random_.below(2))
            this->sort(tasks, [&](int task) { return -instance_.facts[task].prize; });
        for (int task : tasks) allowance += instance_.facts[task].prize;
        for (int task : tasks) {
            const double prize = instance_.facts[task].prize;
            const Choice choice = cheapest(task, holes, std::min(allowance, prize));
            if (choice.after < 0 && prize >= allowance) return false;
            if (choice.after >= 0) insert(task, choice);
            allowance -= choice.cost;
        }
        // The cheapest ways are not always the quickest.
        if (!random_.chance(rough_chance)) orient_(tasks);
        if (splitting_) split_routes(tasks);
        return true;
    }

    bool rearrange() { return random_.chance(rearrange_chance) && rearrange_(); }
    void tidy() { rearrange_.drop_idle_dumps(); }

    void commit() {
        totals_.commit();
        routes_.commit();
        marked_ = false;
    }

    void rollback() {
        totals_.rollback();
        routes_.rollback();
    }

    void end_step() {
        for (int rule = 0; rule < priced_rules; ++rule) {
            const double before = prices_[rule].value();
            prices_[rule].observe(std::ranges::none_of(
                totals_.accounts(), [&](auto& a) { return a.excess[rule] > 0; }));
            marked_ &= prices_[rule].value() == before;
        }
    }

  private:
    static constexpr double split_chance = 0.15, rearrange_chance = 0.2, rough_chance = 0.1;
    static constexpr double careless_chance = 0.05;

    struct Choice : Place {
        int type = -1;  // Of the vehicle, where the task opens a route.
        Span added{};
    };

    static Total share(Total excess, Total limit) {
        if (!excess) return 0;
        const double part =
            static_cast<double>(excess) / static_cast<double>(std::max<Total>(limit, 1));
        return 1 + static_cast<Total>(std::min(part, 1e6) * whole_violation);
    }

    // Under tight limits, the way to a better plan may need several choices that look bad alone.
    bool overlooks() { return careless_ ? random_.below(2) : this->blinks(); }

    Total makespan() const {
        Total longest = 0;
        for (const Account& account : totals_.accounts())
            longest = std::max(longest, account.span.time);
        return longest;
    }

    Mark measure() const {
        Mark mark{routes_.cost(), 0, 0, 0};
        Total time = 0;
        for (const Account& account : totals_.accounts()) {
            for (int rule = 0; rule < priced_rules; ++rule)
                mark.penalties += priced(rule, account.excess[rule]);
            mark.penalties += static_cast<double>(account.illegal) * illegal_price_;
            mark.others -= account.prize;
            if (instance_.spread_weight > 0)
                mark.others += instance_.spread_weight * Account::spread(account.moments);
            time += account.span.time;
        }
        if (instance_.makespan_weight > 0) {
            mark.others += instance_.makespan_weight * static_cast<double>(makespan());
            mark.imbalance = instance_.makespan_weight *
                             static_cast<double>(makespan() - time / routes_.count());
        }
        return mark;
    }

    double priced(int rule, Total excess) const {
        return prices_[rule].value() * static_cast<double>(excess);
    }

    // By how much more than before `value + added` exceeds `limit`.
    static Total further(Total value, Total added, Total limit) {
        return RouteTotals<Model>::above(value + added, limit) -
               RouteTotals<Model>::above(value, limit);
    }

    // Of making a route longer.
    double stretch_cost(const Span& span, const Span& added, const VehicleType& type) const {
        return priced(overtime, further(span.time, added.time, type.limit.time)) +
               priced(overdistance, further(span.distance, added.distance, type.limit.distance)) +
               instance_.makespan_weight *
                   static_cast<double>(further(span.time, added.time, longest_));
    }

    double spread_cost(int route, int task) const {
        if (instance_.spread_weight <= 0) return 0;
        Moments sums = totals_.accounts()[route].moments;
        const double before = Account::spread(sums);
        for (int i = 0; i < 4; ++i) sums[i] += instance_.facts[task].moments[i];
        return instance_.spread_weight * (Account::spread(sums) - before);
    }

    bool belongs(int task, int route) const {
        return !instance_.has_beats || instance_.route_beats[route] == instance_.facts[task].beat;
    }

    Choice cheapest(int task, const std::vector<int>& holes, double limit) {
        Choice best{{limit}};
        if (instance_.makespan_weight > 0) longest_ = makespan();
        const auto try_beside = [&](int stop) {
            const int route = routes_[stop].route;
            if (route == routes_.unrouted || routes_.empty(route) || !belongs(task, route) ||
                !instance_.allows(routes_.type(route), task))
                return;
            const double spread = spread_cost(route, task);
            totals_.prepare(route);
            try_after(task, stop, spread, best);
            try_after(task, routes_[stop].prev, spread, best);
        };
        if (!this->scan(task, holes, best, try_beside)) return best;
        // The few routes that may take a task can all be far away.
        if (instance_.has_beats || best.after < 0)
            for (int route = 0; route < routes_.count(); ++route) try_beside(routes_.depot(route));
        try_alone(task, best);
        return best;
    }

    void try_after(int task, int after, double base, Choice& best) {
        const auto& stop = routes_[after];
        const VehicleType& type = instance_.types[routes_.type(stop.route)];
        double load = priced(
            overload, further(totals_.trip_load(after), instance_.demands[task], type.capacity));
        if (load > 0 && splitting_)
            load = std::min(load, static_cast<double>(rearrange_.best_site(after).first));
        if (base + load >= best.cost) return;

        const int first = instance_.first_ways[task],
                  count = instance_.first_ways[task + 1] - first;
        for (int i = 0; i < count; ++i) {
            const int index = first + (i ^ flip_);
            const auto& way = instance_.ways[index];
            const int exit = way.exit + type.first_row;
            const Total detour = Total{instance_.to(way.entry)[stop.exit]} + way.cost +
                                 instance_.distance(exit, stop.next_entry) - stop.gap;
            double cost = base + load + static_cast<double>(detour);
            if (cost >= best.cost) continue;

            const Span served = instance_.span(stop.exit, way.entry) + instance_.way_spans[index];
            const Span added = served + instance_.span(exit, stop.next_entry) - totals_.gap(after);
            cost += stretch_cost(totals_.accounts()[stop.route].span, added, type);
            if (totals_.has_deadlines()) {
                const auto& outlook = totals_.outlook(after);
                cost += priced(lateness, RouteTotals<Model>::above(outlook.clock + served.time,
                                                                   instance_.facts[task].deadline) +
                                             RouteTotals<Model>::above(added.time, outlook.slack) +
                                             outlook.late * added.time);
            }
            if (cost < best.cost && !overlooks()) best = {{cost, after, index}, -1, added};
        }
    }

    void try_alone(int task, Choice& best) {
        int route = routes_.count() - 1;
        while (route >= 0 && !(routes_.empty(route) && belongs(task, route))) --route;
        for (int index = 0; route >= 0 && index < std::ssize(instance_.types); ++index) {
            if (!instance_.allows(index, task)) continue;
            const VehicleType& type = instance_.types[index];
            for (int w = instance_.first_ways[task]; w < instance_.first_ways[task + 1]; ++w) {
                const auto& way = instance_.ways[w];
                const int exit = way.exit + type.first_row;
                double cost = static_cast<double>(Total{instance_.distance(type.start, way.entry)} +
                                                  way.cost + instance_.distance(exit, type.end));
                if (cost >= best.cost) continue;
                const Span served = instance_.span(type.start, way.entry) + instance_.way_spans[w];
                cost += stretch_cost({}, served + instance_.span(exit, type.end), type) +
                        priced(overload,
                               RouteTotals<Model>::above(instance_.demands[task], type.capacity)) +
                        priced(lateness, RouteTotals<Model>::above(served.time,
                                                                   instance_.facts[task].deadline));
                if (cost < best.cost && rearrange_.is_available(index) && !overlooks())
                    best = {{cost, routes_.depot(route), w}, index};
            }
        }
    }

    void insert(int task, const Choice& choice) {
        if (choice.type >= 0) routes_.set_type(routes_[choice.after].route, choice.type);
        routes_.insert(choice.way, choice.after);
        if (choice.type >= 0)
            totals_.update();
        else
            totals_.book(task, choice.added);
        flip_ = random_.below(2);
    }

    void split_routes(const std::vector<int>& tasks) {
        for (auto task = tasks.begin(); task != tasks.end(); ++task) {
            const int route = routes_[*task].route;
            const auto shares_route = [&](int other) { return routes_[other].route == route; };
            if (route != routes_.unrouted && std::none_of(tasks.begin(), task, shares_route))
                rearrange_.split(route);
        }
    }

    RouteTotals<Model> totals_;
    Orient<Model> orient_;
    Rearrange<Model> rearrange_;
    std::vector<Price> prices_;
    std::vector<double> units_;
    Total all_worth_ = 0, longest_ = 0;
    double illegal_price_ = 1;  // More than any task is worth.
    Mark mark_{};
    bool marked_ = false, splitting_ = false, careless_ = false;
    int flip_ = 0;  // Which way of a pair wins a tie.
};

}  // namespace arcroute
