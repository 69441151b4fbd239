// A minimum-cost perfect matching in a sparse graph: Edmonds's primal-dual blossom method, with
// all alternating trees growing at once, driven by a queue of the times at which edges get tight.
//
// Arc 2e runs along edge e from its tail, and arc 2e + 1 back. In a tree, the dual of an even
// blossom rises at rate 1 and that of an odd one falls. An edge is looked at again only when a
// rate at its end rises; where one falls, its event comes early and is put off.

#pragma once

#include <deque>
#include <queue>
#include <unordered_map>

#include "solver/graph/matching/blossoms.hpp"

namespace arcroute {

class PerfectMatching {
  public:
    // `start` lists edges of no cost that share no node.
    PerfectMatching(EdgeList edges, std::vector<Distance> costs, const std::vector<int>& start);

    // Works for about so long, and says whether every node is matched. Throws if they cannot be.
    bool run(double seconds);

    // Once, after the run: whether each edge is taken. Throws unless the duals prove the optimum.
    std::vector<char> finish();

  private:
    static constexpr int even = 1, loose = 0, odd = -1, none = -1;

    // Of an outermost blossom. Both arcs leave it.
    struct Place {
        int mate = none, to_parent = none, tree = none, mark = 0;
    };

    int head(int arc) const { return (arc & 1 ? edges_.tail : edges_.head)[arc / 2]; }
    int beyond(int arc) const { return blossoms_.outermost(head(arc)); }

    void schedule(Distance time, int event);
    Distance tight_time(int edge) const;
    void watch(int blossom);
    void on_edge(int edge);
    void on_blossom(int blossom);

    void label(int blossom, int rate, int tree);
    void grow(int arc);
    void shrink(int arc);
    void augment(int arc);
    void expand(int blossom);
    std::vector<Blossoms::Step> open(int blossom);

    EdgeList edges_;
    std::vector<Distance> costs_;  // Doubled, which keeps every dual whole.
    Adjacency adjacency_;
    Blossoms blossoms_;
    std::vector<Place> places_;
    std::vector<std::vector<int>> trees_;                // The blossoms that have been in each.
    std::unordered_map<int, std::vector<int>> borders_;  // The edges out of some large blossoms.
    int unmatched_ = 0, marks_ = 0;

    // An event is an edge, or the complement of an odd blossom whose dual runs out.
    using Event = std::pair<Distance, int>;
    Distance now_ = 0;
    std::priority_queue<Event, std::vector<Event>, std::greater<>> later_;
    std::deque<int> due_;
    std::vector<Distance> scheduled_;  // For each edge, the time of its next event.
};

}  // namespace arcroute
