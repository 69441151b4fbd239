// Nested odd sets of nodes with their duals, which change at a steady rate as time passes.
//
// A node is a blossom too. Each outermost blossom is known through one of its nodes, which it
// takes from its largest child, so that forming or dissolving one touches only the smaller ones.

#pragma once

#include <algorithm>
#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

class Blossoms {
  public:
    // A child, and the arc from it to the next child round the cycle.
    struct Step {
        int child, arc;
    };

    explicit Blossoms(int nodes) : nodes_(nodes), blossoms_(nodes) {
        for (int node = 0; node < nodes; ++node) {
            nodes_[node] = {node, node};
            blossoms_[node].leader = node;
        }
    }

    int count() const { return static_cast<int>(blossoms_.size()); }
    bool is_node(int blossom) const { return blossom < std::ssize(nodes_); }
    int size(int blossom) const { return blossoms_[blossom].size; }
    int parent(int blossom) const { return blossoms_[blossom].parent; }
    bool is_outermost(int blossom) const { return size(blossom) && parent(blossom) < 0; }
    int outermost(int node) const { return nodes_[nodes_[node].leader].outermost; }
    const std::vector<Step>& cycle(int blossom) const { return cycles_[blossom - nodes_.size()]; }

    // The rate is zero for a blossom that lies within another.
    int rate(int blossom) const { return blossoms_[blossom].rate; }
    Distance dual(int blossom, Distance now) const {
        return blossoms_[blossom].dual + rate(blossom) * now;
    }

    // The sum of the duals of the blossoms round a node is `start + rate * now`.
    struct Potential {
        Distance start;
        int rate, leader;
    };
    Potential potential(int node) const {
        const Node& leader = nodes_[nodes_[node].leader];
        return {nodes_[node].own + leader.shared, leader.rate, nodes_[node].leader};
    }

    void set_rate(int blossom, int rate, Distance now) {
        Blossom& outer = blossoms_[blossom];
        Node& leader = nodes_[outer.leader];
        outer.dual += (outer.rate - rate) * now;
        leader.shared += (outer.rate - rate) * now;
        outer.rate = leader.rate = rate;
    }

    // From outermost blossoms whose rate is zero.
    int form(const std::vector<Step>& steps) {
        if (unused_.empty()) {
            unused_.push_back(count());
            blossoms_.emplace_back();
            cycles_.emplace_back();
        }
        const int blossom = unused_.back();
        unused_.pop_back();
        const int largest =
            std::ranges::max(steps, {}, [&](const Step& step) { return size(step.child); }).child;
        const int leader = blossoms_[largest].leader;
        blossoms_[blossom] = {.size = 0, .leader = leader};
        for (const auto [child, arc] : steps) {
            blossoms_[child].parent = blossom;
            blossoms_[blossom].size += size(child);
            if (child == largest) continue;
            const Distance shift = nodes_[blossoms_[child].leader].shared - nodes_[leader].shared;
            each_node(child, [&](int node) {
                nodes_[node].leader = leader;
                nodes_[node].own += shift;
            });
        }
        nodes_[leader].outermost = blossom;
        cycles_[blossom - nodes_.size()] = steps;
        return blossom;
    }

    // An outermost blossom whose rate is zero. Its dual stays in the potentials.
    std::vector<Step> dissolve(int blossom) {
        std::vector<Step> steps = std::move(cycles_[blossom - nodes_.size()]);
        const int old = blossoms_[blossom].leader;
        for (const auto [child, arc] : steps) {
            const int leader = blossoms_[child].leader;
            blossoms_[child].parent = -1;
            nodes_[leader].outermost = child;
            nodes_[leader].shared = nodes_[old].shared;
            if (leader != old) each_node(child, [&](int node) { nodes_[node].leader = leader; });
        }
        blossoms_[blossom].size = 0;
        unused_.push_back(blossom);
        return steps;
    }

    // Goes down from `blossom` into each one for which `enters` is true; it never is for a node.
    template <class Function>
    void descend(int blossom, Function enters) {
        for (pending_.assign(1, blossom); !pending_.empty();) {
            const int next = pending_.back();
            pending_.pop_back();
            if (enters(next))
                for (const Step& step : cycle(next)) pending_.push_back(step.child);
        }
    }

  private:
    struct Node {
        int leader, outermost;  // The latter, `rate` and `shared` count only in a leader.
        int rate = 0;
        Distance own = 0, shared = 0;
    };

    struct Blossom {
        int size = 1, parent = -1, leader = -1, rate = 0;
        Distance dual = 0;
    };

    template <class Function>
    void each_node(int blossom, Function function) {
        descend(blossom, [&](int inner) {
            if (is_node(inner)) function(inner);
            return !is_node(inner);
        });
    }

    std::vector<Node> nodes_;
    std::vector<Blossom> blossoms_;
    std::vector<std::vector<Step>> cycles_;
    std::vector<int> unused_, pending_;
};

}  // namespace arcroute
