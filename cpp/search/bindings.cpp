// Python bindings of the search.

#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <mutex>
#include <numeric>
#include <variant>

#include "arrays.hpp"
#include "search/annealer.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;

// An insertion's cost adds up to five such values.
constexpr std::int64_t max_narrow = std::int64_t{1} << 28;
constexpr int max_vehicles = 1 << 24;
constexpr double max_total = 0x1p62;

void require_complete(const InstanceData& data, const Sequences& routes) {
    const auto& first = data.first_ways;
    std::vector<bool> served(data.demands.size());
    for (const auto& route : routes)
        for (int way : route) {
            require(way >= 0 && way < first.back(), "a way is out of range");
            const auto task = std::ranges::upper_bound(first, way) - first.begin() - 1;
            require(!served[task], "a task is served twice");
            served[task] = true;
        }
    require(std::find(served.begin(), served.end(), false) == served.end(), "a task is not served");
}

void require_pairs(const std::vector<int>& first_ways, std::size_t ways) {
    require(first_ways.front() == 0 && std::cmp_equal(first_ways.back(), ways), "bad first ways");
    for (std::size_t task = 1; task < first_ways.size(); ++task)
        require(first_ways[task] > first_ways[task - 1] && first_ways[task] % 2 == 0,
                "each task needs pairs of ways");
}

// An annealer of the narrowest cost type that fits, which one thread at a time may use.
class AnyAnnealer {
  public:
    AnyAnnealer(Input<2> table, Input<1> first_ways, Input<1> entries, Input<1> exits,
                Input<1> costs, Input<1> demands, Load capacity, const Sequences& routes,
                int vehicles, double price, std::uint64_t seed) {
        const std::size_t ways = entries.size();
        require(table.size() > 0, "the table is empty");
        require(demands.size() > 0 && first_ways.size() == demands.size() + 1, "bad task count");
        require(exits.size() == ways && costs.size() == ways, "the ways differ in number");
        require(capacity >= 0 && capacity < max_amount, "the capacity is out of range");
        require(vehicles >= std::ssize(routes) && vehicles <= max_vehicles, "bad vehicle count");
        require(price > 0 && std::isfinite(price), "the price must be positive");
        const InstanceData data{table.shape(0),
                                table.shape(1),
                                {table.data(), table.size()},
                                checked<int>(first_ways, max_count, "a way"),
                                checked<int>(entries, table.shape(1), "an entry"),
                                checked<int>(exits, table.shape(0), "an exit"),
                                checked<std::int64_t>(costs, max_amount, "a cost"),
                                checked<Load>(demands, max_amount, "a demand"),
                                capacity};
        require_pairs(data.first_ways, ways);

        nb::gil_scoped_release release;
        const auto [least, farthest] = std::ranges::minmax(data.table);
        const std::int64_t largest = std::max(farthest, std::ranges::max(data.costs));
        require(least >= 0 && largest < max_amount && 2.0 * largest * ways < max_total,
                "a distance is out of range");
        require(std::accumulate(data.demands.begin(), data.demands.end(), 0.0) < max_total,
                "the demands are too large");
        require_complete(data, routes);
        if (largest < max_narrow)
            annealer_ =
                std::make_unique<Annealer<std::int32_t>>(data, routes, vehicles, price, seed);
        else
            annealer_ =
                std::make_unique<Annealer<std::int64_t>>(data, routes, vehicles, price, seed);
    }

    template <class Function>
    auto apply(Function function) {
        nb::gil_scoped_release release;
        const std::lock_guard lock(mutex_);
        return std::visit([&](auto& annealer) { return function(*annealer); }, annealer_);
    }

  private:
    std::variant<std::unique_ptr<Annealer<std::int32_t>>, std::unique_ptr<Annealer<std::int64_t>>>
        annealer_;
    std::mutex mutex_;
};

template <class Function>
auto getter(Function function) {
    return [function](AnyAnnealer& self) { return self.apply(function); };
}

}  // namespace

void bind_search(nb::module_& module) {
    nb::class_<AnyAnnealer>(module, "Annealer")
        .def(nb::init<Input<2>, Input<1>, Input<1>, Input<1>, Input<1>, Input<1>, Load,
                      const Sequences&, int, double, std::uint64_t>(),
             nb::kw_only(), "table"_a, "first_ways"_a, "entries"_a, "exits"_a, "costs"_a,
             "demands"_a, "capacity"_a, "routes"_a, "vehicles"_a, "price"_a, "seed"_a)
        .def(
            "run",
            [](AnyAnnealer& self, std::int64_t steps, double hot, double cold) {
                require(cold > 0 && hot >= cold && std::isfinite(hot), "bad temperatures");
                self.apply([&](auto& annealer) { annealer.run(steps, hot, cold); });
            },
            "steps"_a, "hot"_a, "cold"_a)
        .def("best", getter([](auto& a) { return a.best(); }))
        .def("latest", getter([](auto& a) { return a.latest(); }))
        .def_prop_ro("best_score", getter([](auto& a) { return a.best_score(); }))
        .def_prop_ro("latest_score", getter([](auto& a) { return a.latest_score(); }))
        .def_prop_ro("price", getter([](auto& a) { return a.price(); }));
}

}  // namespace arcroute
