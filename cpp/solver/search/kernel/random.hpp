// Random numbers that are the same with every standard library (SplitMix64, Steele et al.).

#pragma once

#include <cstdint>

namespace arcroute {

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t bits() {
        std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    // In [0, limit).
    int below(int limit) { return static_cast<int>(((bits() >> 32) * limit) >> 32); }

    // In (0, 1].
    double unit() {
        return static_cast<double>(static_cast<std::int64_t>(bits() >> 11) + 1) * 0x1p-53;
    }

    bool chance(double probability) { return unit() <= probability; }

  private:
    std::uint64_t state_;
};

}  // namespace arcroute
