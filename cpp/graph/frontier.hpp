// The labels and queue of a Dijkstra search, which restarts in time proportional to its last size.

#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "graph/adjacency.hpp"

namespace arcroute {

class Frontier {
  public:
    static constexpr Distance unreached = std::numeric_limits<Distance>::max();

    explicit Frontier(int nodes) : distance_(nodes, unreached) {}

    void restart(int source) {
        for (int node : reached_) distance_[node] = unreached;
        reached_.clear();
        heap_.clear();
        offer(source, 0);
    }

    // Returns whether `distance` improves the node's label.
    bool offer(int node, Distance distance) {
        if (distance >= distance_[node]) return false;
        if (distance_[node] == unreached) reached_.push_back(node);
        distance_[node] = distance;
        heap_.emplace_back(distance, node);
        std::push_heap(heap_.begin(), heap_.end(), std::greater{});
        return true;
    }

    // Settles the nearest open node if it is closer than `limit`. Otherwise returns -1.
    int pop(Distance limit = unreached) {
        while (!heap_.empty() && heap_.front().first < limit) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
            const auto [distance, node] = heap_.back();
            heap_.pop_back();
            if (distance == distance_[node]) return node;
        }
        return -1;
    }

    Distance operator[](int node) const { return distance_[node]; }

  private:
    std::vector<Distance> distance_;
    std::vector<int> reached_;
    std::vector<std::pair<Distance, int>> heap_;
};

}  // namespace arcroute
