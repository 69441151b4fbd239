// Simulated annealing over ruin-and-recreate steps and reconnections, under any rules.

#pragma once

#include <cmath>
#include <cstdint>

#include "solver/search/kernel/moves/rearrange.hpp"
#include "solver/search/kernel/moves/reconnect.hpp"
#include "solver/search/kernel/moves/recreate.hpp"
#include "solver/search/kernel/moves/ruin.hpp"

namespace arcroute {

template <class Model>
class Annealer {
  public:
    // `start` has no more than `vehicles` routes. It may break the rules.
    template <class Data>
    Annealer(const Data& data, const Sequences& start, int vehicles, const Pricing& pricing,
             std::uint64_t seed)
        : instance_(data),
          routes_(instance_, start, vehicles),
          random_(seed),
          rules_(instance_, routes_, pricing),
          best_{routes_.stops(), rules_.score()},
          latest_(best_) {}

    Annealer(const Annealer&) = delete;

    // Cools geometrically between the two temperatures. While trips have leeway beyond their
    // capacity, no state counts as the best or the latest.
    void run(std::int64_t steps, double hot, double cold, Load leeway) {
        routes_.set_leeway(leeway);
        rules_.commit();
        const double cooling = std::pow(cold / hot, 1 / static_cast<double>(steps));
        temperature_ = hot;
        for (std::int64_t step = 0; step < steps; ++step, temperature_ *= cooling) {
            for (int i = 0; i < reconnections_; ++i)
                attempt([&](double slack) { return reconnect_(random_task(), slack); });
            attempt([&](double slack) {
                ruin_(random_task());
                return recreate_(ruin_.removed, ruin_.holes, slack - rules_.rise());
            });
            if constexpr (Model::has_fleet)
                if (random_.chance(rearrange_chance)) attempt([&](double) { return rearrange_(); });
            if (++since_saved_ >= saving_period) save_latest();
            rules_.end_step();
        }
        save_latest();
    }

    // The best routes, and recent feasible ones. Both are the best if none was feasible.
    Sequences best() const { return routes_.sequences(best_.stops); }
    Score best_score() const { return best_.score; }
    Sequences latest() const { return routes_.sequences(recent().stops); }
    Score latest_score() const { return recent().score; }

    std::vector<double> prices() const { return rules_.prices(); }

  private:
    static constexpr double rearrange_chance = 0.2;
    static constexpr int saving_period = 100;

    struct Snapshot {
        std::vector<typename Routes<Model>::Stop> stops;
        Score score;
    };

    // For each step. Most are refused at a glance, but few while routes are overfull, as they
    // mostly are where tasks may be left out. Few succeed between windows, or across days.
    int reconnections() const {
        if constexpr (Model::has_fleet) {
            if (instance_.may_miss) return 3;
            int held = 0;
            for (int task = 0; task < instance_.tasks; ++task)
                held += instance_.has_hours(task) || instance_.repeats(task);
            return 20 - 15 * held / instance_.tasks;
        }
        return 30;
    }

    int random_task() { return random_.below(instance_.tasks); }

    // The move is told by how much it may worsen the routes, so that it can give up early.
    template <class Move>
    void attempt(Move move) {
        const double slack = -temperature_ * std::log(static_cast<float>(random_.unit()));
        if (!move(slack)) return routes_.rollback();
        if (!rules_.are_legal()) return routes_.rollback();
        if (instance_.has_dumps()) dumps_.drop_idle();
        // A low price may keep the annealing from a state that is the best so far.
        if (!routes_.leeway() && (best_.score.violation || rules_.are_kept()))
            if (const Score score = rules_.score(); score < best_.score) save(best_, score);
        rules_.rise() < slack ? rules_.commit() : routes_.rollback();
    }

    void save_latest() {
        if (routes_.leeway() || !rules_.are_kept()) return;
        save(latest_, rules_.score());
        since_saved_ = 0;
    }

    const Snapshot& recent() const { return latest_.score.violation ? best_ : latest_; }

    void save(Snapshot& snapshot, Score score) const {
        snapshot.stops = routes_.stops();
        snapshot.score = score;
    }

    Model instance_;
    Routes<Model> routes_;
    Random random_;
    Rules<Model> rules_;
    Ruin<Model> ruin_{instance_, routes_, random_};
    Recreate<Model> recreate_{instance_, routes_, rules_, random_};
    Reconnect<Model> reconnect_{instance_, routes_, rules_, random_};
    Rearrange<Model> rearrange_{instance_, routes_, random_};
    Dumps<Model> dumps_{instance_, routes_};
    const int reconnections_ = reconnections();
    double temperature_ = 0;
    std::int64_t since_saved_ = 0;
    Snapshot best_, latest_;
};

}  // namespace arcroute
