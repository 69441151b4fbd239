// Recreate: puts removed tasks back one by one, each in its cheapest place and way.

#pragma once

#include <vector>

#include "solver/search/kernel/moves/dumps.hpp"
#include "solver/search/kernel/moves/insertion.hpp"
#include "solver/search/kernel/moves/orient.hpp"
#include "solver/search/kernel/moves/revisit.hpp"

namespace arcroute {

template <class Model>
class Recreate {
  public:
    Recreate(const Model& instance, Routes<Model>& routes, Rules<Model>& rules, Random& random)
        : instance_(instance),
          routes_(routes),
          random_(random),
          insertion_(instance, routes, rules, random),
          revisit_(instance, routes, rules, insertion_),
          orient_(instance, routes),
          dumps_(instance, routes) {}

    // Gives up, and returns false, once the insertions cost more than `allowance`.
    bool operator()(std::vector<int>& tasks, const std::vector<int>& holes, double allowance) {
        order(tasks);
        if constexpr (Model::has_fleet) {
            return for_a_fleet(tasks, holes, allowance);
        } else {
            for (int task : tasks) {
                const auto place = insertion_.cheapest(task, holes, allowance, {});
                if (place.after < 0) return false;
                routes_.insert(place.way, place.after);
                allowance -= place.cost;
            }
            orient_(tasks);
            return true;
        }
    }

  private:
    static constexpr double split_chance = 0.15, rough_chance = 0.1, careless_chance = 0.05;

    bool for_a_fleet(std::vector<int>& tasks, const std::vector<int>& holes, double allowance) {
        const auto prize_of = [&](int t) { return static_cast<double>(instance_.facts[t].prize); };
        const InsertionStyle style{instance_.has_dumps() && random_.chance(split_chance),
                                   random_.chance(careless_chance)};
        // New visits to dumps may yet save what the insertions cost.
        if (style.may_unload) allowance = INFINITY;
        if (instance_.may_miss && random_.below(2))
            sort(tasks, [&](int task) { return -prize_of(task); });
        for (int task : tasks) allowance += prize_of(task);
        if (!(instance_.has_days ? revisit_(tasks, holes, allowance, style)
                                 : insert(tasks, holes, allowance, style)))
            return false;
        if (style.may_unload) split_routes(tasks);
        // The cheapest ways are not always the quickest.
        if (!instance_.has_spans || !random_.chance(rough_chance)) orient_(tasks);
        return true;
    }

    // A task that costs more than its prize stays out.
    bool insert(const std::vector<int>& tasks, const std::vector<int>& holes, double allowance,
                InsertionStyle style) {
        for (int task : tasks) {
            const auto prize = static_cast<double>(instance_.facts[task].prize);
            const auto place = insertion_.cheapest(task, holes, std::min(allowance, prize), style);
            if (place.after < 0 && prize >= allowance) return false;
            if (place.type >= 0) routes_.set_type(routes_[place.after].route, place.type);
            if (place.after >= 0) routes_.insert(place.way, place.after);
            allowance -= place.cost;
        }
        return true;
    }

    void split_routes(const std::vector<int>& tasks) {
        for (auto task = tasks.begin(); task != tasks.end(); ++task) {
            const int route = routes_[*task].route;
            const auto shares_route = [&](int other) { return routes_[other].route == route; };
            if (route != routes_.unrouted && std::none_of(tasks.begin(), task, shares_route))
                dumps_.split(route);
        }
    }

    // Heaviest first, farthest first, nearest first or at random, in the ratio 4 : 2 : 1 : 4.
    void order(std::vector<int>& tasks) {
        for (int i = static_cast<int>(tasks.size()); i > 1; --i)
            std::swap(tasks[i - 1], tasks[random_.below(i)]);
        const auto from_depot = [&](int task) {
            return instance_.distance(instance_.depot,
                                      instance_.ways[instance_.first_ways[task]].entry);
        };
        const int rule = random_.below(11);
        if (rule < 4)
            sort(tasks, [&](int task) { return -routes_.demand(task); });
        else if (rule < 6)
            sort(tasks, [&](int task) { return -from_depot(task); });
        else if (rule < 7)
            sort(tasks, from_depot);
    }

    // An insertion sort: the list is short, and ties must keep their random order.
    template <class Key>
    static void sort(std::vector<int>& tasks, Key key) {
        for (std::size_t i = 1; i < tasks.size(); ++i) {
            const int task = tasks[i];
            const auto value = key(task);
            std::size_t j = i;
            for (; j > 0 && value < key(tasks[j - 1]); --j) tasks[j] = tasks[j - 1];
            tasks[j] = task;
        }
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;
    Insertion<Model> insertion_;
    Revisit<Model> revisit_;
    Orient<Model> orient_;
    Dumps<Model> dumps_;
};

}  // namespace arcroute
