// Gives a stretch of a route its best service directions, by a dynamic program with two states
// a task (Beullens et al.; Vidal).

#pragma once

#include <array>
#include <vector>

#include "search/routes.hpp"

namespace arcroute {

template <class Cost>
class Orient {
  public:
    Orient(const Instance<Cost>& instance, Routes<Cost>& routes)
        : instance_(instance), routes_(routes), pending_(routes.stops().size()) {}

    // Orients each run of `tasks` together with the task on either side of it.
    void operator()(const std::vector<int>& tasks) {
        for (int task : tasks)
            for (int stop : {routes_[task].prev, task, routes_[task].next})
                pending_[stop] = !routes_.is_depot(stop);
        for (int stop : tasks) {
            if (!pending_[stop]) continue;
            while (pending_[stop]) stop = routes_[stop].prev;
            orient_run(stop);
        }
    }

  private:
    struct Choice {
        int way;
        std::array<bool, 2> flip_previous;  // If this task is kept, and if it is flipped.
    };

    void orient_run(int after) {
        std::array<Total, 2> cost{};
        std::array<int, 2> exit{routes_[after].exit, routes_[after].exit};
        const auto arrive = [&](int entry, bool& flip) {
            const Total kept = cost[0] + instance_.distance(exit[0], entry);
            const Total flipped = cost[1] + instance_.distance(exit[1], entry);
            flip = flipped < kept;
            return std::min(kept, flipped);
        };

        choices_.clear();
        int stop = routes_[after].next;
        for (; pending_[stop]; stop = routes_[stop].next) {
            pending_[stop] = false;
            Choice choice{routes_[stop].way, {}};
            const auto &kept = instance_.ways[choice.way],
                       &flipped = instance_.ways[choice.way ^ 1];
            cost = {arrive(kept.entry, choice.flip_previous[0]) + kept.cost,
                    arrive(flipped.entry, choice.flip_previous[1]) + flipped.cost};
            exit = {kept.exit, flipped.exit};
            choices_.push_back(choice);
        }
        bool flip;
        arrive(routes_[stop].entry, flip);
        for (auto choice = choices_.rbegin(); choice != choices_.rend(); ++choice) {
            if (flip) {
                const int way = choice->way ^ 1;
                routes_.place({&way, 1}, routes_[way / 2].prev, routes_[way / 2].next);
            }
            flip = choice->flip_previous[flip];
        }
    }

    const Instance<Cost>& instance_;
    Routes<Cost>& routes_;
    std::vector<char> pending_;
    std::vector<Choice> choices_;
};

}  // namespace arcroute
