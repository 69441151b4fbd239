// A timetable from Python's `Steps`, with every index and size checked.

#pragma once

#include "fields.hpp"
#include "solver/timetable/scheduler.hpp"

namespace arcroute::timetable {

inline Timetable read_timetable(const Fields& fields) {
    const std::size_t steps = fields.size("durations"), count = fields.size("opens");
    const auto durations = fields.array("durations", steps, max_amount);
    const auto first = fields.array<int>("first_windows", steps + 1, count + 1);
    const auto opens = fields.array("opens", count, max_amount);
    const auto latest = fields.array("latest", count, max_amount);
    require(std::ranges::is_sorted(first), "bad first windows");
    require(std::accumulate(durations.begin(), durations.end(), 0.0) < 0x1p56,
            "the steps are too long");
    std::vector<Window> windows;
    for (std::size_t i = 0; i < count; ++i) windows.push_back({opens[i], latest[i]});
    Timetable table{{durations, first, std::move(windows)}, {}, {}};

    require(std::max(fields.size("rests"), fields.size("meals")) <= most_breaks, "too many breaks");
    const auto rests = fields.array("rests", 2 * fields.size("rests"), max_amount);
    const auto meals = fields.array("meals", 3 * fields.size("meals"), max_amount);
    for (std::size_t i = 0; i < rests.size(); i += 2)
        table.rests.push_back({rests[i], rests[i + 1]});
    for (std::size_t i = 0; i < meals.size(); i += 3)
        table.meals.push_back({meals[i], {meals[i + 1], meals[i + 2]}});
    return table;
}

}  // namespace arcroute::timetable
