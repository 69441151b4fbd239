#include "solver/bounds/min_cut.hpp"
#include "solver/bounds/separation.hpp"

namespace arcroute {
namespace {

MinCut flows_on(const WeightedGraph& graph, bool directed) {
    MinCut flows(graph.nodes);
    for (std::size_t edge = 0; edge < graph.tails.size(); ++edge)
        if (graph.weights[edge] > 0)
            flows.add_edge(graph.tails[edge], graph.heads[edge], graph.weights[edge],
                           directed ? 0 : graph.weights[edge]);
    return flows;
}

}  // namespace

NodeSets odd_cuts(const WeightedGraph& graph, const std::vector<int>& odd, std::int64_t limit) {
    MinCut flows = flows_on(graph, false);
    std::vector<int> parent(graph.nodes, 0);
    std::vector<std::int64_t> value(graph.nodes, limit);
    for (int source = 1; source < graph.nodes; ++source) {
        const int sink = parent[source];
        value[source] = flows.solve(source, sink);
        for (int node : flows.side())
            if (node != source && parent[node] == sink) parent[node] = source;
        if (flows.on_side(parent[sink])) {
            parent[source] = parent[sink];
            parent[sink] = source;
            std::swap(value[source], value[sink]);
        }
    }

    NodeSets children(graph.nodes), cuts;
    for (int node = 1; node < graph.nodes; ++node) children[parent[node]].push_back(node);
    for (int top = 1; top < graph.nodes; ++top) {
        if (value[top] >= limit) continue;
        std::vector<int> below{top};
        int parity = 0;
        for (std::size_t next = 0; next < below.size(); ++next) {
            const int node = below[next];
            if (!odd.empty()) parity ^= odd[node];
            below.insert(below.end(), children[node].begin(), children[node].end());
        }
        if (parity || odd.empty()) cuts.push_back(std::move(below));
    }
    return cuts;
}

NodeSets light_cuts(const WeightedGraph& graph, const std::vector<int>& terminals,
                    std::int64_t limit, bool directed) {
    MinCut flows = flows_on(graph, directed);
    NodeSets cuts;
    for (int terminal : terminals)
        if (terminal != 0 && flows.solve(terminal, 0, limit) < limit) cuts.push_back(flows.side());
    return cuts;
}

}  // namespace arcroute
