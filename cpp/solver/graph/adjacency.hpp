// A graph as compressed adjacency lists.

#pragma once

#include <compare>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace arcroute {

using Distance = std::int64_t;

// Paths are compared by cost, and then by `extra`, which may pack further measures. So every
// search picks a path with the same measures, however it breaks ties.
struct Weight {
    Distance cost = 0, extra = 0;

    Weight operator+(const Weight& other) const { return {cost + other.cost, extra + other.extra}; }
    auto operator<=>(const Weight&) const = default;
};

inline constexpr Weight no_path{std::int64_t{1} << 60, 0};

struct EdgeList {
    int nodes;
    std::vector<int> tail, head;

    int size() const { return static_cast<int>(tail.size()); }
};

class Adjacency {
  public:
    struct Arc {
        int head, edge;
    };
    enum class Kind { directed, undirected };

    Adjacency(const EdgeList& edges, Kind kind) : first_(edges.nodes + 1) {
        const bool both = kind == Kind::undirected;
        for (int e = 0; e < edges.size(); ++e) {
            ++first_[edges.tail[e]];
            if (both) ++first_[edges.head[e]];
        }
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        arcs_.resize(first_.back());
        for (int e = edges.size() - 1; e >= 0; --e) {
            arcs_[--first_[edges.tail[e]]] = {edges.head[e], e};
            if (both) arcs_[--first_[edges.head[e]]] = {edges.tail[e], e};
        }
    }

    std::span<const Arc> operator[](int node) const {
        return {arcs_.data() + first_[node], arcs_.data() + first_[node + 1]};
    }

  private:
    std::vector<int> first_;
    std::vector<Arc> arcs_;
};

}  // namespace arcroute
