// How good some routes are. The lesser score is the better, field by field.

#pragma once

#include <compare>

#include "solver/search/kernel/instance.hpp"

namespace arcroute {

// A violation is the sum of the shares by which limits are broken, in millionths. A task that is
// wrongly left out or served counts as a hundred whole limits.
inline constexpr Total whole_violation = 1'000'000, gross_violation = 100 * whole_violation;

inline Total share(Total excess, Total limit) {
    if (!excess) return 0;
    const double part =
        static_cast<double>(excess) / static_cast<double>(std::max<Total>(limit, 1));
    return 1 + static_cast<Total>(std::min(part, 1e6) * whole_violation);
}

struct Score {
    Total violation;  // Zero if every rule is kept.
    Total missed;     // The worth of the tasks left out, where that is allowed.
    Total makespan;   // Zero unless it is the objective.
    Total cost;
    Total pauses;  // The time of waits and breaks.

    auto operator<=>(const Score&) const = default;
};

}  // namespace arcroute
