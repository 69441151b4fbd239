// A list of indices that only grows until it is cleared. Unlike a vector's, its push is inlined.

#pragma once

#include <span>
#include <vector>

namespace arcroute {

class Log {
  public:
    void push(int item) {
        if (end_ == limit_) [[unlikely]]
            grow();
        *end_++ = item;
    }

    void clear() { end_ = items_.data(); }
    std::span<const int> items() const { return {items_.data(), end_}; }

  private:
    void grow() {
        const std::size_t size = items_.size();
        items_.resize(2 * size + 256);
        end_ = items_.data() + size;
        limit_ = items_.data() + items_.size();
    }

    std::vector<int> items_;
    int *end_ = nullptr, *limit_ = nullptr;
};

}  // namespace arcroute
