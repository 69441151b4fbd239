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

// Overload, then cost: the lesser score is the better.
using Score = std::pair<Load, Total>;

template <class Cost>
class Annealer {
  public:
    // `start` must serve each task once, with no more than `vehicles` routes. It may be overloaded.
    Annealer(const InstanceData& data, const Sequences& start, int vehicles, double price,
             std::uint64_t seed)
        : instance_(data),
          routes_(instance_, start, vehicles),
          random_(seed),
          price_(price),
          best_{routes_.stops(), score()},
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

    // The best routes, and recent feasible ones. Both are the least overloaded if none was
    // feasible.
    Sequences best() const { return routes_.sequences(best_.stops); }
    Score best_score() const { return best_.score; }
    Sequences latest() const {
        return routes_.sequences(feasible() ? routes_.stops() : recent().stops);
    }
    Score latest_score() const { return feasible() ? score() : recent().score; }

    double price() const { return price_.value(); }

  private:
    static constexpr int reconnections = 2;  // For each step; they cost far less than it does.

    struct Snapshot {
        std::vector<typename Routes<Cost>::Stop> stops;
        Score score;
    };

    // The state before a move, and by how much the move may worsen it.
    struct Threshold {
        Total cost;
        Load overload;
        double slack;
    };

    Score score() const { return {routes_.overload(), routes_.cost()}; }
    const Snapshot& recent() const { return latest_.score.first ? best_ : latest_; }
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
        if (score() < best_.score) save(best_);
    }

    void save(Snapshot& snapshot) const {
        snapshot.stops = routes_.stops();
        snapshot.score = score();
    }

    Instance<Cost> instance_;
    Routes<Cost> routes_;
    Random random_;
    Ruin<Cost> ruin_{instance_, routes_, random_};
    Recreate<Cost> recreate_{instance_, routes_, random_};
    Orient<Cost> orient_{instance_, routes_};
    Reconnect<Cost> reconnect_{instance_, routes_, random_};
    Price price_;
    Snapshot best_, latest_;
};

}  // namespace arcroute
