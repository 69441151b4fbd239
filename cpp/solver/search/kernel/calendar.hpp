// On which days tasks may be served. Each visit is a task, and each type of vehicle has its day.
//
// The visits that repeat one piece of work are a series. It is served on the days of a pattern, or
// not at all. The series of a group share one pattern.

#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "solver/search/kernel/instance.hpp"

namespace arcroute {

using DaySet = std::uint64_t;

inline constexpr int most_days = 62;

inline DaySet just(int day) { return DaySet{1} << day; }

struct Pattern {
    DaySet days;
    Total price;
};

struct Group {
    std::vector<int> tasks;  // Series by series.
    std::vector<Pattern> patterns;
    int frequency;
    bool must_stay;  // It is part of a series whose other visits lie elsewhere.

    const Pattern* find(DaySet days) const {
        const auto found = std::ranges::find(patterns, days, &Pattern::days);
        return found == patterns.end() ? nullptr : &*found;
    }
};

struct Calendar {
    struct Visit {
        int group, first;  // The place in the group at which its series begins.
        Load daily;        // Zero unless its demand builds up.
    };

    std::vector<int> offsets;  // Of each working day in the cycle. Empty without a calendar.
    int length = 0;
    std::vector<int> counts;  // Of the routes that each day may have.
    std::vector<Group> groups;
    std::vector<Visit> visits;

    const Group& group_of(int task) const { return groups[visits[task].group]; }

    std::span<const int> series_of(int task) const {
        return std::span(group_of(task).tasks)
            .subspan(visits[task].first, group_of(task).frequency);
    }

    // The days since the pattern's visit before this one.
    int gap(DaySet days, int day) const {
        const DaySet earlier = days & (just(day) - 1);
        const int previous = static_cast<int>(std::bit_width(earlier ? earlier : days)) - 1;
        return offsets[day] - offsets[previous] + (earlier ? 0 : length);
    }
};

}  // namespace arcroute
