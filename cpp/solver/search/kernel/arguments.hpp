// The search's data from Python's objects, with every index and size checked.

#pragma once

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <numeric>

#include "arrays.hpp"
#include "solver/search/kernel/fleet_instance.hpp"
#include "solver/search/kernel/routes.hpp"

namespace arcroute {

// Reads the attributes of one of the dataclasses in solver/search/kernel/arguments.py.
class Fields {
  public:
    explicit Fields(nb::handle object) : object_(object) {}

    template <class T>
    T get(const char* name) const {
        T value;
        const nb::object field = object_.attr(name);  // It may throw, which try_cast must not.
        if (!nb::try_cast(field, value))
            throw std::invalid_argument(std::string(name) + " has the wrong type");
        return value;
    }

    // An array of `size` values in [0, limit).
    template <class T = std::int64_t>
    std::vector<T> array(const char* name, std::size_t size, std::int64_t limit) const {
        const auto values =
            get<nb::ndarray<const std::int64_t, nb::c_contig, nb::device::cpu>>(name);
        if (values.size() != size)
            throw std::invalid_argument(std::string(name) + " has the wrong size");
        return checked<T>(values, limit, name);
    }

    std::size_t size(const char* name) const { return nb::len(nb::object(object_.attr(name))); }

    double weight(const char* name) const {
        const double value = get<double>(name);
        require(value >= 0 && value < 1e30, "a weight is out of range");
        return value;
    }

  private:
    nb::handle object_;
};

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
    require(count > 0, "there is no type of vehicle");
    std::vector<VehicleType> types;
    for (std::size_t i = 0; i < count; ++i)
        types.push_back(
            {starts[i], ends[i], rows[i], kinds[i], capacities[i], {times[i], distances[i]}});
    return types;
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
            fleet.weight("spread_weight")};
}

}  // namespace arcroute
