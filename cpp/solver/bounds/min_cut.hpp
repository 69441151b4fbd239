// Minimum cuts in a graph, by shortest augmenting paths (Edmonds and Karp).

#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace arcroute {

class MinCut {
  public:
    explicit MinCut(int nodes) : leaving_(nodes), via_(nodes, unreached) {}

    void add_edge(int tail, int head, std::int64_t forwards, std::int64_t backwards) {
        leaving_[tail].push_back(static_cast<int>(arcs_.size()));
        arcs_.push_back({head, forwards, 0});
        leaving_[head].push_back(static_cast<int>(arcs_.size()));
        arcs_.push_back({tail, backwards, 0});
    }

    // The value of a minimum cut, or at least `enough`. Only in the first case is `side` that cut.
    std::int64_t solve(int source, int sink, std::int64_t enough = INT64_MAX) {
        for (int arc : used_) arcs_[arc].flow = arcs_[arc ^ 1].flow = 0;
        used_.clear();
        std::int64_t value = 0;
        while (value < enough && search(source, sink)) {
            std::int64_t room = INT64_MAX;
            for (int node = sink; node != source; node = arcs_[via_[node] ^ 1].head)
                room = std::min(room, arcs_[via_[node]].room());
            for (int node = sink; node != source; node = arcs_[via_[node] ^ 1].head) {
                arcs_[via_[node]].flow += room;
                arcs_[via_[node] ^ 1].flow -= room;
                used_.push_back(via_[node]);
            }
            value += room;
        }
        return value;
    }

    // The nodes on the source's side.
    const std::vector<int>& side() const { return reached_; }
    bool on_side(int node) const { return via_[node] != unreached; }

  private:
    static constexpr int unreached = -2;

    struct Arc {
        int head;
        std::int64_t capacity, flow;
        std::int64_t room() const { return capacity - flow; }
    };

    bool search(int source, int sink) {
        for (int node : reached_) via_[node] = unreached;
        reached_ = {source};
        via_[source] = -1;
        for (std::size_t next = 0; next < reached_.size() && !on_side(sink); ++next)
            for (int arc : leaving_[reached_[next]])
                if (arcs_[arc].room() > 0 && !on_side(arcs_[arc].head)) {
                    via_[arcs_[arc].head] = arc;
                    reached_.push_back(arcs_[arc].head);
                }
        return on_side(sink);
    }

    std::vector<Arc> arcs_;
    std::vector<std::vector<int>> leaving_;
    std::vector<int> via_, reached_, used_;
};

}  // namespace arcroute
