// Simulated annealing over ruin-and-recreate steps and reconnections. Routes may be overloaded,
// at a price.

#pragma once

#include <cmath>
#include <cstdint>

#include "search/orient.hpp"
#include "search/price.hpp"
#include "search/reconnect.hpp"
#include "search/recreate.hpp"
#include "search/ruin.hpp"

namespace arcroute {

template <class Cost>
class Annealer {
  public:
    // `start` must serve each task once, within the capacity.
    Annealer(const InstanceData& data, const Sequences& start, double price, std::uint64_t seed)
        : instance_(data),
          routes_(instance_, start, static_cast<int>(start.size() + start.size() / 16 + 2)),
          random_(seed),
          price_(price),
          start_cost_(routes_.cost()),
          best_{routes_.stops(), routes_.cost()},
          latest_(best_) {}

    Annealer(const Annealer&) = delete;

    // Cools geometrically between the two temperatures.
    void run(std::int64_t steps, double hot, double cold) {
        const double cooling = std::pow(cold / hot, 1 / static_cast<double>(steps));
        double temperature = hot;
        for (std::int64_t step = 0; step < steps; ++step, temperature *= cooling) {
            for (int i = 0; i < reconnections; ++i) reconnect(temperature);
            ruin_and_recreate(temperature);
            if (feasible() && !price_.seen_feasible()) save(latest_);
            price_.observe(feasible());
        }
    }

    // The best and the most recent feasible routes, and what each saves on the start.
    Sequences best() const { return routes_.sequences(best_.stops); }
    Total best_saving() const { return start_cost_ - best_.cost; }
    Sequences latest() const {
        return routes_.sequences(feasible() ? routes_.stops() : latest_.stops);
    }
    Total latest_saving() const {
        return start_cost_ - (feasible() ? routes_.cost() : latest_.cost);
    }

    double price() const { return price_.value(); }

  private:
    static constexpr int reconnections = 2;  // For each step; they cost far less than it does.

    struct Snapshot {
        std::vector<typename Routes<Cost>::Stop> stops;
        Total cost;
    };

    // The state before a move, and by how much the move may worsen it.
    struct Threshold {
        Total cost;
        Load overload;
        double slack;
    };

    bool feasible() const { return routes_.overload() == 0; }

    Threshold draw_threshold(double temperature) {
        return {routes_.cost(), routes_.overload(),
                -temperature * std::log(static_cast<float>(random_.unit()))};
    }

    double allowance(const Threshold& threshold) const {
        return threshold.slack - static_cast<double>(routes_.cost() - threshold.cost) -
               price() * static_cast<double>(routes_.overload() - threshold.overload);
    }

    void reconnect(double temperature) {
        const Threshold threshold = draw_threshold(temperature);
        if (reconnect_(random_.below(instance_.tasks), price(), threshold.slack))
            conclude(allowance(threshold) > 0);
    }

    void ruin_and_recreate(double temperature) {
        const Threshold threshold = draw_threshold(temperature);
        ruin_(random_.below(instance_.tasks));
        const bool whole = recreate_(ruin_.removed, ruin_.holes, price(), allowance(threshold));
        if (whole) orient_(ruin_.removed);
        conclude(whole && allowance(threshold) > 0);
    }

    void conclude(bool accepted) {
        if (!accepted) return routes_.rollback();
        routes_.commit();
        if (feasible() && routes_.cost() < best_.cost) save(best_);
    }

    void save(Snapshot& snapshot) const {
        snapshot.stops = routes_.stops();
        snapshot.cost = routes_.cost();
    }

    Instance<Cost> instance_;
    Routes<Cost> routes_;
    Random random_;
    Ruin<Cost> ruin_{instance_, routes_, random_};
    Recreate<Cost> recreate_{instance_, routes_, random_};
    Orient<Cost> orient_{instance_, routes_};
    Reconnect<Cost> reconnect_{instance_, routes_, random_};
    Price price_;
    Total start_cost_;
    Snapshot best_, latest_;
};

}  // namespace arcroute
