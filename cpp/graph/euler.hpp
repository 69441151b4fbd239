// Euler tours of undirected multigraphs (Hierholzer's algorithm).

#pragma once

#include <vector>

#include "graph/adjacency.hpp"

namespace arcroute {

// The edges of the component of `start` in tour order, each as 2 * edge, plus 1 where the tour
// takes it from head to tail. Throws where a node has odd degree.
std::vector<int> euler_tour(const EdgeList& edges, int start);

}  // namespace arcroute
