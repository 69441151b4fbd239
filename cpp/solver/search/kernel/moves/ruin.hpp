// Ruin: removes strings of consecutive tasks around one place (adjacent string removal,
// Christiaens and Vanden Berghe).

#pragma once

#include <vector>

#include "solver/search/kernel/random.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

template <class Model>
class Ruin {
  public:
    Ruin(const Model& instance, Routes<Model>& routes, Random& random)
        : instance_(instance), routes_(routes), random_(random) {}

    void operator()(int centre) {
        removed.clear();
        holes.clear();
        ruined_.clear();
        const int strings = 1 + random_.below(max_strings);
        const bool revisit = random_.chance(instance_.has_dumps() ? trip_chance : revisit_chance);
        if constexpr (Model::has_fleet)
            if (routes_.tally().unserved().prize) recall(centre);
        if (routes_[centre].route != routes_.unrouted) remove_string(centre);
        for (int task : instance_.neighbours(centre)) {
            if (std::ssize(ruined_) == strings) break;
            const int route = routes_[task].route;
            if (route == routes_.unrouted) continue;
            if (revisit || std::ranges::find(ruined_, route) == ruined_.end()) remove_string(task);
        }
        if constexpr (Model::has_fleet)
            if (instance_.has_days) free_groups();
    }

    std::vector<int> removed;
    std::vector<int> holes;  // The stops that preceded the removed strings.

  private:
    static constexpr int max_strings = 3, max_length = 10, max_kept = 10;
    // A route often passes a place twice, so some steps take several strings from one route.
    static constexpr double revisit_chance = 0.3, trip_chance = 0.75;
    static constexpr int max_recalled = 8;
    static constexpr std::size_t max_group = 24;

    // A group can take another pattern only once all its visits are out. And a series that was
    // left out can come back only as a whole.
    void free_groups() {
        const Calendar& calendar = instance_.calendar;
        const double chance = 0.8 * random_.unit();
        for (std::size_t i = 0, count = removed.size(); i < count; ++i) {
            const Group& group = calendar.group_of(removed[i]);
            const bool frees = group.patterns.size() > 1 && group.tasks.size() <= max_group &&
                               random_.chance(chance);
            for (int task : frees ? std::span(group.tasks) : calendar.series_of(removed[i])) {
                if (routes_[task].route != routes_.unrouted) {
                    if (!frees) continue;
                    holes.push_back(routes_[task].prev);
                    routes_.remove(task);
                }
                if (!std::ranges::count(removed, task)) removed.push_back(task);
            }
        }
    }

    // Tasks that were left out get another chance.
    void recall(int centre) {
        if (routes_[centre].route == routes_.unrouted) removed.push_back(centre);
        for (int task : instance_.neighbours(centre))
            if (routes_[task].route == routes_.unrouted && std::ssize(removed) < max_recalled)
                removed.push_back(task);
    }

    // A task with several visits may take them all along.
    int longest([[maybe_unused]] int task) const {
        if constexpr (Model::has_fleet)
            if (instance_.repeats(task)) return max_length / 2;
        return max_length;
    }

    // Half the time a part in the middle of the string stays.
    void remove_string(int task) {
        ruined_.push_back(routes_[task].route);
        const int length = 1 + random_.below(longest(task));
        const int kept = length > 1 && random_.chance(0.5) ? 1 + random_.below(max_kept) : 0;
        const int head = kept ? 1 + random_.below(length - 1) : length;

        int stop = task;
        for (int back = random_.below(length + kept); back > 0; --back) {
            if (routes_.is_depot(routes_[stop].prev)) break;
            stop = routes_[stop].prev;
        }
        stop = remove_from(stop, head);
        for (int i = 0; i < kept && !routes_.is_depot(stop); ++i) stop = routes_[stop].next;
        remove_from(stop, length - head);
    }

    // Returns the stop after the last one removed.
    int remove_from(int stop, int count) {
        if (count > 0 && !routes_.is_depot(stop)) holes.push_back(routes_[stop].prev);
        for (; count > 0 && !routes_.is_depot(stop); --count) {
            const int next = routes_[stop].next;
            if (instance_.is_dump(stop)) {
                holes.push_back(stop);
            } else {
                routes_.remove(stop);
                removed.push_back(stop);
            }
            stop = next;
        }
        return stop;
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Random& random_;
    std::vector<int> ruined_;
};

}  // namespace arcroute
