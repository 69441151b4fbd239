// The blocks, or biconnected components, of an undirected multigraph (Hopcroft and Tarjan).

#pragma once

#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

// The block of each edge. A bridge and a loop are each a block of their own.
std::vector<int> blocks(const EdgeList& edges);

}  // namespace arcroute
