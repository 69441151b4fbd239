// The labels and queue of a Dijkstra search, which restarts in time proportional to its last size.

#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

class Frontier {
  public:
    explicit Frontier(int nodes) : distance_(nodes, no_path) {}

    void clear() {
        for (int node : reached_) distance_[node] = no_path;
        reached_.clear();
        heap_.clear();
    }

    void restart(int source) {
        clear();
        offer(source, {});
    }

    // Returns whether `distance` improves the node's label.
    bool offer(int node, Weight distance) {
        if (distance >= distance_[node]) return false;
        if (distance_[node] == no_path) reached_.push_back(node);
        distance_[node] = distance;
        heap_.emplace_back(distance, node);
        std::push_heap(heap_.begin(), heap_.end(), std::greater{});
        return true;
    }

    // Settles the nearest open node if it is closer than `limit`. Otherwise returns -1.
    int pop(Weight limit = no_path) {
        while (!heap_.empty() && heap_.front().first < limit) {
            std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
            const auto [distance, node] = heap_.back();
            heap_.pop_back();
            if (distance == distance_[node]) return node;
        }
        return -1;
    }

    Weight operator[](int node) const { return distance_[node]; }

  private:
    std::vector<Weight> distance_;
    std::vector<int> reached_;
    std::vector<std::pair<Weight, int>> heap_;
};

}  // namespace arcroute
