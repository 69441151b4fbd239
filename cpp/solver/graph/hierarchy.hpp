// Exact distance tables from a contraction hierarchy (Geisberger et al.), read by sweeps over the
// nodes ranked above the wanted ones (RPHAST, Delling et al.). A table's cost depends on its own
// size and hardly on the network's, so the search can afford a new one for every subproblem.

#pragma once

#include <queue>
#include <vector>

#include "solver/graph/adjacency.hpp"
#include "solver/graph/frontier.hpp"

namespace arcroute {

class Hierarchy {
  public:
    Hierarchy(const EdgeList& arcs, const std::vector<Weight>& costs);

    int nodes() const { return static_cast<int>(rank_.size()); }

    // Builds for about `seconds` more, and returns whether the hierarchy is complete.
    bool build(double seconds);

    // Row-major costs from each source to each target, -1 where there is no path. With `extras`,
    // the table of the paths' extras follows.
    std::vector<Distance> table(const std::vector<int>& sources, const std::vector<int>& targets,
                                bool extras) const;

  private:
    struct Arc {
        int node;
        Weight cost;

        bool operator==(const Arc&) const = default;
    };
    struct Shortcut {
        int tail, head;
        Weight cost;
    };
    using Entry = std::pair<double, int>;

    double growth(int node) const;
    void find_shortcuts(int node);
    void contract(int node);
    void add(const Shortcut& shortcut);
    std::vector<int> closure(const std::vector<int>& wanted) const;

    // Once a node is contracted, its lists hold just its arcs to and from higher ranks.
    std::vector<std::vector<Arc>> out_, in_;
    std::vector<int> rank_, level_;
    std::vector<double> estimates_;  // Of each node's growth, when that was last worked out.
    int contracted_ = 0;
    bool is_symmetric_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
    std::vector<Shortcut> shortcuts_;
    std::vector<Arc> detours_;
    Frontier witness_;
};

}  // namespace arcroute
