// The price of each unit by which a limit is broken. It adapts so that a steady share of the
// states keeps the limit.

#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "solver/search/kernel/instance.hpp"

namespace arcroute {

struct Pricing {
    std::vector<double> first;  // For each rule that has a price, whether it applies or not.
    double feasible_share;
};

class Price {
  public:
    static constexpr int period = 100;

    // `total` is what so many tasks take of the limit.
    Price(Total total, int tasks)
        : tolerance_(tolerated_tasks * (total / std::max<Total>(tasks, tolerated_tasks) + 1)) {}

    // Where tasks may be left out, any excess is shed with ease.
    void lift_cap() { tolerance_ = std::numeric_limits<Total>::max(); }

    void start_at(double value) {
        value_ = value;
        floor_ = value / 1000;
    }

    double value() const { return value_; }
    double of(Total excess) const { return value_ * static_cast<double>(excess); }

    // At a price that suits a single task, two far routes would merge, and be dear to part again.
    // So the excess may not grow beyond that of a few tasks.
    double rise(Total excess) const {
        return excess > std::max(excess_, tolerance_) ? INFINITY : of(excess - excess_);
    }

    Total excess() const { return excess_; }
    void commit(Total excess) { excess_ = excess; }

    void observe() { kept_ += !excess_; }
    bool was_broken() const { return kept_ < period; }

    // After each period of observations.
    void adapt(double target_share) {
        starved_ = kept_ ? 0 : starved_ + 1;
        const double shortfall = target_share - static_cast<double>(kept_) / period;
        value_ = std::clamp(value_ * std::exp(gain * shortfall + urgency * starved_), floor_,
                            std::max(floor_, ceiling));
        kept_ = 0;
    }

  private:
    static constexpr Total tolerated_tasks = 5;
    static constexpr double ceiling = 1e18, gain = 0.1;
    static constexpr double urgency = 0.01;  // The rise quickens while no state is feasible.

    double value_ = 1, floor_ = 0;
    Total tolerance_, excess_ = 0;
    int kept_ = 0, starved_ = 0;
};

}  // namespace arcroute
