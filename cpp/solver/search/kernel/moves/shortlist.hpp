// Finds the cheapest of a few dozen places to insert a task, without a branch on any cost.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace arcroute {

class Shortlist {
  public:
    static constexpr int max_places = 256;

    // Only places cheaper than `limit` count. Ties fall by `noise`.
    Shortlist(double limit, std::uint64_t noise)
        : noise_(static_cast<std::int64_t>(noise & index_mask)),
          limit_(key(std::max(limit, -0.5 * offset), 0) & ~index_mask),
          best_(limit_) {}

    struct Place {
        int after;
        double cost;
    };

    // `places` gives the two places beside a stop.
    template <class Places>
    void add(const int* stops, const int* end, Places places) {
        std::int64_t best = best_;
        int count = count_;
        for (; stops != end; ++stops)
            for (const Place& place : places(*stops)) {
                afters_[count] = place.after;
                best = std::min(best, keys_[count] = key(place.cost, count));
                ++count;
            }
        best_ = best;
        count_ = count;
    }

    // The second best place becomes the best.
    void drop_best() {
        const int dropped = after();
        best_ = limit_;
        for (int i = 0; i < count_; ++i)
            best_ = std::min(best_, keys_[i] = afters_[i] == dropped ? limit_ : keys_[i]);
    }

    double least() const { return std::bit_cast<double>(best_ & ~index_mask) - offset; }
    // The stop after which the best place lies, or -1.
    int after() const { return best_ < limit_ ? afters_[(best_ ^ noise_) & index_mask] : -1; }

  private:
    static constexpr std::int64_t index_mask = max_places - 1;
    static constexpr double offset = 1024;  // Where distances are rounded, a detour may save.

    // Positive doubles order as their bits do, and the last few bits are free for an index.
    std::int64_t key(double cost, int index) const {
        return (std::bit_cast<std::int64_t>(cost + offset) & ~index_mask) | (index ^ noise_);
    }

    const std::int64_t noise_, limit_;
    std::int64_t best_;
    int count_ = 0;
    int afters_[max_places];
    std::int64_t keys_[max_places];
};

}  // namespace arcroute
