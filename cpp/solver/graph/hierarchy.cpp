#include "solver/graph/hierarchy.hpp"

#include <array>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <unordered_map>
#include <unordered_set>

namespace arcroute {
namespace {

// A witness search that gives up early costs a needless shortcut, never a wrong distance.
constexpr int witness_arcs = 2000;
// A node is contracted though its priority has grown by this much, which saves many renewals.
constexpr double tolerance = 1;

// A sweep carries the labels of several sources at once.
constexpr std::size_t lanes = 16;

// Doubles are exact here, and unlike 64-bit integers they have a vector minimum in every
// processor's baseline instruction set.
struct CostLabels {
    std::array<double, lanes> costs;

    void clear() { costs.fill(INFINITY); }
    void start(std::size_t lane) { costs[lane] = 0; }

    void relax(CostLabels from, Weight arc) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const double offered = from.costs[lane] + static_cast<double>(arc.cost);
            costs[lane] = costs[lane] < offered ? costs[lane] : offered;
        }
    }

    void write(std::size_t lane, Distance* cell, std::size_t) const {
        *cell = costs[lane] == INFINITY ? -1 : static_cast<Distance>(costs[lane]);
    }
};

// Nor has that set a comparison of such integers, so the signs of differences choose.
struct FullLabels {
    std::array<std::uint64_t, lanes> costs, extras;

    void clear() {
        costs.fill(no_path.cost);
        extras.fill(0);
    }

    void start(std::size_t lane) { costs[lane] = 0; }

    void relax(FullLabels from, Weight arc) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const std::uint64_t cost = from.costs[lane] + arc.cost - costs[lane];
            const std::uint64_t extra = from.extras[lane] + arc.extra - extras[lane];
            const std::uint64_t if_less = 0 - ((cost - (extra >> 63)) >> 63);
            costs[lane] += cost & if_less;
            extras[lane] += extra & if_less;
        }
    }

    void write(std::size_t lane, Distance* cell, std::size_t layer) const {
        const auto cost = static_cast<Distance>(costs[lane]);
        cell[0] = cost == no_path.cost ? -1 : cost;
        cell[layer] = static_cast<Distance>(extras[lane]);
    }
};

template <class Labels, class Arc>
void fill_table(const std::vector<Arc>& sweep, std::size_t nodes, const std::vector<int>& sources,
                const std::vector<int>& targets, Distance* table) {
    std::vector<Labels> labels(nodes);
    for (std::size_t first = 0; first < sources.size(); first += lanes) {
        const std::size_t used = std::min(lanes, sources.size() - first);
        for (Labels& label : labels) label.clear();
        for (std::size_t lane = 0; lane < used; ++lane) labels[sources[first + lane]].start(lane);
        for (const Arc& arc : sweep) labels[arc.head].relax(labels[arc.tail], arc.cost);
        for (std::size_t lane = 0; lane < used; ++lane)
            for (int target : targets)
                labels[target].write(lane, table++, sources.size() * targets.size());
    }
}

}  // namespace

Hierarchy::Hierarchy(const EdgeList& arcs, const std::vector<Weight>& costs)
    : out_(arcs.nodes),
      in_(arcs.nodes),
      rank_(arcs.nodes),
      level_(arcs.nodes),
      estimates_(arcs.nodes),
      witness_(arcs.nodes) {
    for (int arc = 0; arc < arcs.size(); ++arc)
        if (arcs.tail[arc] != arcs.head[arc]) add({arcs.tail[arc], arcs.head[arc], costs[arc]});
    for (int node = 0; node < arcs.nodes; ++node) {
        queue_.emplace(0.25 * static_cast<double>(out_[node].size() + in_[node].size()), node);
        for (auto* list : {&out_[node], &in_[node]}) std::ranges::sort(*list, {}, &Arc::node);
    }
    is_symmetric_ = out_ == in_;
}

bool Hierarchy::build(double seconds) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    while (!queue_.empty()) {
        const auto [stated, node] = queue_.top();
        queue_.pop();
        // Priorities go stale as neighbours are contracted, and are renewed only here. The level
        // is the part that needs no search.
        if (const double least = level_[node] + estimates_[node]; least > stated + tolerance) {
            queue_.emplace(least, node);
            continue;
        }
        find_shortcuts(node);
        estimates_[node] = growth(node);
        const double renewed = level_[node] + estimates_[node];
        if (!queue_.empty() && renewed > queue_.top().first + tolerance)
            queue_.emplace(renewed, node);
        else
            contract(node);
        if (std::chrono::duration<double>(Clock::now() - start).count() > seconds) break;
    }
    return queue_.empty();
}

