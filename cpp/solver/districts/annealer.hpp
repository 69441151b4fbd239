// Anneals the shape of some routes. Cost and broken rules have prices, which adapt so that the
// routes spend what they are allowed and keep coming back within their limits.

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
    Annealer(Instance instance, std::span<const Subnetwork* const> subnetworks,
             const std::vector<Route>& routes, Amount spare, Amount spare_plain, std::uint64_t seed)
        : instance_(std::move(instance)),
          routes_(instance_, subnetworks, routes),
          random_(seed),
          start_(routes_.effort()),
          spare_(spare),
          spare_plain_(spare_plain),
          best_(routes),
          best_effort_(start_) {
        scale_ = std::max(static_cast<double>(start_.cost) / instance_.size(), 1.0);
        routes_.most_cost = start_.cost + spare * (1 - ramp);
        routes_.cost_price = base_ / scale_;
        for (RouteTotals& route : routes_.totals()) route.price = 1;
        best_value_ = routes_.keeps_rules() ? value() : too_far;
    }
    Annealer(const Annealer&) = delete;

    // Takes about so many steps, while the annealing goes from one point to another of the way
    // from 0 to 1.
    void run(std::int64_t steps, double from, double to) {
        const std::int64_t first = work(), total = steps * work_a_step;
        for (std::int64_t done = 0; done < total; done = work() - first) {
            const double progress = from + (to - from) * static_cast<double>(done) / total;
            sweep(hot * std::pow(cold / hot, progress));
            adapt_prices(progress);
        }
        if (verbose) {
            int shared = 0;
            for (int j = 0; j < instance_.junctions; ++j) {
                bool s = false;
                for (int t : routes_.shape.at(j)) s |= routes_.shape.route(t) != routes_.shape.route(routes_.shape.at(j)[0]);
                shared += s;
            }
            double p = 0; int br = 0; for (auto& r : routes_.totals()) p += r.price, br += r.excess > 0;
            std::printf("%.2f sh %.1f%% val %.0f best %.0f cost %+.2f%% price %.2f rule %.2f br %d re %ld/%ld ex %ld/%ld\n", to, 100.0 * shared / instance_.junctions, value(), best_value_, 100.0 * added().cost / start_.cost, routes_.cost_price * scale_, p / routes_.totals().size(), br, st[0], st[1], st[2], st[3]);
            for (auto& x : exchange_.st) std::printf(" %ld/%ld", x[0], x[1]), x[0] = x[1] = 0;
            st[0] = st[1] = st[2] = st[3] = 0;
        }
    }

    // Those of the best shape that kept the rules and the allowance, or else those given.
    const std::vector<Route>& best() const { return best_; }
    double best_value() const { return best_value_; }
    Effort spent() const { return best_effort_ - start_; }

  private:
    static constexpr std::int64_t work_a_step = 100;
    const double hot = knob("HOT", 6), cold = knob("COLD", 0.5), ramp = knob("RAMP", 0), steep = knob("STEEP", 0.7), mix = knob("MIX", 2),
                 least_cost_price = knob("LEAST", 0.5), inner = knob("INNER", 0.1), up = knob("UP", 1.02), down = knob("DOWN", 0.99), over = knob("OVER", 0), gain = knob("GAIN", 0.08);
    const bool verbose = knob("V", 0);
    double base_ = knob("P0", 15);
    double pull = knob("PULL", 0), tol = knob("TOL", 0), rampend = knob("END", 0.7), ceil = knob("CEIL", 0), below = knob("BELOW", 0.15), tmax = knob("TMAX", 4); int task_ = 0; double jump = knob("JUMP", 0.1);
    long st[4] = {};

    std::int64_t work() const { return routes_.work() + exchange_.work() + reinsertion_.work(); }
    Effort added() const { return routes_.effort() - start_; }
    Amount overspent() const {
        return std::max(added().cost - spare_, added().cost - added().penalty - spare_plain_);
    }
    double value() {
        return routes_.shape.total() + least_cost_price / scale_ * static_cast<double>(added().cost);
    }

    // Mostly one near the last, whose paths are still in the cache.
    int pick_task() {
        if (random_.chance(jump)) {
            do task_ = random_.below(instance_.size());
            while (!random_.chance(inner) && !routes_.shape.is_on_border(task_));
        }
        const auto& near = instance_.tasks[task_].neighbours;
        const int at = random_.below(static_cast<int>(near.size()) + 1);
        return at ? near[at - 1] : task_;
    }

    void sweep(double temperature) {
        const auto threshold = [&] { return -temperature * std::log(random_.unit()); };
        const std::int64_t share = 5 * std::int64_t{instance_.size()} + 2000;
        for (const auto end = work() + share; work() < end;)
            st[0] += reinsertion_.attempt(pick_task(), threshold()), ++st[1];
        for (const auto end = work() + mix * share; work() < end;)
            st[2] += exchange_.attempt(pick_task(), threshold()), ++st[3];
        const int trips = routes_.trip_count();
        exchange_.swap_trips(random_.below(trips), random_.below(trips), threshold());

        routes_.shape.recentre();
        if (!routes_.keeps_rules() || overspent() > 0) return;
        if (const double now = value(); now < best_value_)
            best_ = routes_.read(), best_value_ = now, best_effort_ = routes_.effort();
    }

    void adapt_prices(double progress) {
        const double band = std::max(0.01 * start_.cost, 5 * scale_), left = std::max(0.0, 1 - progress / rampend);
        const double held = spare_ * ramp * left;
        routes_.most_cost = start_.cost + spare_ - held + ceil * spare_ * left;
        const double excess = std::clamp((overspent() + held) / band + below * (0.15 + left), -1.0, 1.0);
        routes_.shape.pull = 1 + pull * left * left;
        const double push = overspent() > 0 && left < 0.3 ? 0.02 : 0;
        base_ = std::clamp(base_ * std::exp(gain * excess + push), least_cost_price, 100.0);
        const double before = routes_.cost_price;
        routes_.cost_price = std::max(base_ * std::exp(steep * excess), least_cost_price) / scale_;
        for (RouteTotals& route : routes_.totals())
            route.price = std::clamp(route.price * routes_.cost_price / before * (route.excess > tol * left * instance_.size() / routes_.totals().size() ? up + 0.3 * std::max(0.0, progress - 0.6) : down), 0.05, 1e6);
    }

    const Instance instance_;
    Routes routes_;
    Random random_;
    Exchange exchange_{routes_, random_};
    Reinsertion reinsertion_{routes_, random_};
    const Effort start_;
    const Amount spare_, spare_plain_;
    double scale_;  // The cost of a task and its deadhead.
    std::vector<Route> best_;
    Effort best_effort_;
    double best_value_;
};

}  // namespace arcroute::districts
