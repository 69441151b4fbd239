// Anneals the shape of some routes. Cost and broken rules have prices, which adapt so that the
// routes spend what they are allowed and keep coming back within their limits.
//
// Prices and temperatures are in shared junctions. The price of cost starts high, so that the free
// moves come first, and falls as they run out.

#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/districts/exchange.hpp"
#include "solver/districts/reinsertion.hpp"
#include "solver/districts/routes.hpp"

namespace arcroute::districts {

class Annealer {
  public:
    // The routes may add `spare` to their cost, and `spare_plain` to it without its penalties.
    Annealer(Instance instance, const Subnetworks& subnetworks, const std::vector<Route>& routes,
             Amount spare, Amount spare_plain, std::uint64_t seed)
        : instance_(std::move(instance)),
          routes_(instance_, subnetworks, routes),
          random_(seed),
          start_(routes_.effort()),
          spare_(spare),
          spare_plain_(spare_plain),
          task_cost_(std::max(static_cast<double>(start_.cost) / instance_.size(), 1.0)),
          best_(routes),
          best_effort_(start_) {
        routes_.most_cost = start_.cost + spare;
        routes_.cost_price = steady_price_ / task_cost_;
        best_value_ = routes_.keeps_rules() ? value() : too_far;
    }
    Annealer(const Annealer&) = delete;

    // Takes about so many steps, while the annealing goes from one point to another of the way
    // from 0 to 1. To go back is to reheat it.
    void run(int steps, double from, double to) {
        kept_at_ = std::min(kept_at_, from);
        const std::int64_t total = steps * work_a_step;
        for (due_ += total; work() < due_;) {
            const double progress = to - (to - from) * static_cast<double>(due_ - work()) / total;
            routes_.shape.pull = std::pow(first_pull, 1 - std::min(progress / closing, 1.0));
            sweep(hot * std::pow(cold / hot, progress));
            remember_best(progress);
            adapt_cost_price(progress);
            adapt_rule_prices(progress);
        }
    }

    // Those of the best shape that kept the rules and the allowance, or else those given.
    const std::vector<Route>& best() const { return best_; }
    double best_value() const { return best_value_; }
    Effort spent() const { return best_effort_ - start_; }

  private:
    static constexpr std::int64_t work_a_step = 100;
    static constexpr double hot = 7, cold = 0.2;
    // A strong pull to the centres sorts the routes out; a weak one leaves the borders free.
    static constexpr double first_pull = 40;
    // The work on exchanges, against that on reinsertions.
    static constexpr double exchange_work = 1;
    // The chances of moving on to another place, and of staying at one that is on no border.
    static constexpr double jump_chance = 0.1, inner_chance = 0.1;

    // Of the cost of a typical task.
    static constexpr double first_price = 15, least_price = 0.5, most_price = 100;
    // That price answers to the overspending at once, and to its sum over time (a PI controller).
    static constexpr double proportional = 0.7, integral = 0.08;
    // The share of the allowance that it aims to leave, early on and at the end.
    static constexpr double first_margin = 0.17, last_margin = 0.02;
    // From this point of the annealing, prices press harder for routes that can be kept.
    static constexpr double closing = 0.7;
    // Factors on a route's price of excess after a sweep, and what closing adds to the first.
    static constexpr double when_broken = 1.02, when_kept = 0.99, urgency = 0.12;
    // What is added to it for the share of the annealing since all was last within its limits,
    // and the share after which it goes back to the best routes.
    static constexpr double impatience = 0.5, patience = 0.25;
    // With fewer sweeps than these in all, each counts for more.
    static constexpr double least_sweeps = 1000;
    static constexpr double wall = 1e6;

    std::int64_t work() const { return routes_.work() + exchange_.work() + reinsertion_.work(); }
    Effort added() const { return routes_.effort() - start_; }
    Amount overspent() const {
        return std::max(added().cost - spare_, added().cost - added().penalty - spare_plain_);
    }
    double value() {
        return routes_.shape.total() + least_price / task_cost_ * static_cast<double>(added().cost);
    }

    // Mostly one near the last, whose paths are still in the cache.
    int pick_task() {
        if (random_.chance(jump_chance)) {
            do focus_ = random_.below(instance_.size());
            while (!random_.chance(inner_chance) && !routes_.shape.is_on_border(focus_));
        }
        const auto& near = instance_.tasks[focus_].neighbours;
        const int at = random_.below(static_cast<int>(near.size()) + 1);
        return at ? near[at - 1] : focus_;
    }

    void sweep(double temperature) {
        const auto threshold = [&] { return -temperature * std::log(random_.unit()); };
        const double share = 5.0 * instance_.size() + 500;
        for (const double end = work() + share; work() < end;) {
            const int task = pick_task();
            reinsertion_.attempt(task, threshold(), temperature);
        }
        for (const double end = work() + exchange_work * share; work() < end;) {
            const int task = pick_task();
            exchange_.attempt(task, threshold());
        }
        const int one = random_.below(routes_.trip_count());
        const int other = random_.below(routes_.trip_count());
        exchange_.swap_trips(one, other, threshold());
        routes_.shape.recentre();
    }

    void remember_best(double progress) {
        if (!routes_.keeps_rules() || overspent() > 0) return;
        kept_at_ = progress;
        if (const double now = value(); now < best_value_)
            best_ = routes_.read(), best_value_ = now, best_effort_ = routes_.effort();
    }

    void adapt_cost_price(double progress) {
        const double band = std::max(0.01 * static_cast<double>(start_.cost), 5 * task_cost_);
        const double margin =
            std::lerp(first_margin, last_margin, std::min(progress / closing, 1.0));
        double error = std::clamp(static_cast<double>(overspent()) / band + margin, -1.0, 1.0);
        const double now = std::exp(proportional * error);
        if (progress > closing && overspent() > 0) error += 0.25;
        steady_price_ =
            std::clamp(steady_price_ * std::exp(integral * error), least_price, most_price);
        routes_.cost_price = std::max(steady_price_ * now, least_price) / task_cost_;
    }

    // The longer the routes have been outside their limits, the faster the prices rise. Where
    // there is so little slack that they cannot get back, the limits become walls.
    void adapt_rule_prices(double progress) {
        const double pace = std::clamp((progress - last_progress_) * least_sweeps, 1.0, 10.0);
        const double away = progress - kept_at_;
        last_progress_ = progress;
        if (is_walled_) return;
        const double closed = std::max(progress - closing, 0.0) / (1 - closing);
        const double rise = when_broken + urgency * closed + impatience * away;
        for (RouteTotals& route : routes_.totals()) {
            route.price *= std::pow(route.excess > 0 ? rise : when_kept, pace);
            route.price = std::clamp(route.price, 0.05, wall);
        }
        if (away > patience && best_value_ < too_far) {
            routes_.restore(best_);
            for (RouteTotals& route : routes_.totals()) route.price = wall;
            is_walled_ = true;
        }
    }

    const Instance instance_;
    Routes routes_;
    Random random_;
    Exchange exchange_{routes_, random_};
    Reinsertion reinsertion_{routes_, random_};
    const Effort start_;
    const Amount spare_, spare_plain_;
    const double task_cost_;  // With its deadhead, on average.
    double steady_price_ = first_price;
    std::int64_t due_ = work();  // The work that has been asked for.
    int focus_ = 0;
    double last_progress_ = 0, kept_at_ = 0;  // The second, when last within all limits.
    bool is_walled_ = false;
    std::vector<Route> best_;
    Effort best_effort_;
    double best_value_;
};

}  // namespace arcroute::districts