double Hierarchy::growth(int node) const {
    const double removed = static_cast<double>(out_[node].size() + in_[node].size());
    return 4 * static_cast<double>(shortcuts_.size()) / (removed + 1);
}

void Hierarchy::find_shortcuts(int node) {
    shortcuts_.clear();
    for (const Arc& in : in_[node]) {
        // The ways through the node that no other is yet known to match, the dearest last.
        detours_.clear();
        for (const Arc& out : out_[node])
            if (is_symmetric_ ? out.node < in.node : out.node != in.node)
                detours_.push_back({out.node, in.cost + out.cost});
        std::ranges::sort(detours_, {}, &Arc::cost);
        witness_.restart(in.node);
        for (int budget = witness_arcs; budget > 0;) {
            while (!detours_.empty() && witness_[detours_.back().node] <= detours_.back().cost)
                detours_.pop_back();
            const int here = detours_.empty() ? -1 : witness_.pop(detours_.back().cost);
            if (here < 0) break;
            for (const Arc& arc : out_[here])
                if (const Weight cost = witness_[here] + arc.cost;
                    arc.node != node && cost <= detours_.back().cost)
                    witness_.offer(arc.node, cost);
            budget -= static_cast<int>(out_[here].size());
        }
        for (const Arc& detour : detours_)
            if (witness_[detour.node] > detour.cost) {
                shortcuts_.push_back({in.node, detour.node, detour.cost});
                if (is_symmetric_) shortcuts_.push_back({detour.node, in.node, detour.cost});
            }
    }
}

void Hierarchy::contract(int node) {
    rank_[node] = contracted_++;
    const auto detach = [&](const std::vector<Arc>& arcs, auto& opposite) {
        for (const Arc& arc : arcs) {
            std::erase_if(opposite[arc.node], [&](const Arc& back) { return back.node == node; });
            level_[arc.node] = std::max(level_[arc.node], level_[node] + 1);
        }
    };
    detach(out_[node], in_);
    detach(in_[node], out_);
    for (const Shortcut& shortcut : shortcuts_) add(shortcut);
}

void Hierarchy::add(const Shortcut& shortcut) {
    const auto keep_cheaper = [&](std::vector<Arc>& arcs, int node) {
        const auto found = std::ranges::find(arcs, node, &Arc::node);
        if (found == arcs.end())
            arcs.push_back({node, shortcut.cost});
        else
            found->cost = std::min(found->cost, shortcut.cost);
    };
    keep_cheaper(out_[shortcut.tail], shortcut.head);
    keep_cheaper(in_[shortcut.head], shortcut.tail);
}

// The wanted nodes and all that upward arcs join them to, lowest rank first.
std::vector<int> Hierarchy::closure(const std::vector<int>& wanted) const {
    std::unordered_set<int> seen(wanted.begin(), wanted.end());
    std::vector<int> found(seen.begin(), seen.end());
    for (std::size_t i = 0; i < found.size(); ++i)
        for (const auto* arcs : {&out_[found[i]], &in_[found[i]]})
            for (const Arc& arc : *arcs)
                if (seen.insert(arc.node).second) found.push_back(arc.node);
    std::ranges::sort(found, {}, [&](int node) { return rank_[node]; });
    return found;
}

std::vector<Distance> Hierarchy::table(const std::vector<int>& sources,
                                       const std::vector<int>& targets, bool extras) const {
    if (!queue_.empty()) throw std::invalid_argument("the hierarchy is not complete");
    std::vector<int> wanted = sources;
    wanted.insert(wanted.end(), targets.begin(), targets.end());
    const std::vector<int> nodes = closure(wanted);
    std::unordered_map<int, int> local;
    for (int node : nodes) local.emplace(node, static_cast<int>(local.size()));

    // A shortest path climbs, then descends: one pass over these arcs finds it.
    std::vector<Shortcut> sweep;
    for (int node : nodes)
        for (const Arc& arc : out_[node]) sweep.push_back({local[node], local[arc.node], arc.cost});
    for (auto node = nodes.rbegin(); node != nodes.rend(); ++node)
        for (const Arc& arc : in_[*node])
            sweep.push_back({local[arc.node], local[*node], arc.cost});

    std::vector<int> from, to;
    for (int node : sources) from.push_back(local[node]);
    for (int node : targets) to.push_back(local[node]);
    std::vector<Distance> table((1 + extras) * from.size() * to.size());
    if (extras)
        fill_table<FullLabels>(sweep, nodes.size(), from, to, table.data());
    else
        fill_table<CostLabels>(sweep, nodes.size(), from, to, table.data());
    return table;
}

}  // namespace arcroute
