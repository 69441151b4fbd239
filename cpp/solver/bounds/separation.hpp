// Finds sets of nodes that a fractional solution crosses too seldom. Node 0 is in none of them.

#pragma once

#include <cstdint>
#include <vector>

namespace arcroute {

using NodeSets = std::vector<std::vector<int>>;

struct WeightedGraph {
    int nodes;
    std::vector<int> tails, heads;
    std::vector<std::int64_t> weights;
};

// The cuts lighter than `limit` that hold an odd number of `odd` nodes, among them a lightest one
// (Padberg and Rao, on Gusfield's cut tree). If `odd` is empty, all that tree's light cuts.
NodeSets odd_cuts(const WeightedGraph& graph, const std::vector<int>& odd, std::int64_t limit);

// For each terminal, the lightest cut on the way to node 0, if it is lighter than `limit`.
NodeSets light_cuts(const WeightedGraph& graph, const std::vector<int>& terminals,
                    std::int64_t limit, bool directed);

struct Loads {
    std::vector<std::int64_t> on_edges, on_nodes;
    std::int64_t capacity;
    std::int64_t trip;  // The weight of crossing a cut there and back.
};

// Anneals from each start, towards a set whose cut is too light for the trips that it needs.
NodeSets capacity_cuts(const WeightedGraph& graph, const Loads& loads, const NodeSets& starts,
                       int effort, std::uint64_t seed);

}  // namespace arcroute
