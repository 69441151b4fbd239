// Euler tours of multigraphs (Hierholzer's algorithm).

#pragma once

#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

// The edges of the component of `start` in tour order, each as 2 * edge, plus 1 where the tour
// takes it from head to tail. Throws where the degrees allow no tour.
std::vector<int> euler_tour(const EdgeList& edges, int start, Adjacency::Kind kind);

}  // namespace arcroute
