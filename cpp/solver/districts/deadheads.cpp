#include "solver/districts/deadheads.hpp"

#include <algorithm>
#include <functional>
#include <tuple>

namespace arcroute::districts {
namespace {

constexpr Effort unreached{std::numeric_limits<Amount>::max()}, nothing{};
// The sizes of a row's table, which is never more than half full.
constexpr unsigned least_slots = 128, most_slots = 1024;
// About 160 MB. Beyond it, the rows start afresh.
constexpr std::size_t most_slots_in_all = 4 << 20;

const Effort* if_reached(const Effort& path) {
    return path.cost < unreached.cost ? &path : nullptr;
}

}  // namespace

Subnetwork::Subnetwork(const EdgeList& arcs, std::vector<Effort> efforts)
    : states_(arcs.nodes),
      forwards_(arcs, Adjacency::Kind::directed),
      backwards_({arcs.nodes, arcs.head, arcs.tail}, Adjacency::Kind::directed),
      efforts_(std::move(efforts)) {}

const std::vector<Effort>& Subnetwork::tree(int state, bool backwards) const {
    const std::lock_guard lock(mutex_);
    auto& tree = trees_[2 * state + backwards];
    if (tree.empty()) {
        PathSearch search(*this, backwards);
        for (search.restart(state); search.settle() != none;) {
        }
        for (int other = 0; other < states_; ++other) tree.push_back(search[other]);
    }
    return tree;
}

PathSearch::PathSearch(const Subnetwork& network, bool backwards)
    : arcs_(backwards ? network.backwards_ : network.forwards_),
      weights_(network.efforts_),
      efforts_(network.states(), unreached) {}

void PathSearch::restart(int source) {
    for (int state : reached_) efforts_[state] = unreached;
    reached_.clear();
    heap_.clear();
    offer(source, {});
}

int PathSearch::settle() {
    while (!heap_.empty()) {
        std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
        const auto [cost, state] = heap_.back();
        heap_.pop_back();
        if (cost != efforts_[state].cost) continue;
        for (const auto& arc : arcs_[state]) offer(arc.head, efforts_[state] + weights_[arc.edge]);
        return state;
    }
    return none;
}

void PathSearch::offer(int state, const Effort& effort) {
    Effort& own = efforts_[state];
    if (std::tie(effort.cost, effort.time, effort.distance) >=
        std::tie(own.cost, own.time, own.distance))
        return;
    if (own.cost == unreached.cost) reached_.push_back(state);
    own = effort;
    heap_.emplace_back(effort.cost, state);
    std::push_heap(heap_.begin(), heap_.end(), std::greater{});
}

Deadheads::Deadheads(const Subnetwork& network, std::vector<char> is_entry)
    : network_(network),
      is_entry_(std::move(is_entry)),
      search_(network),
      rows_(network.states()) {}

const Effort* Deadheads::find(int from, int to) {
    if (from < 0 || to < 0) return of_place(from, to);
    const Row& row = rows_[from];
    if (const Slot* slot = row.find(to)) return &row.efforts[slot - row.slots.data()];
    const auto [entry, is_new] = long_paths_.try_emplace(std::int64_t{from} << 32 | to);
    if (is_new) {
        search_.restart(from);
        for (int state = none; state != to && (state = search_.settle()) != none;) ++work_;
        entry->second = search_[to];
    }
    return if_reached(entry->second);
}

const Effort* Deadheads::of_place(int from, int to) {
    if (from == none || to == none) return &nothing;
    const bool backwards = from >= 0;
    const int place = as_place(backwards ? to : from);
    const Effort*& tree = trees_[2 * place + backwards];
    if (!tree) tree = network_.tree(place, backwards).data();
    return if_reached(tree[backwards ? from : to < 0 ? as_place(to) : to]);
}

float Deadheads::further(int from, int to, float reach) {
    const Row& row = rows_[from];
    while (row.radius <= reach && row.radius < too_far) {
        grow(from);
        if (const Slot* slot = row.find(to)) return slot->cost;
    }
    return too_far;
}

void Deadheads::grow(int from) {
    if (slots_ > most_slots_in_all) {
        for (Row& row : rows_) row = {};
        slots_ = 0;
    }
    Row& row = rows_[from];
    const unsigned size = std::max(least_slots, 2 * (row.mask + 1));
    slots_ += size - row.slots.size();
    row = {std::vector<Slot>(size), too_far, size - 1, std::vector<Effort>(size)};
    search_.restart(from);
    unsigned count = 0;
    for (int state; (state = search_.settle()) != none; ++work_) {
        if (!is_entry_[state]) continue;
        unsigned at = row.home(state);
        while (row.slots[at].state != none && row.slots[at].state != state)
            at = (at + 1) & row.mask;
        row.slots[at] = {state, static_cast<float>(search_[state].cost)};
        row.efforts[at] = search_[state];
        if (2 * ++count < size) continue;
        if (size < most_slots) row.radius = row.slots[at].cost;
        break;
    }
}

}  // namespace arcroute::districts
