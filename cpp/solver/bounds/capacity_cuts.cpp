#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/bounds/separation.hpp"
#include "solver/search/kernel/random.hpp"

namespace arcroute {
namespace {

// A set of nodes with its cut, and the demand that touches it.
class Region {
  public:
    struct Totals {
        std::int64_t weight = 0, demand = 0;
    };

    Region(const WeightedGraph& graph, const Loads& loads)
        : graph_(graph),
          loads_(loads),
          around_(graph.nodes),
          inside_(graph.nodes),
          places_(graph.tails.size()) {
        for (int edge = 0; edge < std::ssize(graph.tails); ++edge) {
            if (graph.tails[edge] == graph.heads[edge]) continue;
            around_[graph.tails[edge]].push_back({edge, graph.heads[edge]});
            around_[graph.heads[edge]].push_back({edge, graph.tails[edge]});
        }
    }

    Totals totals() const { return totals_; }
    int cut_size() const { return static_cast<int>(cut_.size()); }

    int border_node(Random& random) const {
        const int end = random.below(2 * cut_size());
        return (end & 1 ? graph_.heads : graph_.tails)[cut_[end / 2]];
    }

    Totals after_flip(int node) const {
        std::int64_t weight = 0, demand = loads_.on_nodes[node];
        for (auto [edge, other] : around_[node]) {
            weight += inside_[other] ? -graph_.weights[edge] : graph_.weights[edge];
            demand += inside_[other] ? 0 : loads_.on_edges[edge];
        }
        const int sign = inside_[node] ? -1 : 1;
        return {totals_.weight + sign * weight, totals_.demand + sign * demand};
    }

    void flip(int node) {
        totals_ = after_flip(node);
        inside_[node] ^= 1;
        for (auto [edge, other] : around_[node]) {
            if (inside_[other] != inside_[node]) {
                places_[edge] = cut_size();
                cut_.push_back(edge);
            } else {
                places_[cut_.back()] = places_[edge];
                cut_[places_[edge]] = cut_.back();
                cut_.pop_back();
            }
        }
    }

    // The nodes that are inside after the first `count` of `flips`, which must be all so far.
    // The region is empty afterwards.
    std::vector<int> rewind(const std::vector<int>& flips, std::size_t count) {
        for (std::size_t i = count; i < flips.size(); ++i) inside_[flips[i]] ^= 1;
        std::vector<int> members;
        for (int node : flips)
            if (std::exchange(inside_[node], 0)) members.push_back(node);
        cut_.clear();
        totals_ = {};
        return members;
    }

  private:
    const WeightedGraph& graph_;
    const Loads& loads_;
    std::vector<std::vector<std::pair<int, int>>> around_;
    std::vector<char> inside_;
    std::vector<int> cut_, places_;
    Totals totals_;
};

}  // namespace

NodeSets capacity_cuts(const WeightedGraph& graph, const Loads& loads, const NodeSets& starts,
                       int effort, std::uint64_t seed) {
    Region region(graph, loads);
    Random random(seed);
    NodeSets cuts;
    const auto trips = [&](std::int64_t demand) {
        return (demand + loads.capacity - 1) / loads.capacity;
    };
    const double trip = static_cast<double>(loads.trip);
    for (std::vector<int> flips : starts) {
        for (int node : flips) region.flip(node);
        // A cut is most violated where its demand has just passed a number of full loads.
        const std::int64_t full =
            std::max<std::int64_t>(trips(region.totals().demand) - random.chance(0.6), 0);
        const double pull = (1 + 2 * random.unit()) * trip / static_cast<double>(loads.capacity);
        const double heat = (0.05 + 0.15 * random.unit()) * trip;
        const auto energy = [&](Region::Totals totals) {
            const std::int64_t lack = full * loads.capacity + 1 - totals.demand;
            return static_cast<double>(totals.weight) +
                   (lack > 0 ? 0.1 * trip + pull * static_cast<double>(lack) : 0);
        };

        std::int64_t most = loads.trip / 100;
        std::size_t best = 0;
        const double steps = static_cast<double>(effort) * (std::min(region.cut_size(), 500) + 10);
        for (double step = 0; step < steps && region.cut_size() > 0; ++step) {
            const Region::Totals now = region.totals();
            if (const auto shortfall = trips(now.demand) * loads.trip - now.weight;
                shortfall > most) {
                most = shortfall;
                best = flips.size();
            }
            const int node = region.border_node(random);
            if (node == 0) continue;
            const double rise = energy(region.after_flip(node)) - energy(now);
            const double temperature = heat * (1 - 0.8 * step / steps);
            if (rise <= 0 ||
                (rise < 12 * temperature && random.chance(std::exp(-rise / temperature)))) {
                region.flip(node);
                flips.push_back(node);
            }
        }
        if (auto members = region.rewind(flips, best); !members.empty())
            cuts.push_back(std::move(members));
    }
    return cuts;
}

}  // namespace arcroute
