#include "solver/graph/blocks.hpp"

#include <algorithm>

namespace arcroute {

std::vector<int> blocks(const EdgeList& edges) {
    struct Visit {
        int node, edge_in;
        std::size_t first_open, tried = 0;
    };
    const Adjacency adjacency(edges, Adjacency::Kind::undirected);
    std::vector<int> block(edges.size(), -1), depth(edges.nodes, -1), low(edges.nodes), open;
    std::vector<Visit> path;
    int count = 0;

    const auto descend = [&](int node, int edge) {
        depth[node] = low[node] = static_cast<int>(path.size());
        path.push_back({node, edge, open.size()});
        if (edge >= 0) open.push_back(edge);
    };
    const auto ascend = [&] {
        const Visit done = path.back();
        path.pop_back();
        if (path.empty()) return;
        const int parent = path.back().node;
        low[parent] = std::min(low[parent], low[done.node]);
        if (low[done.node] < depth[parent]) return;
        for (; open.size() > done.first_open; open.pop_back()) block[open.back()] = count;
        ++count;
    };

    for (int root = 0; root < edges.nodes; ++root) {
        if (depth[root] < 0) descend(root, -1);
        while (!path.empty()) {
            Visit& visit = path.back();
            if (visit.tried == adjacency[visit.node].size()) {
                ascend();
                continue;
            }
            const auto [head, edge] = adjacency[visit.node][visit.tried++];
            if (depth[head] < 0) {
                descend(head, edge);
            } else if (depth[head] < depth[visit.node] && edge != visit.edge_in) {
                low[visit.node] = std::min(low[visit.node], depth[head]);
                open.push_back(edge);
            }
        }
    }
    for (int& loop : block)
        if (loop < 0) loop = count++;
    return block;
}

}  // namespace arcroute
