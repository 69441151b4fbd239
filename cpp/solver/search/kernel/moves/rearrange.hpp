// Moves that change a fleet's routes as wholes: where they unload, which vehicle drives them, and
// the order of their trips.

#pragma once

#include <limits>
#include <vector>

#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Rearrange {
  public:
    Rearrange(const Model& instance, Routes<Model>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random) {}

    // Makes a random move, and says whether it did.
    bool operator()() {
        const int task = random_.below(instance_.tasks), route = routes_[task].route;
        if (route == routes_.unrouted) return false;
        const int other = random_.below(routes_.count());
        switch (random_.below(6)) {
            case 0:
                return change_type(route);
            case 1:
                return swap_types(route, other);
            case 2:
                return instance_.has_dumps() && toggle_dump(task);
            case 3:
                return instance_.has_dumps() && move_trip(task, other);
            case 4:
                return instance_.has_dumps() && split(route);
            default:
                return move_tail(task, other);
        }
    }

    // Whether a vehicle of this type is left over.
    bool is_available(int type) const {
        const int kind = instance_.types[type].kind;
        int left = instance_.kind_counts[kind];
        for (int route = 0; route < routes_.count() && left > 0; ++route)
            left -= !routes_.empty(route) && instance_.types[routes_.type(route)].kind == kind;
        return left > 0;
    }

    // Removes each visit to a dump that starts or ends a trip without a task.
    void drop_idle_dumps() {
        for (int dump = instance_.tasks; dump < instance_.stops; ++dump)
            if (routes_[dump].route != routes_.unrouted &&
                (routes_[dump].prev >= instance_.tasks || routes_.is_depot(routes_[dump].next)))
                // The visit before this one, if any, was looked at too early.
                if (routes_.remove(dump); instance_.is_dump(routes_[dump].prev))
                    dump = instance_.tasks - 1;
    }

    // Unloads where it costs the least, given the order of the tasks: a shortest path over the
    // gaps, with a monotone queue.
    bool split(int route) {
        const Load capacity = instance_.types[routes_.type(route)].capacity;
        stops_.assign(1, routes_.depot(route));
        for (int stop = routes_[stops_[0]].next, next; !routes_.is_depot(stop); stop = next) {
            next = routes_[stop].next;
            if (instance_.is_dump(stop))
                routes_.remove(stop);
            else
                stops_.push_back(stop);
        }
        cuts_.assign(1, {});
        window_.assign(1, 0);
        std::size_t front = 0;
        for (int i = 1; i < std::ssize(stops_); ++i) {
            const Load load = cuts_.back().load + instance_.demands[stops_[i]];
            while (front + 1 < window_.size() && load - cuts_[window_[front]].load > capacity)
                ++front;
            const auto [detour, site] = best_site(stops_[i]);
            cuts_.push_back({cuts_[window_[front]].cost + detour, load, window_[front], site});
            while (window_.size() > front && cuts_[window_.back()].cost > cuts_[i].cost)
                window_.pop_back();
            window_.push_back(i);
        }
        for (int cut = cuts_.back().previous; cut > 0; cut = cuts_[cut].previous)
            add_dump(cuts_[cut].site, stops_[cut]);
        return true;
    }

    // What it adds to unload after a stop, at the best site, and that site.
    std::pair<Total, int> best_site(int stop) const {
        const auto& at = routes_[stop];
        const int first = instance_.first_ways[instance_.tasks], rows = routes_.rows_of(at.route);
        std::pair best{std::numeric_limits<Total>::max(), 0};
        for (int site = 0; site < sites(); ++site) {
            const auto& way = instance_.ways[first + 2 * site];
            const Total there = instance_.to(way.entry)[at.exit];
            best = std::min(best, {there + way.cost +
                                       instance_.distance(way.exit + rows, at.next_entry) - at.gap,
                                   site});
        }
        return best;
    }

  private:
    struct Cut {
        Total cost = 0;
        Load load = 0;
        int previous = 0, site = 0;
    };

    int sites() const {
        return (instance_.first_ways[instance_.tasks + 1] - instance_.first_ways[instance_.tasks]) /
               2;
    }

    bool add_dump(int site, int after) {
        for (int dump = instance_.tasks; dump < instance_.stops; ++dump)
            if (routes_[dump].route == routes_.unrouted)
                return routes_.insert(instance_.first_ways[dump] + 2 * site, after), true;
        return false;
    }

    // Takes the stops after `after` out of their route, up to its end or its next dump.
    void take(int after, bool to_the_end, std::vector<int>& ways) {
        ways.clear();
        for (int stop; !routes_.is_depot(stop = routes_[after].next); routes_.remove(stop)) {
            if (!to_the_end && instance_.is_dump(stop)) break;
            ways.push_back(routes_[stop].way);
        }
    }

    // Returns the last stop put in.
    int put(const std::vector<int>& ways, int after) {
        for (int way : ways) {
            routes_.insert(way, after);
            after = instance_.ways[way].task;
        }
        return after;
    }

    // Gives an empty route a random type, if one of that is left.
    bool hire(int route) {
        const int type = random_.below(static_cast<int>(instance_.types.size()));
        return is_available(type) && (routes_.set_type(route, type), true);
    }

    // A smaller or larger vehicle needs other visits to dumps.
    void refit(int route) {
        if (instance_.has_dumps() && random_.below(2)) split(route);
    }

    bool change_type(int route) {
        if (instance_.types.size() < 2) return false;
        take(routes_.depot(route), true, first_);
        if (!hire(route)) return false;
        put(first_, routes_.depot(route));
        refit(route);
        return true;
    }

    bool swap_types(int a, int b) {
        const int type_a = routes_.type(a), type_b = routes_.type(b);
        if (type_a == type_b || routes_.empty(b)) return false;
        for (const auto& [route, type] : {std::pair{a, type_b}, std::pair{b, type_a}}) {
            take(routes_.depot(route), true, first_);
            routes_.set_type(route, type);
            put(first_, routes_.depot(route));
            refit(route);
        }
        return true;
    }

    // Adds a visit after a task, removes the one that ends its trip, or both.
    bool toggle_dump(int task) {
        const int choice = 1 + random_.below(3);
        if (choice & 1) {
            int end = task;
            for (const bool onwards = random_.below(2); end < instance_.tasks;)
                end = onwards ? routes_[end].next : routes_[end].prev;
            if (instance_.is_dump(end)) routes_.remove(end);
        }
        return !(choice & 2) || add_dump(random_.below(sites()), task);
    }

    // To the front of a trip of any route, or to its end.
    bool move_trip(int task, int route) {
        if (instance_.has_beats) route = routes_[task].route;
        int start = task;
        while (start < instance_.tasks) start = routes_[start].prev;
        take(start, false, first_);
        drop_idle_dumps();
        const int depot = routes_.depot(route);
        if (routes_.empty(route)) return hire(route) && (put(first_, depot), true);

        stops_.assign(1, depot);
        for (int stop = routes_[depot].next; stop != depot; stop = routes_[stop].next)
            if (instance_.is_dump(stop)) stops_.push_back(stop);
        const int place = random_.below(static_cast<int>(stops_.size()) + 1);
        const bool at_end = place == std::ssize(stops_);
        const int before = at_end ? routes_[depot].prev : stops_[place], last = put(first_, before);
        const int unloads = at_end ? before : last;
        return add_dump(best_site(unloads).second, unloads);
    }

    // From a task onwards, to the end of another route, which may be a new one.
    bool move_tail(int task, int route) {
        if (instance_.has_beats || route == routes_[task].route) return false;
        take(routes_[task].prev, true, first_);
        if (routes_.empty(route) && !hire(route)) return false;
        put(first_, routes_[routes_.depot(route)].prev);
        refit(route);
        return true;
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;
    std::vector<int> first_, stops_, window_;
    std::vector<Cut> cuts_;
};

}  // namespace arcroute
