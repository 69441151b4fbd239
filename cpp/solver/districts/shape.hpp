// How far the routes are from being districts, in shared junctions. It adds up
// - for each junction, the routes beyond the first that serve there;
// - the pairs of its tasks that are on different routes, which gives that count a slope;
// - each task's distance from the centre of its route, which draws in outlying parts.

#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "solver/districts/instance.hpp"

namespace arcroute::districts {

class Shape {
  public:
    // `routes` has the route of each task.
    Shape(const Instance& instance, std::vector<int> routes, int route_count)
        : tasks_(instance.tasks),
          meeting_(instance.junctions),
          routes_(std::move(routes)),
          centres_(route_count) {
        for (int task = 0; task < size(); ++task)
            for (int junction : tasks_[task].junctions)
                if (junction != none) meeting_[junction].push_back(task);
        recentre();
        double sum = 0;
        for (int task = 0; task < size(); ++task) sum += distance(task, routes_[task]);
        per_distance_ = sum > 0 ? distance_weight * size() / sum : 0;
    }

    // A factor on the distances, except in `total`.
    double pull = 1;

    int route(int task) const { return routes_[task]; }
    void assign(int task, int route) { routes_[task] = route; }

    // The tasks that meet at a junction.
    std::span<const int> at(int junction) const { return meeting_[junction]; }

    // What a task adds on a route, against being on none.
    double of(int task, int route) const {
        double sum = pull * per_distance_ * distance(task, route);
        for (int junction : tasks_[task].junctions) {
            if (junction == none) continue;
            int same = 0, others = 0, first = none;
            bool is_shared = false;
            for (int other : meeting_[junction]) {
                if (other == task || routes_[other] == none) continue;
                ++(routes_[other] == route ? same : others);
                if (first == none) first = routes_[other];
                is_shared |= routes_[other] != first;
            }
            if (!others) continue;
            if (!same) sum += is_shared ? further_weight : 1;
            sum += pair_weight * others / static_cast<double>(meeting_[junction].size() - 1);
        }
        return sum;
    }

    bool is_on_border(int task) const {
        for (int junction : tasks_[task].junctions)
            if (junction != none)
                for (int other : meeting_[junction])
                    if (routes_[other] != routes_[task]) return true;
        return false;
    }

    // Moves each route's centre to the mean of its tasks.
    void recentre() {
        centres_.assign(centres_.size(), {});
        for (int task = 0; task < size(); ++task) {
            Centre& centre = centres_[routes_[task]];
            centre.x += tasks_[task].x, centre.y += tasks_[task].y, ++centre.count;
        }
        for (Centre& centre : centres_) centre.x /= centre.count, centre.y /= centre.count;
    }

    double total() {
        const std::vector<int> routes = std::exchange(routes_, std::vector<int>(size(), none));
        const double own = std::exchange(pull, 1);
        double sum = 0;
        for (int task = 0; task < size(); ++task) {
            sum += of(task, routes[task]);
            routes_[task] = routes[task];
        }
        pull = own;
        return sum;
    }

  private:
    // Of a third or later route at a junction, of all a task's pairs there, and of a task at the
    // mean distance from its centre.
    static constexpr double further_weight = 0.3, pair_weight = 0.1, distance_weight = 0.12;

    struct Centre {
        double x = 0, y = 0, count = 0;
    };

    int size() const { return static_cast<int>(tasks_.size()); }

    double distance(int task, int route) const {
        const double x = tasks_[task].x - centres_[route].x, y = tasks_[task].y - centres_[route].y;
        return std::sqrt(x * x + y * y);
    }

    const std::vector<Task>& tasks_;
    std::vector<std::vector<int>> meeting_;
    std::vector<int> routes_;
    std::vector<Centre> centres_;
    double per_distance_ = 0;
};

}  // namespace arcroute::districts
