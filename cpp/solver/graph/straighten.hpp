// Re-threads a walk through the nodes that it visits more than once, so that it takes the same
// links with cheaper turns (Kotzig's transformations of Euler tours, as a local search).

#pragma once

#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

class Straightener {
  public:
    // Arc a ^ 1 is arc a turned round. `turns` joins arcs; a turn that it lacks is banned.
    Straightener(std::vector<int> heads, std::vector<Distance> costs, const EdgeList& turns,
                 std::vector<Distance> weights);

    int arcs() const { return static_cast<int>(heads_.size()); }

    // The new order of the steps, each as 2 * step, plus 1 where it is turned round. A `fixed`
    // step keeps its direction, and so does one whose two directions differ in cost.
    std::vector<int> straighten(const std::vector<int>& walk, const std::vector<char>& fixed,
                                double seconds) const;

  private:
    class Search;

    double turn(int from, int to) const;

    std::vector<int> heads_;
    std::vector<Distance> costs_;
    Adjacency turns_;
    std::vector<Distance> weights_;
};

}  // namespace arcroute
