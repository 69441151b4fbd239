// The rules of plain CARP: routes may be overloaded, at a price.
//
// This is the interface that the annealer needs of any rules. They judge the routes, and put
// removed tasks back one by one, each in its cheapest place and way.

#pragma once

#include <vector>

#include "search/insertion.hpp"
#include "search/orient.hpp"
#include "search/price.hpp"
#include "search/score.hpp"

namespace arcroute {

template <class Cost>
class CapacityRules : Insertion<Instance<Cost>> {
    using Base = Insertion<Instance<Cost>>;
    using Base::instance_, Base::routes_, Base::random_;
    using typename Base::Place;

  public:
    using Model = Instance<Cost>;

    // The state before a move.
    struct Mark {
        Total cost;
        Load overload;
    };

    CapacityRules(const Model& instance, Routes<Model>& routes, Random& random, double price)
        : Base(instance, routes, random), orient_(instance, routes), price_(price, 0.15) {}

    Score score() const { return {routes_.overload(), 0, 0, routes_.cost()}; }
    Mark mark() const { return {routes_.cost(), routes_.overload()}; }

    // By how much the routes have got worse since `mark`, at today's prices.
    double rise(const Mark& mark) const {
        return static_cast<double>(routes_.cost() - mark.cost) +
               price_.value() * static_cast<double>(routes_.overload() - mark.overload);
    }

    // What a reconnection may count on: the price of overload, and other penalties to be shed.
    double load_price() const { return price_.value(); }
    double other_penalties() const { return 0; }
    double price() const { return price_.value(); }

    // Gives up, and returns false, once the insertions cost more than `allowance`.
    bool recreate(std::vector<int>& tasks, const std::vector<int>& holes, double allowance) {
        this->order(tasks);
        for (int task : tasks) {
            Place place{allowance};
            for (int pair = instance_.first_ways[task]; pair < instance_.first_ways[task + 1];
                 pair += 2)
                place = cheaper_place(pair, holes, place);
            if (place.after < 0) return false;
            routes_.insert(place.way, place.after);
            allowance -= place.cost;
        }
        orient_(tasks);
        return true;
    }

    void tidy() {}
    void commit() { routes_.commit(); }
    void rollback() { routes_.rollback(); }
    void end_step() { price_.observe(routes_.overload() == 0); }

  private:
    // A place for way `pair` or `pair + 1` that is cheaper than `best`, or else `best`.
    Place cheaper_place(int pair, const std::vector<int>& holes, Place best) {
        const auto &one = instance_.ways[pair], &other = instance_.ways[pair + 1];
        const int task = one.task;
        const Cost *to_one = instance_.to(one.entry), *from_one = instance_.from(one.exit);
        const Cost *to_other = instance_.to(other.entry), *from_other = instance_.from(other.exit);
        const double price = price_.value();
        const Load demand = instance_.demands[task];

        const auto try_after = [&](int after, double penalty) {
            const auto& stop = routes_[after];
            const Cost first = to_one[stop.exit] + one.cost + from_one[stop.next_entry];
            const Cost second = to_other[stop.exit] + other.cost + from_other[stop.next_entry];
            const double cost = penalty + static_cast<double>(std::min(first, second) - stop.gap);
            if (cost < best.cost && !this->blinks()) {
                const bool flip = first == second ? random_.below(2) : second < first;
                best = {cost, after, pair + flip};
            }
        };
        const auto try_beside = [&](int stop) {
            const int route = routes_[stop].route;
            if (route == routes_.unrouted) return;
            const double penalty =
                price * static_cast<double>(routes_.extra_overload(route, demand));
            if (penalty >= best.cost) return;
            try_after(stop, penalty);
            try_after(routes_[stop].prev, penalty);
        };

        if (!this->scan(task, holes, best, try_beside)) return best;

        const int depot = instance_.depot;
        const Cost alone = std::min(to_one[depot] + one.cost + from_one[depot],
                                    to_other[depot] + other.cost + from_other[depot]);
        if (static_cast<double>(alone) < best.cost)
            if (const int route = routes_.find_empty(); route >= 0)
                try_after(routes_.depot(route), 0);
        return best;
    }

    Orient<Model> orient_;
    Price price_;
};

}  // namespace arcroute
