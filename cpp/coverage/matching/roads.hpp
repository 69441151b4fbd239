// The streets as the matcher sees them: straight segments in metres, and the turns between them.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute::coverage {

struct Point {
    double x = 0, y = 0;

    Point operator+(Point other) const { return {x + other.x, y + other.y}; }
    Point operator-(Point other) const { return {x - other.x, y - other.y}; }
    Point operator*(double factor) const { return {x * factor, y * factor}; }
    double dot(Point other) const { return x * other.x + y * other.y; }
    double norm() const { return std::sqrt(dot(*this)); }
};

// One direction of a segment. Arc a ^ 1 is the way back.
struct Arc {
    Point start, heading;
    double length;
    bool is_open;

    Point at(double along) const { return start + heading * along; }
    Point normal() const { return {-heading.y, heading.x}; }
    double nearest(Point point, double from = 0) const {
        return std::min(std::max((point - start).dot(heading), from), length);
    }
};

class Roads {
  public:
    Roads(std::vector<Arc> arcs, const EdgeList& turns, std::vector<double> turn_costs)
        : arcs_(std::move(arcs)),
          turns_(turns, Adjacency::Kind::directed),
          turn_costs_(std::move(turn_costs)) {
        for (int arc = 0; arc < size(); arc += 2)
            for (double along = 0; along < arcs_[arc].length + cell; along += cell) {
                const Point point = arcs_[arc].at(std::min(along, arcs_[arc].length));
                const std::pair entry(key(index(point.x), index(point.y)), arc);
                if (grid_.empty() || grid_.back() != entry) grid_.push_back(entry);
            }
        std::ranges::sort(grid_);
    }

    int size() const { return static_cast<int>(arcs_.size()); }
    const Arc& operator[](int arc) const { return arcs_[arc]; }
    auto turns_from(int arc) const { return turns_[arc]; }
    double turn_cost(int turn) const { return turn_costs_[turn]; }

    // Visits every arc within `radius` of the point, some twice, and some that are farther.
    template <class Visit>
    void around(Point point, double radius, Visit visit) const {
        const double reach = radius + cell / 2;
        for (auto column = index(point.x - reach); column <= index(point.x + reach); ++column) {
            const std::pair first(key(column, index(point.y - reach)), 0);
            const auto last = key(column, index(point.y + reach));
            for (auto entry = std::ranges::lower_bound(grid_, first);
                 entry != grid_.end() && entry->first <= last; ++entry) {
                visit(entry->second);
                visit(entry->second + 1);
            }
        }
    }

  private:
    static constexpr double cell = 50;
    static std::int64_t index(double metres) {
        return static_cast<std::int64_t>(std::floor(metres / cell));
    }
    static std::int64_t key(std::int64_t column, std::int64_t row) {
        return column * (std::int64_t{1} << 32) + row;
    }

    std::vector<Arc> arcs_;
    Adjacency turns_;
    std::vector<double> turn_costs_;
    std::vector<std::pair<std::int64_t, int>> grid_;
};

}  // namespace arcroute::coverage
