// The price of breaking a rule. It adapts so that a steady share of the states keeps the rule.

#pragma once

#include <algorithm>
#include <cmath>

namespace arcroute {

class Price {
  public:
    Price(double value, double target_share)
        : value_(value), floor_(value / 1000), target_share_(target_share) {}

    double value() const { return value_; }

    Price per(double units) const { return {value_ / units, target_share_}; }

    void observe(bool feasible) {
        feasible_ += feasible;
        if (++steps_ < period) return;
        starved_ = feasible_ ? 0 : starved_ + 1;
        const double shortfall = target_share_ - static_cast<double>(feasible_) / period;
        value_ = std::clamp(value_ * std::exp(gain * shortfall + urgency * starved_), floor_,
                            std::max(floor_, ceiling));
        steps_ = feasible_ = 0;
    }

  private:
    static constexpr int period = 100;
    static constexpr double gain = 0.1, ceiling = 1e18;
    static constexpr double urgency = 0.01;  // The rise quickens while no state is feasible.

    double value_, floor_, target_share_;
    int steps_ = 0, feasible_ = 0, starved_ = 0;
};

}  // namespace arcroute
