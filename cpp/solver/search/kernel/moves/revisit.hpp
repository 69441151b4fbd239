// Recreate under a calendar: a series that is wholly out of the routes takes the pattern whose days
// have the cheapest places, and any other visit goes back to its day.

#pragma once

#include <vector>

#include "solver/search/kernel/moves/insertion.hpp"

namespace arcroute {

template <class Model>
class Revisit {
    using Place = typename Insertion<Model>::Place;

  public:
    Revisit(const Model& instance, Routes<Model>& routes, Rules<Model>& rules,
            Insertion<Model>& insertion)
        : instance_(instance), routes_(routes), rules_(rules), insertion_(insertion) {}

    // Takes what they cost from `allowance`, and returns false once that is gone.
    bool operator()(const std::vector<int>& tasks, const std::vector<int>& holes, double allowance,
                    InsertionStyle style) {
        holes_ = &holes, style_ = style;
        left_out_.clear();
        for (int task : tasks) {
            const auto series = instance_.calendar.series_of(task);
            if (routes_.day_of(task) >= 0 || std::ranges::count(left_out_, series[0])) continue;
            const bool must_return =
                rules_.days().served(series) || instance_.calendar.group_of(task).must_stay;
            double prize = must_return ? INFINITY : 0;
            for (int visit : series) prize += static_cast<double>(instance_.facts[visit].prize);
            const double limit = std::min(allowance, prize);
            const double cost = must_return          ? put_back(task, limit)
                                : series.size() == 1 ? put_once(task, limit)
                                                     : put_series(series, limit);
            if (cost >= limit && (prize >= allowance || rules_.days().served(series))) return false;
            if (cost >= limit) left_out_.push_back(series[0]);
            allowance -= std::min(cost, limit);
        }
        return true;
    }

  private:
    struct Offer {
        int day;
        Load demand;
        Place place;
    };

    // Each `put` returns its cost, which is `limit` or more if it has failed.
    double put(const Place& place) {
        if (place.type >= 0) routes_.set_type(routes_[place.after].route, place.type);
        if (place.after >= 0) routes_.insert(place.way, place.after);
        return place.cost;
    }

    Place cheapest_on(int day, int task, double limit) {
        rules_.days().close_all();
        rules_.days().open(day, 0);
        return insertion_.cheapest(task, *holes_, limit, style_);
    }

    double put_back(int task, double limit) {
        return put(cheapest_on(rules_.days().committed_day(task), task, limit));
    }

    // The group's pattern, at no further price, while any of it is served. Otherwise all of them.
    std::span<const Pattern> choices(int task) {
        const Group& group = instance_.calendar.group_of(task);
        held_.days = rules_.days().served(group.tasks);
        if (!held_.days) return group.patterns;
        if (std::popcount(held_.days) < group.frequency)
            for (int other : group.tasks)
                if (const int day = rules_.days().committed_day(other); day >= 0)
                    held_.days |= just(day);
        return {&held_, group.find(held_.days) ? 1u : 0u};
    }

    double put_once(int task, double limit) {
        rules_.days().close_all();
        for (const Pattern& pattern : choices(task))
            rules_.days().open(std::countr_zero(pattern.days), pattern.price);
        return put(insertion_.cheapest(task, *holes_, limit, style_));
    }

    Load demand(int task, DaySet days, int day) const {
        const Load daily = instance_.calendar.visits[task].daily;
        return daily ? daily * instance_.calendar.gap(days, day) : instance_.demands[task];
    }

    // The visits of a series are alike but for their beats, so one answer serves many patterns. The
    // place for a lighter visit is also the best for this one if it has room, and costs no more.
    Place offer(int task, int day, Load load, double worth, double limit) {
        for (const auto& [own, lighter, place] : offers_)
            if (own == day && lighter <= load && !instance_.has_beats &&
                (lighter == load || place.after < 0 || place.cost >= worth ||
                 (place.type < 0 && routes_.room(place.after) >= load)))
                return place;
        routes_.set_demand(task, load);
        return offers_.emplace_back(day, load, cheapest_on(day, task, limit)).place;
    }

    void offer_lightest(int task, std::span<const Pattern> patterns, double limit) {
        for (int day = 0; day < std::ssize(instance_.calendar.offsets); ++day) {
            Load lightest = never;
            for (const Pattern& pattern : patterns)
                if (pattern.days & just(day))
                    lightest = std::min(lightest, demand(task, pattern.days, day));
            if (lightest < never) offer(task, day, lightest, limit, limit);
        }
    }

    double put_series(std::span<const int> series, double limit) {
        const auto patterns = choices(series[0]);
        offers_.clear();
        if (instance_.calendar.visits[series[0]].daily) offer_lightest(series[0], patterns, limit);
        Pattern best{};
        double least = limit;
        for (const Pattern& pattern : patterns) {
            double cost = static_cast<double>(pattern.price);
            auto task = series.begin();
            for (DaySet rest = pattern.days; rest && cost < least; rest &= rest - 1, ++task) {
                const int day = std::countr_zero(rest);
                cost +=
                    offer(*task, day, demand(*task, pattern.days, day), least - cost, limit).cost;
            }
            if (cost < least) least = cost, best = pattern;
        }
        auto task = series.begin();
        for (DaySet rest = best.days; rest; rest &= rest - 1, ++task) {
            const int day = std::countr_zero(rest);
            const Load load = demand(*task, best.days, day);
            Place place = offer(*task, day, load, limit, limit);
            routes_.set_demand(*task, load);
            // Another day may have taken the empty route.
            if (place.type >= 0) place = cheapest_on(day, *task, limit);
            if (place.after < 0) return limit;
            const int first = instance_.first_ways[instance_.ways[place.way].task];
            place.way += instance_.first_ways[*task] - first;
            put(place);
        }
        return least;
    }

    const Model& instance_;
    Routes<Model>& routes_;
    Rules<Model>& rules_;
    Insertion<Model>& insertion_;
    const std::vector<int>* holes_ = nullptr;
    InsertionStyle style_;
    Pattern held_{};
    std::vector<Offer> offers_;
    std::vector<int> left_out_;
};

}  // namespace arcroute
