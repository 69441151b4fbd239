// Moves that change a fleet's routes as wholes: where they unload, which vehicle drives them, and
// the order of their trips.

#pragma once

#include <vector>

#include "solver/search/kernel/moves/dumps.hpp"
#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Rearrange {
  public:
    Rearrange(const Model& instance, Routes<Model>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random), dumps_(instance, routes) {}

    // Makes a random move, and says whether it did.
    bool operator()() {
        const int task = random_.below(instance_.tasks), route = routes_[task].route;
        if (route == routes_.unrouted) return false;
        int other = random_.below(routes_.count());
        // Few whole routes or trips can go to another day.
        day_ = instance_.has_days && random_.below(8) ? routes_.day(route) : -1;
        if (day_ >= 0 && !routes_.empty(other) && routes_.day(other) != day_) other = route;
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
                return instance_.has_dumps() && dumps_.split(route);
            default:
                return move_tail(task, other);
        }
    }

  private:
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

    int random_type() {
        for (;;)
            if (const int type = random_.below(static_cast<int>(instance_.types.size()));
                day_ < 0 || instance_.types[type].day == day_)
                return type;
    }

    // Gives an empty route that type, if one is left.
    bool hire(int route, int type) {
        return routes_.is_available(type) && (routes_.set_type(route, type), true);
    }

    // A smaller or larger vehicle needs other visits to dumps.
    void refit(int route) {
        if (instance_.has_dumps() && random_.below(2)) dumps_.split(route);
    }

    bool change_type(int route) {
        if (instance_.types.size() < 2) return false;
        const int type = random_type();
        if (day_ >= 0 && type == routes_.type(route)) return false;
        take(routes_.depot(route), true, first_);
        if (!hire(route, type)) return false;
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
        return !(choice & 2) || dumps_.add(random_.below(dumps_.sites()), task);
    }

    // To the front of a trip of any route, or to its end.
    bool move_trip(int task, int route) {
        if (instance_.has_beats) route = routes_[task].route;
        int start = task;
        while (start < instance_.tasks) start = routes_[start].prev;
        take(start, false, first_);
        dumps_.drop_idle();
        const int depot = routes_.depot(route);
        if (routes_.empty(route)) return hire(route, random_type()) && (put(first_, depot), true);

        stops_.assign(1, depot);
        for (int stop = routes_[depot].next; stop != depot; stop = routes_[stop].next)
            if (instance_.is_dump(stop)) stops_.push_back(stop);
        const int place = random_.below(static_cast<int>(stops_.size()) + 1);
        const bool at_end = place == std::ssize(stops_);
        const int before = at_end ? routes_[depot].prev : stops_[place], last = put(first_, before);
        const int unloads = at_end ? before : last;
        return dumps_.add(dumps_.best_site(unloads).second, unloads);
    }

    // From a task onwards, to the end of another route, which may be a new one.
    bool move_tail(int task, int route) {
        if (instance_.has_beats || route == routes_[task].route) return false;
        take(routes_[task].prev, true, first_);
        if (routes_.empty(route) && !hire(route, random_type())) return false;
        put(first_, routes_[routes_.depot(route)].prev);
        refit(route);
        return true;
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;
    Dumps<Model> dumps_;
    std::vector<int> first_, stops_;
    int day_ = -1;  // To which this move keeps, if any.
};

}  // namespace arcroute
