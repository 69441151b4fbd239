#include "graph/hierarchy.hpp"

#include <array>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <unordered_map>
#include <unordered_set>

namespace arcroute {
namespace {

// A witness search that gives up early costs a needless shortcut, never a wrong distance.
constexpr int witness_arcs = 300;

// The distances of several sources to one node. Doubles are exact here, and unlike 64-bit
// integers they have a vector minimum in every processor's baseline instruction set.
constexpr std::size_t lanes = 16;
using Lanes = std::array<double, lanes>;

void relax(Lanes& to, const Lanes from, double cost) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const double offered = from[lane] + cost;
        to[lane] = to[lane] < offered ? to[lane] : offered;
    }
}

}  // namespace

Hierarchy::Hierarchy(const EdgeList& arcs, const std::vector<Distance>& costs)
    : out_(arcs.nodes),
      in_(arcs.nodes),
      rank_(arcs.nodes),
      level_(arcs.nodes),
      witness_(arcs.nodes) {
    for (int arc = 0; arc < arcs.size(); ++arc)
        if (arcs.tail[arc] != arcs.head[arc]) add({arcs.tail[arc], arcs.head[arc], costs[arc]});
    for (int node = 0; node < arcs.nodes; ++node)
        queue_.emplace(0.25 * static_cast<double>(out_[node].size() + in_[node].size()), node);
}

bool Hierarchy::build(double seconds) {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    while (!queue_.empty()) {
        const int node = queue_.top().second;
        queue_.pop();
        // Priorities go stale as neighbours are contracted, and are renewed only here.
        find_shortcuts(node);
        const double renewed = priority(node);
        if (!queue_.empty() && renewed > queue_.top().first)
            queue_.emplace(renewed, node);
        else
            contract(node);
        if (std::chrono::duration<double>(Clock::now() - start).count() > seconds) break;
    }
    return queue_.empty();
}

double Hierarchy::priority(int node) {
    const double removed = static_cast<double>(out_[node].size() + in_[node].size());
    return level_[node] + 4 * static_cast<double>(shortcuts_.size()) / (removed + 1);
}

void Hierarchy::find_shortcuts(int node) {
    shortcuts_.clear();
    for (const Arc& in : in_[node]) {
        Distance limit = -1;
        for (const Arc& out : out_[node])
            if (out.node != in.node) limit = std::max(limit, in.cost + out.cost);
        witness_.restart(in.node);
        for (int budget = witness_arcs, here; budget > 0 && (here = witness_.pop(limit)) >= 0;)
            for (const Arc& arc : out_[here]) {
                if (arc.node != node) witness_.offer(arc.node, witness_[here] + arc.cost);
                --budget;
            }
        for (const Arc& out : out_[node])
            if (witness_[out.node] > in.cost + out.cost)
                shortcuts_.push_back({in.node, out.node, in.cost + out.cost});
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
                                       const std::vector<int>& targets) const {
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

    std::vector<int> places;
    for (int node : targets) places.push_back(local[node]);
    const std::size_t size = places.size();
    std::vector<Distance> table(sources.size() * size);
    std::vector<Lanes> distance(nodes.size());
    for (std::size_t first = 0; first < sources.size(); first += lanes) {
        const std::size_t used = std::min(lanes, sources.size() - first);
        for (Lanes& label : distance) label.fill(INFINITY);
        for (std::size_t lane = 0; lane < used; ++lane)
            distance[local[sources[first + lane]]][lane] = 0;
        for (const auto& [tail, head, cost] : sweep)
            relax(distance[head], distance[tail], static_cast<double>(cost));
        for (std::size_t lane = 0; lane < used; ++lane)
            for (std::size_t column = 0; column < size; ++column) {
                const double found = distance[places[column]][lane];
                if (std::isinf(found)) throw std::invalid_argument("there is no path");
                table[(first + lane) * size + column] = static_cast<Distance>(found);
            }
    }
    return table;
}

}  // namespace arcroute
