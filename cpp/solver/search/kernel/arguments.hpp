// The search's data from Python's objects, with every index and size checked.

#pragma once

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <numeric>

#include "fields.hpp"
#include "solver/search/kernel/fleet_instance.hpp"
#include "solver/search/kernel/routes.hpp"
#include "solver/timetable/arguments.hpp"

namespace arcroute {

// `exits` is the number of rows that a way's exit may name.
inline InstanceData read_instance(const Fields& fields, const Input<2>& table, std::size_t exits) {
    const std::size_t stops = fields.size("demands"), ways = fields.size("entries");
    require(stops > 0 && table.size() > 0, "there is nothing to search");
    InstanceData data{table.shape(0),
                      table.shape(1),
                      {table.data(), table.size()},
                      fields.array<int>("first_ways", stops + 1, max_count),
                      fields.array<int>("entries", ways, table.shape(1)),
                      fields.array<int>("exits", ways, exits),
                      fields.array("costs", ways, max_amount),
                      fields.array("demands", stops, max_amount),
                      fields.get<Load>("capacity")};
    const auto& first = data.first_ways;
    require(first.front() == 0 && std::cmp_equal(first.back(), ways), "bad first ways");
    for (std::size_t stop = 1; stop <= stops; ++stop)
        require(first[stop] > first[stop - 1] && first[stop] % 2 == 0, "ways must come in pairs");
    require(data.capacity >= 0 && data.capacity < max_amount, "the capacity is out of range");
    require(std::accumulate(data.demands.begin(), data.demands.end(), 0.0) < 0x1p62,
            "the demands are too large");
    return data;
}

inline void require_routes(const InstanceData& data, const Sequences& routes, int types,
                           bool complete) {
    const auto& first = data.first_ways;
    std::vector<bool> served(data.demands.size());
    for (const auto& [type, ways] : routes) {
        require(type >= 0 && type < types, "a type is out of range");
        for (int way : ways) {
            require(way >= 0 && way < first.back(), "a way is out of range");
            const auto stop = std::ranges::upper_bound(first, way) - first.begin() - 1;
            require(!served[stop], "a task is served twice");
            served[stop] = true;
        }
    }
    require(!complete || std::find(served.begin(), served.end(), false) == served.end(),
            "a task is not served");
}

inline std::vector<VehicleType> read_types(const Fields& fleet, const InstanceData& base,
                                           std::size_t exits) {
    const std::size_t count = fleet.size("starts");
    const auto starts = fleet.array<int>("starts", count, base.rows);
    const auto ends = fleet.array<int>("ends", count, base.columns);
    const auto rows = fleet.array<int>("first_rows", count, base.rows - exits + 1);
    const auto kinds = fleet.array<int>("kinds", count, fleet.size("kind_counts"));
    const auto capacities = fleet.array("capacities", count, max_amount);
    const auto times = fleet.array("time_limits", count, max_amount);
    const auto distances = fleet.array("distance_limits", count, max_amount);
    const std::size_t working = fleet.has("calendar") ? fleet.part("calendar").size("offsets") : 1;
    const auto days = fleet.array<int>("days", count, working);
    require(count > 0, "there is no type of vehicle");
    std::vector<VehicleType> types;
    for (std::size_t i = 0; i < count; ++i)
        types.push_back({starts[i],
                         ends[i],
                         rows[i],
                         kinds[i],
                         days[i],
                         capacities[i],
                         {times[i], distances[i]}});
    return types;
}

inline ClockData read_clock(const Fields& fields, const std::vector<int>& first_ways,
                            std::size_t types) {
    ClockData clock{timetable::read_timetable(fields.part("steps")),
                    {},
                    {},
                    fields.array("starts", types, max_amount),
                    fields.weight("cost_of_time"),
                    fields.weight("pause_weight"),
                    {}};
    const auto runs = [&](const char* name, std::size_t count) {
        const auto ends = fields.array<int>(name, 2 * count, clock.table.steps.size() + 1);
        std::vector<timetable::Run> found;
        for (std::size_t i = 0; i < ends.size(); i += 2) {
            require(ends[i] <= ends[i + 1], "a run of steps goes backwards");
            found.push_back({ends[i], ends[i + 1]});
        }
        return found;
    };
    clock.ways = runs("ways", first_ways.back());
    clock.closings = runs("closings", types);
    for (auto first = first_ways.begin(); first + 1 != first_ways.end(); ++first)
        clock.hours.push_back(hours_of(
            clock.table.steps, {clock.ways.begin() + first[0], clock.ways.begin() + first[1]}));
    return clock;
}

inline Calendar read_calendar(const Fields& fields, const InstanceData& base, int tasks) {
    const std::size_t days = fields.size("offsets"), count = fields.size("frequencies");
    const int length = fields.get<int>("length");
    Calendar calendar{fields.array<int>("offsets", days, length),
                      length,
                      fields.array<int>("counts", days, max_count),
                      std::vector<Group>(count),
                      {}};
    require(days > 0 && days <= most_days && length < 1024, "the cycle is out of range");
    require(std::ranges::is_sorted(calendar.offsets), "the days are out of order");
    const auto frequencies = fields.array<int>("frequencies", count, days + 1);
    const auto stays = fields.array<char>("must_stay", count, 2);
    const auto groups = fields.array<int>("groups", tasks, count);
    const auto dailies = fields.array("dailies", tasks, max_amount);
    require(std::accumulate(dailies.begin(), dailies.end(), 0.0) * length < 0x1p62,
            "the demands are too large");
    const auto ways = [&](int task) { return base.first_ways[task + 1] - base.first_ways[task]; };
    calendar.visits.resize(tasks, {-1, 0, 0});
    for (int task : fields.array<int>("order", tasks, tasks)) {
        Group& group = calendar.groups[groups[task]];
        group.frequency = frequencies[groups[task]], group.must_stay = stays[groups[task]];
        require(group.frequency > 0 && calendar.visits[task].group < 0, "bad series");
        const int first = static_cast<int>(group.tasks.size()) / group.frequency * group.frequency;
        group.tasks.push_back(task);
        require(ways(task) == ways(group.tasks[first]), "the visits of a series differ");
        calendar.visits[task] = {groups[task], first, dailies[task]};
    }
    const std::size_t patterns = fields.size("patterns");
    const auto owners = fields.array<int>("owners", patterns, count);
    const auto sets = fields.array<DaySet>("patterns", patterns, std::int64_t{1} << days);
    const auto prices = fields.array("prices", patterns, (std::int64_t{1} << 61) / (count + 1));
    for (std::size_t i = 0; i < patterns; ++i) {
        require(std::popcount(sets[i]) == frequencies[owners[i]], "a pattern has the wrong days");
        calendar.groups[owners[i]].patterns.push_back({sets[i], prices[i]});
    }
    for (const Group& group : calendar.groups)
        require(!group.tasks.empty() && group.tasks.size() % group.frequency == 0, "bad series");
    return calendar;
}

inline FleetData read_fleet(const Fields& fleet, InstanceData base, const Input<2>& spans,
                            std::size_t exits, int vehicles) {
    const int stops = static_cast<int>(base.demands.size()), dumps = fleet.get<int>("dumps");
    require(dumps >= 0 && dumps < stops, "the number of dumps is out of range");
    require(!spans.size() || (spans.shape(0) == base.rows && spans.shape(1) == base.columns),
            "the tables differ");
    require(base.table.size() < max_count, "the table is too large");
    const std::size_t tasks = stops - dumps, ways = base.entries.size();
    const auto& first = base.first_ways;
    for (std::size_t dump = tasks; dump + 1 < first.size(); ++dump)
        require(first[dump + 1] - first[dump] == first[tasks + 1] - first[tasks],
                "the dumps differ");

    const auto deadlines = fleet.array("deadlines", tasks, max_amount);
    const auto worths = fleet.array("worths", tasks, std::int64_t{1} << 62);
    const auto prizes = fleet.array("prizes", tasks, std::int64_t{1} << 62);
    const auto delays = fleet.array("delays", tasks, max_amount);
    const auto beats = fleet.array<int>("beats", tasks, max_count);
    const auto sums = fleet.array("moments", 4 * tasks, max_amount);
    const bool may_miss = fleet.get<bool>("may_miss");
    require(std::accumulate(worths.begin(), worths.end(), 0.0) < (may_miss ? 0x1p62 : 0x1p32),
            "the worths are too large");
    require(std::accumulate(prizes.begin(), prizes.end(), 0.0) < 0x1p62,
            "the prizes are too large");
    std::vector<TaskFacts> facts;
    for (std::size_t task = 0; task < tasks; ++task) {
        facts.push_back(
            {deadlines[task], worths[task], prizes[task], delays[task], beats[task], {}});
        for (int i = 0; i < 4; ++i)
            facts[task].moments[i] = static_cast<double>(sums[4 * task + i]);
    }
    auto types = read_types(fleet, base, exits);
    auto allowed = fleet.array<char>("allowed", types.size() * tasks, 2);
    const Total no_path = fleet.get<Total>("no_path");
    require(no_path > 0 && no_path < max_amount, "the cost of no path is out of range");
    require(!fleet.has("clock") || spans.size(), "a clock needs the table of spans");
    auto clock =
        fleet.has("clock") ? read_clock(fleet.part("clock"), first, types.size()) : ClockData{};
    auto calendar = fleet.has("calendar")
                        ? read_calendar(fleet.part("calendar"), base, static_cast<int>(tasks))
                        : Calendar{};
    return {std::move(base),
            dumps,
            {spans.data(), spans.size()},
            fleet.array("way_spans", ways, std::int64_t{1} << 62),
            std::move(facts),
            std::move(types),
            fleet.array<int>("kind_counts", fleet.size("kind_counts"), max_count),
            std::move(allowed),
            fleet.array<int>("route_beats", fleet.size("route_beats") ? vehicles : 0, max_count),
            no_path,
            may_miss,
            fleet.weight("makespan_weight"),
            fleet.weight("spread_weight"),
            std::move(clock),
            std::move(calendar)};
}

}  // namespace arcroute
