#include "solver/graph/euler.hpp"

#include <algorithm>
#include <stdexcept>

namespace arcroute {

std::vector<int> euler_tour(const EdgeList& edges, int start, Adjacency::Kind kind) {
    const Adjacency adjacency(edges, kind);
    std::vector<int> surplus(edges.nodes);
    for (int edge = 0; edge < edges.size(); ++edge) {
        ++surplus[edges.tail[edge]];
        --surplus[edges.head[edge]];
    }
    for (int value : surplus)
        if (kind == Adjacency::Kind::directed ? value : value % 2)
            throw std::invalid_argument("a node's degrees allow no tour");

    std::vector<std::size_t> tried(edges.nodes);
    std::vector<bool> used(edges.size());
    std::vector<int> trail, tour;
    for (int node = start;;) {
        if (tried[node] < adjacency[node].size()) {
            const auto [head, edge] = adjacency[node][tried[node]++];
            if (used[edge]) continue;
            used[edge] = true;
            trail.push_back(2 * edge + (edges.tail[edge] != node));
            node = head;
        } else if (!trail.empty()) {
            const int step = trail.back();
            trail.pop_back();
            tour.push_back(step);
            node = (step % 2 ? edges.head : edges.tail)[step / 2];
        } else {
            break;
        }
    }
    std::reverse(tour.begin(), tour.end());
    return tour;
}

}  // namespace arcroute
