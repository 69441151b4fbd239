// Cheapest paths between states, found when they are first asked for. Nearly all that a change
// needs are short, so each state keeps a small table of those around it.

#pragma once

#include <limits>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "solver/districts/instance.hpp"
#include "solver/graph/adjacency.hpp"

namespace arcroute::districts {

inline constexpr float too_far = std::numeric_limits<float>::infinity();

// An end of a deadhead is a state, `none` for anywhere, or a place: a depot or a dump, whose paths
// are long and so are all kept. This turns a state into a place, and back.
constexpr int as_place(int state) { return state == none ? none : -2 - state; }

// The states and moves that some vehicles may use. Threads may share it.
class Subnetwork {
  public:
    Subnetwork(const EdgeList& arcs, std::vector<Effort> efforts);

    int states() const { return states_; }

    // The paths from a state to every other or, `backwards`, to it.
    const std::vector<Effort>& tree(int state, bool backwards) const;

  private:
    friend class PathSearch;

    int states_;
    Adjacency forwards_, backwards_;
    std::vector<Effort> efforts_;
    mutable std::mutex mutex_;
    mutable std::unordered_map<int, std::vector<Effort>> trees_;
};

using Subnetworks = std::vector<std::shared_ptr<Subnetwork>>;

// Dijkstra's search. Ties go to the quicker and then the shorter path, as when a plan is driven.
class PathSearch {
  public:
    explicit PathSearch(const Subnetwork& network, bool backwards = false);

    void restart(int source);
    // The nearest state that is still open, or `none`.
    int settle();
    const Effort& operator[](int state) const { return efforts_[state]; }

  private:
    void offer(int state, const Effort& effort);

    const Adjacency& arcs_;
    const std::vector<Effort>& weights_;
    std::vector<Effort> efforts_;
    std::vector<int> reached_;
    std::vector<std::pair<Amount, int>> heap_;
};

class Deadheads {
  public:
    // `is_entry` marks the states to which paths are wanted.
    Deadheads(const Subnetwork& network, std::vector<char> is_entry);

    // A rough cost, or `too_far`. It looks a few streets around, or as far as `reach` if it can.
    float cost(int from, int to, float reach) {
        if (from < 0 || to < 0) [[unlikely]]
            return rough(of_place(from, to));
        const Slot* slot = rows_[from].find(to);
        if (slot) return slot->cost;
        return rows_[from].radius > reach ? too_far : further(from, to, reach);
    }

    // However long the path is. Null if there is none.
    const Effort* find(int from, int to);

    // How many states its searches have settled.
    std::int64_t work() const { return work_; }

  private:
    struct Slot {
        int state = none;
        float cost = 0;
    };

    // A hash table of the nearest entries.
    struct Row {
        std::vector<Slot> slots;
        float radius = -1;  // It has every entry that is nearer, or will never have more.
        unsigned mask = 0;
        std::vector<Effort> efforts;  // One a slot.

        unsigned home(int state) const { return (state * 0x9e3779b1u >> 16) & mask; }
        const Slot* find(int state) const {
            if (!mask) return nullptr;
            for (unsigned at = home(state);; at = (at + 1) & mask) {
                if (slots[at].state == state) return &slots[at];
                if (slots[at].state == none) return nullptr;
            }
        }
    };

    static float rough(const Effort* path) {
        return path ? static_cast<float>(path->cost) : too_far;
    }
    const Effort* of_place(int from, int to);
    float further(int from, int to, float reach);
    void grow(int from);

    const Subnetwork& network_;
    std::vector<char> is_entry_;
    PathSearch search_;
    std::vector<Row> rows_;
    std::size_t slots_ = 0;
    std::unordered_map<int, const Effort*> trees_;
    std::unordered_map<std::int64_t, Effort> long_paths_;
    std::int64_t work_ = 0;
};

}  // namespace arcroute::districts
