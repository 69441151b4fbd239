// The load of each trip. Every problem has this rule, so an insertion asks it of every place.

#pragma once

#include <numeric>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model>
class Capacity : public Rule<Model> {
    using Rule<Model>::instance_, Rule<Model>::routes_;

  public:
    Capacity(const Model& instance, const Routes<Model>& routes)
        : Rule<Model>(instance, routes, true), price_(total(), instance.tasks) {}

    static constexpr bool applies = true;

    Load total() const {
        return std::accumulate(instance_.demands.begin(), instance_.demands.end(), Load{0});
    }

    double rise() const { return price_.rise(routes_.overload()); }
    bool is_kept() const { return !routes_.overload(); }
    void commit() { price_.commit(routes_.overload()); }
    Price* price() { return &price_; }

    void add_to(Score& score) const {
        if constexpr (!Model::has_fleet) {
            score.violation += routes_.overload();
        } else if (routes_.overload()) {
            for (int stop = instance_.tasks; stop < routes_.depot(routes_.count()); ++stop)
                if (const int route = routes_[stop].route; route != routes_.unrouted)
                    score.violation += share(above(0, routes_.room(stop)), routes_.capacity(route));
        }
    }

    // Of a trip with so much room.
    double penalty(Load room) const { return price_.of(above(0, room)); }

    // What `demand` adds to that.
    double penalty(Load room, Load demand) const {
        return price_.of(std::min(above(demand, room), demand));
    }

    // The overload whose penalty is `cost`.
    Load affordable(double cost) const {
        return static_cast<Load>(std::min(cost / price_.value(), 0x1p60));
    }

    // The most room with which the penalty for `demand` still reaches `cost`.
    Load too_full(Load demand, double cost) const {
        const double affordable = cost / price_.value();
        return affordable > static_cast<double>(demand)
                   ? routes_.unrouted_room
                   : demand - 1 - static_cast<Load>(std::max(affordable, 0.0));
    }

  private:
    Price price_;
};

}  // namespace arcroute
