// What the search sees of a problem: tasks, and a table of distances between states.
//
// Task t is served in way 2t or 2t + 1, each with an entry state, an exit state and a cost. A
// task with one way has it twice. Nothing assumes that the table is symmetric.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace arcroute {

using Load = std::int64_t;
using Total = std::int64_t;

// An instance as Python gives it.
struct InstanceData {
    int states, depot;
    std::span<const std::int64_t> table;
    std::vector<int> entries, exits;
    std::vector<std::int64_t> costs;
    std::vector<Load> demands;
    Load capacity;
};

// Cost is 32 bits wide where the distances allow, which halves the table's share of the cache.
template <class Cost>
class Instance {
  public:
    struct Way {
        int entry, exit;
        Cost cost;
    };

    explicit Instance(const InstanceData& data)
        : tasks(static_cast<int>(data.demands.size())),
          depot(data.depot),
          capacity(data.capacity),
          demands(data.demands),
          states_(data.states),
          width_(std::min(tasks - 1, max_neighbours)),
          table_(data.table.begin(), data.table.end()) {
        transpose();
        for (int task = 0; task < tasks; ++task) add_ways(data, task);
        find_neighbours();
    }

    const Cost* from(int state) const { return &table_[state * states_]; }
    const Cost* to(int state) const { return &table_[transposed_ + state * states_]; }
    Cost distance(int a, int b) const { return from(a)[b]; }

    // The nearest other tasks, nearest first.
    std::span<const int> neighbours(int task) const {
        return {neighbours_.data() + task * width_, width_};
    }

    const int tasks, depot;
    const Load capacity;
    const std::vector<Load> demands;
    std::vector<Way> ways;

  private:
    static constexpr int max_neighbours = 48;

    // Appends the table's columns as rows, unless they equal its rows.
    void transpose() {
        const std::size_t size = table_.size();
        bool symmetric = true;
        for (std::size_t a = 0; a < states_ && symmetric; ++a)
            for (std::size_t b = 0; b < a; ++b)
                symmetric &= table_[a * states_ + b] == table_[b * states_ + a];
        if (symmetric) return;
        transposed_ = size;
        table_.resize(2 * size);
        for (std::size_t a = 0; a < states_; ++a)
            for (std::size_t b = 0; b < states_; ++b)
                table_[size + a * states_ + b] = table_[b * states_ + a];
    }

    // Shifts both ways' costs by one constant, so that serving a task costs as much as driving
    // past it. By the triangle inequality no insertion then costs less than zero.
    void add_ways(const InstanceData& data, int task) {
        const auto excess = [&](int way) {
            return data.costs[way] - distance(data.entries[way], data.exits[way]);
        };
        const Total shift = std::min(excess(2 * task), excess(2 * task + 1));
        for (int way : {2 * task, 2 * task + 1})
            ways.push_back(
                {data.entries[way], data.exits[way], static_cast<Cost>(data.costs[way] - shift)});
    }

    void find_neighbours() {
        std::vector<std::pair<Cost, int>> others;
        for (int task = 0; task < tasks; ++task) {
            const Way &a = ways[2 * task], &b = ways[2 * task + 1];
            const Cost *after_a = from(a.exit), *after_b = from(b.exit);
            const Cost *before_a = to(a.entry), *before_b = to(b.entry);
            const auto gap = [&](const Way& way) {
                return std::min({after_a[way.entry], after_b[way.entry], before_a[way.exit],
                                 before_b[way.exit]});
            };
            others.clear();
            for (int other = 0; other < tasks; ++other)
                if (other != task)
                    others.emplace_back(std::min(gap(ways[2 * other]), gap(ways[2 * other + 1])),
                                        other);
            std::nth_element(others.begin(), others.begin() + width_, others.end());
            std::sort(others.begin(), others.begin() + width_);
            for (std::size_t i = 0; i < width_; ++i) neighbours_.push_back(others[i].second);
        }
    }

    std::size_t states_, width_, transposed_ = 0;
    std::vector<Cost> table_;
    std::vector<int> neighbours_;
};

}  // namespace arcroute
