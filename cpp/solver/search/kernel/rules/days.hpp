// Each group of tasks is served on the days of one of its patterns, at that pattern's price. No
// state may break this rule, as no small change would mend it.

#pragma once

#include <array>
#include <vector>

#include "solver/search/kernel/rules/rule.hpp"

namespace arcroute {

template <class Model>
class Days : public Rule<Model> {
    using Rule<Model>::instance_, Rule<Model>::routes_;

  public:
    Days(const Model& instance, const Routes<Model>& routes)
        : Rule<Model>(instance, routes, instance.has_days),
          calendar_(instance.calendar),
          days_(calendar_.visits.size(), Routes<Model>::unrouted),
          prices_(calendar_.groups.size()),
          marks_(calendar_.groups.size()) {}

    const typename Model::Scheduled applies = this->instance_.has_days;

    bool is_legal() {
        return std::ranges::all_of(changed_groups(), [&](int group) { return is_whole(group); });
    }

    double rise() { return static_cast<double>(change()); }
    void add_to(Score& score) { score.cost += total_ + change(); }

    void commit() {
        for (int group : changed_groups()) {
            const Total price = price_of(group);
            total_ += price - std::exchange(prices_[group], price);
            for (int task : calendar_.groups[group].tasks) days_[task] = routes_.day_of(task);
        }
    }

    // The next task may go on no day, and then on each that is opened, at its price.
    void close_all() { open_ = 0, is_priced_ = false; }
    void open(int day, Total price) {
        open_ |= just(day);
        offers_[day] = static_cast<double>(price);
        is_priced_ |= price > 0;
    }
    bool is_open(int day) const { return day >= 0 && open_ >> day & 1; }

    // An insertion lists only places on open days.
    bool consider(int) { return is_priced_; }
    double least(int route) const { return offers_[routes_.day(route)]; }

    double added(const Placement& at) const {
        const int day = instance_.types[at.type].day;
        return is_open(day) ? offers_[day] : INFINITY;
    }

    int committed_day(int task) const { return days_[task]; }

    // On which some of these tasks are served.
    DaySet served(std::span<const int> tasks) const {
        DaySet found = 0;
        for (int task : tasks)
            if (const int day = routes_.day_of(task); day >= 0) found |= just(day);
        return found;
    }

  private:
    const std::vector<int>& changed_groups() {
        changed_.clear();
        ++mark_;
        for (int stop : routes_.changed_stops())
            if (stop < instance_.tasks && routes_.day_of(stop) != days_[stop])
                if (const int group = calendar_.visits[stop].group;
                    std::exchange(marks_[group], mark_) != mark_)
                    changed_.push_back(group);
        return changed_;
    }

    // Nothing while some of its days are missing.
    Total price_of(int index) const {
        const Group& group = calendar_.groups[index];
        const Pattern* pattern = group.find(served(group.tasks));
        return pattern ? pattern->price : 0;
    }

    Total change() {
        Total found = 0;
        for (int group : changed_groups()) found += price_of(group) - prices_[group];
        return found;
    }

    bool is_whole(int index) const {
        const Group& group = calendar_.groups[index];
        const DaySet days = served(group.tasks);
        if (!days) return !group.must_stay;
        if (!group.find(days)) return false;
        return std::ranges::all_of(group.tasks, [&](int task) {
            const DaySet own = served(calendar_.series_of(task));
            const Load daily = calendar_.visits[task].daily;
            if (own != days) return !own;
            return !daily ||
                   routes_.demand(task) == daily * calendar_.gap(days, routes_.day_of(task));
        });
    }

    const Calendar& calendar_;
    std::vector<int> days_, changed_;
    std::vector<Total> prices_;
    std::vector<std::int64_t> marks_;
    std::int64_t mark_ = 0;
    Total total_ = 0;
    std::array<double, most_days> offers_{};
    DaySet open_ = 0;
    bool is_priced_ = false;
};

}  // namespace arcroute
