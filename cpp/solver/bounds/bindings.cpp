#include <nanobind/stl/pair.h>

#include <algorithm>

#include "arrays.hpp"
#include "solver/bounds/separation.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;

WeightedGraph graph_of(int nodes, const Input<1>& tails, const Input<1>& heads,
                       const Input<1>& weights) {
    require(nodes > 0, "there is no node");
    EdgeList edges = edge_list(nodes, tails, heads);
    return {nodes, std::move(edges.tail), std::move(edges.head),
            summable(weights, tails.size(), "weight")};
}

NodeSets sets_of(const Input<1>& offsets, const Input<1>& members, int nodes) {
    const auto all = checked<int>(members, nodes, "member");
    const auto limits = checked<std::ptrdiff_t>(offsets, std::ssize(all) + 1, "offset");
    require(std::is_sorted(limits.begin(), limits.end()), "the offsets must rise");
    NodeSets sets;
    for (std::size_t i = 1; i < limits.size(); ++i)
        sets.emplace_back(all.begin() + limits[i - 1], all.begin() + limits[i]);
    return sets;
}

template <class Separate>
std::pair<Output, Output> found_by(Separate separate) {
    std::vector<std::int64_t> offsets{0}, members;
    for (const auto& set : without_gil(separate)) {
        members.insert(members.end(), set.begin(), set.end());
        offsets.push_back(std::ssize(members));
    }
    return {to_array(offsets), to_array(members)};
}

}  // namespace

void bind_bounds(nb::module_& module) {
    module.def(
        "odd_cuts",
        [](int nodes, Input<1> tails, Input<1> heads, Input<1> weights, Input<1> odd,
           std::int64_t limit) {
            const auto graph = graph_of(nodes, tails, heads, weights);
            const auto flags = checked<int>(odd, 2, "odd");
            require(flags.empty() || std::ssize(flags) == nodes, "odd needs one item a node");
            return found_by([&] { return odd_cuts(graph, flags, limit); });
        },
        "nodes"_a, "tails"_a, "heads"_a, "weights"_a, "odd"_a, "limit"_a);

    module.def(
        "light_cuts",
        [](int nodes, Input<1> tails, Input<1> heads, Input<1> weights, Input<1> terminals,
           std::int64_t limit, bool directed) {
            const auto graph = graph_of(nodes, tails, heads, weights);
            const auto listed = checked<int>(terminals, nodes, "terminal");
            return found_by([&] { return light_cuts(graph, listed, limit, directed); });
        },
        "nodes"_a, "tails"_a, "heads"_a, "weights"_a, "terminals"_a, "limit"_a,
        "directed"_a = false);

    module.def(
        "capacity_cuts",
        [](int nodes, Input<1> tails, Input<1> heads, Input<1> weights, Input<1> edge_demands,
           Input<1> node_demands, std::int64_t capacity, std::int64_t trip, Input<1> offsets,
           Input<1> members, int effort, std::uint64_t seed) {
            const auto graph = graph_of(nodes, tails, heads, weights);
            const Loads loads{summable(edge_demands, tails.size(), "demand"),
                              summable(node_demands, nodes, "demand"), capacity, trip};
            require(capacity > 0 && capacity < max_amount && trip > 0 && trip < max_count,
                    "capacity or trip is out of range");
            std::int64_t demand = 0;
            for (const auto& part : {loads.on_edges, loads.on_nodes})
                for (std::int64_t value : part) demand += value;
            require(demand / capacity < max_count, "the demand needs too many trips");
            const auto starts = sets_of(offsets, members, nodes);
            return found_by([&] { return capacity_cuts(graph, loads, starts, effort, seed); });
        },
        "nodes"_a, "tails"_a, "heads"_a, "weights"_a, "edge_demands"_a, "node_demands"_a,
        "capacity"_a, "trip"_a, "offsets"_a, "members"_a, "effort"_a, "seed"_a);
}

}  // namespace arcroute
