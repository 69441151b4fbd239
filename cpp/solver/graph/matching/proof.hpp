// Verifies a minimum-cost perfect matching by its dual solution, whatever found them.

#pragma once

#include <algorithm>
#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

// Nested sets, of which the first are the single nodes, each with the set round it or -1.
struct Duals {
    std::vector<int> parents;
    std::vector<Distance> values;
};

// Every perfect matching leaves each odd set at least once. So if no edge costs less than the
// values of the sets that it leaves, no perfect matching costs less than all the values.
inline bool proves_minimum(const Duals& duals, const EdgeList& edges,
                           const std::vector<Distance>& costs, const std::vector<char>& taken) {
    const int whole = static_cast<int>(duals.parents.size());
    const auto parent = [&](int set) {
        return duals.parents[set] < 0 ? whole : duals.parents[set];
    };

    std::vector<int> children(whole + 1), sizes(whole + 1), upwards;
    for (int set = 0; set < whole; ++set) ++children[parent(set)];
    for (int set = 0; set < whole; ++set)
        if (!children[set]) upwards.push_back(set);
    std::fill_n(sizes.begin(), edges.nodes, 1);
    Distance gap = 0;
    for (std::size_t next = 0; next < upwards.size(); ++next) {
        const int set = upwards[next];
        const Distance value = duals.values[set];
        if (value && set >= edges.nodes && (value < 0 || sizes[set] % 2 == 0)) return false;
        gap -= value;
        sizes[parent(set)] += sizes[set];
        if (!--children[parent(set)] && parent(set) != whole) upwards.push_back(parent(set));
    }

    // The least set round both ends of an edge is found along paths of heavy children.
    struct Set {
        int path, depth;
        Distance sum;
    };
    std::vector<Set> sets(whole + 1, {whole, 0, 0});
    for (auto set = upwards.rbegin(); set != upwards.rend(); ++set) {
        const Set& outer = sets[parent(*set)];
        const bool is_heavy = 2 * sizes[*set] > sizes[parent(*set)];
        sets[*set] = {is_heavy ? outer.path : *set, outer.depth + 1,
                      outer.sum + duals.values[*set]};
    }
    std::vector<int> degrees(edges.nodes);
    for (int edge = 0; edge < edges.size(); ++edge) {
        const int tail = edges.tail[edge], head = edges.head[edge];
        int a = tail, b = head;
        for (; sets[a].path != sets[b].path; a = parent(sets[a].path))
            if (sets[sets[a].path].depth < sets[sets[b].path].depth) std::swap(a, b);
        const Distance both = sets[sets[a].depth < sets[b].depth ? a : b].sum;
        if (sets[tail].sum + sets[head].sum - 2 * both > costs[edge]) return false;
        if (!taken[edge]) continue;
        gap += costs[edge];
        ++degrees[tail];
        ++degrees[head];
    }
    return gap == 0 && std::ranges::count(degrees, 1) == edges.nodes;
}

}  // namespace arcroute
