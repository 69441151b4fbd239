// What the search sees of a problem: tasks, and a table of distances from exits to entries.
//
// A task is served in one of its ways, each with an entry, an exit and a cost. Ways come in
// pairs: way w ^ 1 is way w turned round, or the same again where that is not allowed. Exit 0
// and entry 0 are the depot. Nothing assumes that the table is symmetric, or even square.

#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace arcroute {

using Load = std::int64_t;
using Total = std::int64_t;

inline Total above(Total value, Total limit) { return std::max<Total>(value - limit, 0); }

// An instance as Python gives it.
struct InstanceData {
    std::size_t rows, columns;
    std::span<const std::int64_t> table;
    std::vector<int> first_ways, entries, exits;
    // No way costs less than driving past it, so no insertion costs less than zero.
    std::vector<std::int64_t> costs;
    std::vector<Load> demands;
    Load capacity;
};

// Which tasks count as neighbours.
struct Proximity {
    int count = 48;
    std::function<double(int, int, double)> added;  // To the distance between two, if anything.
};

// Cost is 32 bits wide where the distances allow, which halves the table's share of the cache.
template <class CostType>
class Instance {
  public:
    using Cost = CostType;
    static constexpr bool has_fleet = false;  // See FleetInstance.
    static constexpr int depot = 0;

    struct Way {
        int task, entry, exit;
        Cost cost;
    };

    // The last `dumps` stops are visits to dumps, and not tasks.
    explicit Instance(const InstanceData& data, int dumps = 0, const Proximity& proximity = {})
        : stops(static_cast<int>(data.demands.size())),
          tasks(stops - dumps),
          capacity(data.capacity),
          demands(data.demands),
          first_ways(data.first_ways),
          columns(data.columns),
          rows_(data.rows),
          width_(std::min(tasks - 1, proximity.count)),
          table_(data.table.begin(), data.table.end()) {
        transpose();
        for (int task = 0; task < stops; ++task)
            for (int way = first_ways[task]; way < first_ways[task + 1]; ++way)
                ways.push_back(
                    {task, data.entries[way], data.exits[way], static_cast<Cost>(data.costs[way])});
        find_neighbours(proximity);
    }

    const Cost* from(int exit) const { return &table_[exit * columns]; }
    const Cost* to(int entry) const { return &table_[transposed_ + entry * rows_]; }
    Cost distance(int exit, int entry) const { return from(exit)[entry]; }

    static constexpr bool is_dump(int) { return false; }
    static constexpr bool has_dumps() { return false; }

    // The nearest other tasks, nearest first.
    std::span<const int> neighbours(int task) const {
        return {neighbours_.data() + task * width_, width_};
    }

    const int stops, tasks;
    const Load capacity;
    const std::vector<Load> demands;
    const std::vector<int> first_ways;
    const std::size_t columns;
    std::vector<Way> ways;

  private:
    // Appends the table's columns as rows, unless they equal its rows.
    void transpose() {
        bool symmetric = rows_ == columns;
        for (std::size_t a = 0; a < rows_ && symmetric; ++a)
            for (std::size_t b = 0; b < a; ++b)
                symmetric &= table_[a * columns + b] == table_[b * columns + a];
        if (symmetric) return;
        transposed_ = table_.size();
        table_.resize(2 * transposed_);
        for (std::size_t a = 0; a < rows_; ++a)
            for (std::size_t b = 0; b < columns; ++b)
                table_[transposed_ + b * rows_ + a] = table_[a * columns + b];
    }

    void find_neighbours(const Proximity& proximity) {
        std::vector<std::pair<Cost, int>> others(tasks);
        for (int task = 0; task < tasks; ++task) {
            for (int other = 0; other < tasks; ++other)
                others[other] = {std::numeric_limits<Cost>::max(), other};
            for (int pair = first_ways[task]; pair < first_ways[task + 1]; pair += 2) {
                const Cost *after_a = from(ways[pair].exit), *after_b = from(ways[pair + 1].exit);
                const Cost *before_a = to(ways[pair].entry), *before_b = to(ways[pair + 1].entry);
                for (const Way& way : std::span(ways).first(first_ways[tasks]))
                    others[way.task].first =
                        std::min({others[way.task].first, after_a[way.entry], after_b[way.entry],
                                  before_a[way.exit], before_b[way.exit]});
            }
            if (proximity.added)
                for (auto& [cost, other] : others) {
                    const double added = proximity.added(task, other, static_cast<double>(cost));
                    cost +=
                        static_cast<Cost>(std::min(added, 0.5 * std::numeric_limits<Cost>::max()));
                }
            others[task].first = std::numeric_limits<Cost>::max();
            std::nth_element(others.begin(), others.begin() + width_, others.end());
            std::sort(others.begin(), others.begin() + width_);
            for (std::size_t i = 0; i < width_; ++i) neighbours_.push_back(others[i].second);
        }
    }

    std::size_t rows_, width_, transposed_ = 0;
    std::vector<Cost> table_;
    std::vector<int> neighbours_;
};

}  // namespace arcroute
