// Python bindings of the search.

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
constexpr double max_total = 0x1p62;

void require_feasible(const InstanceData& data, const Sequences& routes) {
    std::vector<bool> served(data.demands.size());
    for (const auto& route : routes) {
        Load load = 0;
        for (int way : route) {
            require(way >= 0 && way < std::ssize(data.entries), "a way is out of range");
            require(!served[way / 2], "a task is served twice");
            served[way / 2] = true;
            load += data.demands[way / 2];
        }
        require(load <= data.capacity, "a route is overloaded");
    }
    require(std::find(served.begin(), served.end(), false) == served.end(), "a task is not served");
}

// An annealer of the narrowest cost type that fits, which one thread at a time may use.
class AnyAnnealer {
  public:
    AnyAnnealer(Input<2> table, int depot, Input<1> entries, Input<1> exits, Input<1> costs,
                Input<1> demands, Load capacity, const Sequences& routes, double price,
                std::uint64_t seed) {
        const int states = static_cast<int>(table.shape(0));
        const std::size_t ways = 2 * demands.size();
        require(table.shape(0) == table.shape(1), "the table is not square");
        require(depot >= 0 && depot < states, "the depot is out of range");
        require(ways > 0 && ways <= max_count, "bad number of tasks");
        require(entries.size() == ways && exits.size() == ways && costs.size() == ways,
                "each task needs two ways");
        require(price > 0 && std::isfinite(price), "the price must be positive");
        const InstanceData data{states,
                                depot,
                                {table.data(), table.size()},
                                checked<int>(entries, states, "an entry"),
                                checked<int>(exits, states, "an exit"),
                                checked<std::int64_t>(costs, max_amount, "a cost"),
                                checked<Load>(demands, max_amount, "a demand"),
                                capacity};

        nb::gil_scoped_release release;
        const auto [least, farthest] = std::ranges::minmax(data.table);
        const std::int64_t largest = std::max(farthest, std::ranges::max(data.costs));
        require(least >= 0 && largest < max_amount && 2.0 * largest * ways < max_total,
                "a distance is out of range");
        require(std::accumulate(data.demands.begin(), data.demands.end(), 0.0) < max_total,
                "the demands are too large");
        require_feasible(data, routes);
        if (largest < max_narrow)
            annealer_ = std::make_unique<Annealer<std::int32_t>>(data, routes, price, seed);
        else
            annealer_ = std::make_unique<Annealer<std::int64_t>>(data, routes, price, seed);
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
        .def(nb::init<Input<2>, int, Input<1>, Input<1>, Input<1>, Input<1>, Load, const Sequences&,
                      double, std::uint64_t>(),
             nb::kw_only(), "table"_a, "depot"_a, "entries"_a, "exits"_a, "costs"_a, "demands"_a,
             "capacity"_a, "routes"_a, "price"_a, "seed"_a)
        .def(
            "run",
            [](AnyAnnealer& self, std::int64_t steps, double hot, double cold) {
                require(cold > 0 && hot >= cold && std::isfinite(hot), "bad temperatures");
                self.apply([&](auto& annealer) { annealer.run(steps, hot, cold); });
            },
            "steps"_a, "hot"_a, "cold"_a)
        .def("best", getter([](auto& a) { return a.best(); }))
        .def("latest", getter([](auto& a) { return a.latest(); }))
        .def_prop_ro("best_saving", getter([](auto& a) { return a.best_saving(); }))
        .def_prop_ro("latest_saving", getter([](auto& a) { return a.latest_saving(); }))
        .def_prop_ro("price", getter([](auto& a) { return a.price(); }));
}

}  // namespace arcroute
