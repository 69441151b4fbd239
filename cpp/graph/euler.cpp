#include "graph/euler.hpp"

#include <algorithm>
#include <stdexcept>

namespace arcroute {

std::vector<int> euler_tour(const EdgeList& edges, int start) {
    const Adjacency adjacency(edges, Adjacency::Kind::undirected);
    for (int node = 0; node < edges.nodes; ++node)
        if (adjacency[node].size() % 2) throw std::invalid_argument("a node has odd degree");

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
