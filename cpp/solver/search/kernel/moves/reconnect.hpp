// Cuts two nearby deadheads and joins their ends anew: a reversal within a route (2-opt), or a
// swap of tails between two routes (2-opt*).

#pragma once

#include <vector>

#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Reconnect {
  public:
    Reconnect(const Model& instance, Routes<Model>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random) {}

    // Makes a random move near `task` if it looks to cost less than `allowance`, and says so.
    // The estimate takes a reversed stretch to cost what it did; the caller sees the true cost.
    bool operator()(int task, double price, double allowance) {
        const auto neighbours = instance_.neighbours(task);
        if (neighbours.empty()) return false;
        const int other =
            neighbours[random_.below(std::min(static_cast<int>(neighbours.size()), reach))];
        if constexpr (Model::has_fleet) {
            const int one = routes_[task].route, two = routes_[other].route;
            if (std::min(one, two) == routes_.unrouted || (instance_.has_beats && one != two))
                return false;
        }
        const auto bits = random_.bits();
        const int a = bits & 1 ? task : routes_[task].prev;
        const int b = bits & 2 ? other : routes_[other].prev;
        if (a == b) return false;
        if (routes_[a].route == routes_[b].route)
            return crossed_cost(a, b) < allowance && reverse(a, b);
        return swap_tails(a, b, (bits & 1) == (bits >> 1 & 1), price, allowance);
    }

  private:
    static constexpr int reach = 14;  // Nearest tasks among which the second cut falls.

    int flipped_entry(int stop) const {
        return routes_.is_depot(stop) ? routes_[stop].entry
                                      : instance_.ways[routes_[stop].way ^ 1].entry;
    }

    int flipped_exit(int stop) const {
        return routes_.is_depot(stop) ? routes_[stop].exit
                                      : instance_.ways[routes_[stop].way ^ 1].exit;
    }

    // Of joining a to b, and their successors to each other.
    double crossed_cost(int a, int b) const {
        const auto &first = routes_[a], &second = routes_[b];
        return static_cast<double>(instance_.distance(first.exit, flipped_entry(b)) +
                                   instance_.distance(flipped_exit(first.next), second.next_entry) -
                                   first.gap - second.gap);
    }

    // Of joining each of a and b to the other's successor.
    double straight_cost(int a, int b) const {
        const auto &first = routes_[a], &second = routes_[b];
        return static_cast<double>(instance_.distance(first.exit, second.next_entry) +
                                   instance_.distance(second.exit, first.next_entry) - first.gap -
                                   second.gap);
    }

    bool reverse(int a, int b) {
        // Walks on from both, so that finding their order costs no more than the reversal.
        for (int x = a, y = b; !routes_.is_depot(a);) {
            x = routes_[x].next;
            y = routes_[y].next;
            if (routes_.is_depot(b) || routes_.is_depot(x) || y == a) {
                std::swap(a, b);
                break;
            }
            if (x == b || routes_.is_depot(y)) break;
        }
        first_.clear();
        for (int stop = b; stop != a; stop = routes_[stop].prev)
            first_.push_back(routes_[stop].way ^ 1);
        routes_.place(first_, a, routes_[b].next);
        return true;
    }

    // Gives b's route the tail after a. In return a's route gets the tail after b or, if
    // `crossed`, all up to b, and both parts turn round.
    bool swap_tails(int a, int b, bool crossed, double price, double allowance) {
        const int route_a = routes_[a].route, route_b = routes_[b].route;
        const Load load_a = routes_.load(route_a), load_b = routes_.load(route_b);
        const auto penalty = [&](Load moved) {
            return price * static_cast<double>(routes_.excess(load_a - moved) +
                                               routes_.excess(load_b + moved));
        };
        allowance += penalty(0) - (crossed ? crossed_cost(a, b) : straight_cost(a, b));
        if (allowance <= 0) return false;

        const int after_b = routes_[b].next;
        const Load given = collect(routes_[a].next, false, first_);
        const Load taken = collect(crossed ? b : after_b, crossed, second_);
        if (penalty(given - taken) >= allowance) return false;

        routes_.place(second_, a, routes_.depot(route_a));
        if (crossed) {
            std::ranges::reverse(first_);
            for (int& way : first_) way ^= 1;
            routes_.place(first_, routes_.depot(route_b), after_b);
        } else {
            routes_.place(first_, b, routes_.depot(route_b));
        }
        return true;
    }

    // Lists the ways from `stop` to the depot, and returns their demand.
    Load collect(int stop, bool backwards, std::vector<int>& ways) const {
        ways.clear();
        Load load = 0;
        for (; !routes_.is_depot(stop);
             stop = backwards ? routes_[stop].prev : routes_[stop].next) {
            ways.push_back(routes_[stop].way ^ backwards);
            load += instance_.demands[stop];
        }
        return load;
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;
    std::vector<int> first_, second_;
};

}  // namespace arcroute
