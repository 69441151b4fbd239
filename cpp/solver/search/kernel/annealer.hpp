// Simulated annealing over ruin-and-recreate steps and reconnections, under any rules. A problem
// pays only for the rules that it has: see CapacityRules and FleetRules.

#pragma once

#include <cmath>
#include <cstdint>

#include "solver/search/kernel/moves/reconnect.hpp"
#include "solver/search/kernel/moves/ruin.hpp"
#include "solver/search/kernel/rules/price.hpp"
#include "solver/search/kernel/score.hpp"

namespace arcroute {

template <class Rules>
class Annealer {
    using Model = typename Rules::Model;

  public:
    // `start` has no more than `vehicles` routes. It may break the rules.
    template <class Data>
    Annealer(const Data& data, const Sequences& start, int vehicles, Price price,
             std::uint64_t seed)
        : instance_(data),
          routes_(instance_, start, vehicles),
          random_(seed),
          rules_(instance_, routes_, random_, price),
          score_(rules_.score()),
          best_{routes_.stops(), score_},
          latest_(best_) {}

    Annealer(const Annealer&) = delete;

    // Cools geometrically between the two temperatures.
    void run(std::int64_t steps, double hot, double cold) {
        const double cooling = std::pow(cold / hot, 1 / static_cast<double>(steps));
        temperature_ = hot;
        for (std::int64_t step = 0; step < steps; ++step, temperature_ *= cooling) {
            for (int i = 0; i < reconnections; ++i)
                attempt([&](double slack) { return reconnect(slack); });
            attempt([&](double slack) { return ruin_and_recreate(slack); });
            if constexpr (Model::has_fleet) attempt([&](double) { return rules_.rearrange(); });
            if (++since_saved_ >= saving_period && !score_.violation) {
                save(latest_, score_);
                since_saved_ = 0;
            }
            rules_.end_step();
        }
    }

    // The best routes, and recent feasible ones. Both are the best if none was feasible.
    Sequences best() const { return routes_.sequences(best_.stops); }
    Score best_score() const { return best_.score; }
    Sequences latest() const {
        return routes_.sequences(score_.violation ? recent().stops : routes_.stops());
    }
    Score latest_score() const { return score_.violation ? recent().score : score_; }

    double price() const { return rules_.price(); }

  private:
    // For each step. Most are refused at a glance, though less often under a fleet's rules.
    static constexpr int reconnections = Model::has_fleet ? 2 : 10;
    static constexpr int saving_period = 100;

    struct Snapshot {
        std::vector<typename Routes<Model>::Stop> stops;
        Score score;
    };

    // The move is told by how much it may worsen the routes, so that it can give up early.
    template <class Move>
    void attempt(Move move) {
        const double slack = -temperature_ * std::log(static_cast<float>(random_.unit()));
        mark_ = rules_.mark();
        if (!move(slack)) return rules_.rollback();
        rules_.tidy();
        const bool accepted = rules_.rise(mark_) < slack;
        // A low price may keep the annealing from a state that is the best so far.
        const Score score = rules_.score();
        if (score < best_.score) save(best_, score);
        if (!accepted) return rules_.rollback();
        rules_.commit();
        score_ = score;
    }

    bool reconnect(double slack) {
        return reconnect_(random_.below(instance_.tasks), rules_.load_price(),
                          slack + rules_.other_penalties());
    }

    bool ruin_and_recreate(double slack) {
        ruin_(random_.below(instance_.tasks));
        return rules_.recreate(ruin_.removed, ruin_.holes, slack - rules_.rise(mark_));
    }

    const Snapshot& recent() const { return latest_.score.violation ? best_ : latest_; }

    void save(Snapshot& snapshot, Score score) const {
        snapshot.stops = routes_.stops();
        snapshot.score = score;
    }

    Model instance_;
    Routes<Model> routes_;
    Random random_;
    Rules rules_;
    Ruin<Model> ruin_{instance_, routes_, random_};
    Reconnect<Model> reconnect_{instance_, routes_, random_};
    typename Rules::Mark mark_{};
    double temperature_ = 0;
    std::int64_t since_saved_ = 0;
    Score score_;
    Snapshot best_, latest_;
};

}  // namespace arcroute
