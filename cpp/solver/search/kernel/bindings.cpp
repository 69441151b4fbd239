// Python bindings of the search.

#include <nanobind/stl/tuple.h>

#include <memory>
#include <mutex>
#include <variant>

#include "solver/search/kernel/annealer.hpp"
#include "solver/search/kernel/arguments.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;

// An insertion's cost adds up to five such values.
constexpr std::int64_t max_narrow = std::int64_t{1} << 28;
constexpr int max_vehicles = 1 << 24;

template <class Cost>
using Unscheduled = FleetInstance<Cost>;
// It has one width, as each model takes long to compile.
template <class>
using Scheduled = FleetInstance<std::int64_t, bool>;

// An annealer with the fewest rules and the narrowest costs that fit. One thread at a time uses it.
class AnyAnnealer {
  public:
    AnyAnnealer(nb::handle tasks, nb::handle fleet, const Sequences& routes, int vehicles,
                const std::vector<double>& prices, std::uint64_t seed, double feasible_share) {
        require(vehicles >= std::ssize(routes) && vehicles > 0 && vehicles <= max_vehicles,
                "bad vehicle count");
        for (double price : prices) require(price > 1e-30 && price < 1e30, "bad prices");
        require(feasible_share > 0 && feasible_share < 1, "the share is out of range");
        const Pricing pricing{prices, feasible_share};
        const auto table = Fields(tasks).get<Input<2>>("table");
        if (fleet.is_none()) {
            const InstanceData data = read_instance(Fields(tasks), table, table.shape(0));
            require_routes(data, routes, 1, true);
            create<Instance>(data, data, routes, vehicles, pricing, seed);
            return;
        }
        const Fields fields(fleet);
        const auto spans = fields.get<Input<2>>("spans");
        const auto exits = fields.get<std::size_t>("exits");
        require(exits <= table.shape(0), "there are too few rows");
        const FleetData data =
            read_fleet(fields, read_instance(Fields(tasks), table, exits), spans, exits, vehicles);
        require_routes(data.base, routes, static_cast<int>(data.types.size()), false);
        if (fields.has("clock") || fields.has("calendar"))
            create<Scheduled>(data.base, data, routes, vehicles, pricing, seed);
        else
            create<Unscheduled>(data.base, data, routes, vehicles, pricing, seed);
    }

    template <class Function>
    auto apply(Function function) {
        nb::gil_scoped_release release;
        const std::lock_guard lock(mutex_);
        return std::visit([&](auto& annealer) { return function(*annealer); }, annealer_);
    }

  private:
    template <template <class> class Model, class... Arguments>
    void create(const InstanceData& data, const Arguments&... arguments) {
        nb::gil_scoped_release release;
        const auto [least, farthest] = std::ranges::minmax(data.table);
        const std::int64_t largest = std::max(farthest, std::ranges::max(data.costs));
        require(least >= 0 && largest < max_amount && 2.0 * largest * data.costs.size() < 0x1p62,
                "a distance is out of range");
        if (largest < max_narrow)
            annealer_ = std::make_unique<Annealer<Model<std::int32_t>>>(arguments...);
        else
            annealer_ = std::make_unique<Annealer<Model<std::int64_t>>>(arguments...);
    }

    template <class... Models>
    using OneOf = std::variant<std::unique_ptr<Annealer<Models>>...>;

    OneOf<Instance<std::int32_t>, Instance<std::int64_t>, FleetInstance<std::int32_t>,
          FleetInstance<std::int64_t>, Scheduled<std::int64_t>>
        annealer_;
    std::mutex mutex_;
};

template <class Function>
auto getter(Function function) {
    return [function](AnyAnnealer& self) { return self.apply(function); };
}

auto fields_of(const Score& score) {
    return std::tuple(score.violation, score.missed, score.makespan, score.cost, score.pauses);
}

}  // namespace

void bind_search(nb::module_& module) {
    module.attr("GROSS_VIOLATION") = gross_violation;
    nb::class_<AnyAnnealer>(module, "Annealer")
        .def(nb::init<nb::handle, nb::handle, const Sequences&, int, const std::vector<double>&,
                      std::uint64_t, double>(),
             "tasks"_a, "fleet"_a.none(), nb::kw_only(), "routes"_a, "vehicles"_a, "prices"_a,
             "seed"_a, "feasible_share"_a = 0.4)
        .def(
            "run",
            [](AnyAnnealer& self, std::int64_t steps, double hot, double cold, Load leeway) {
                require(leeway >= 0 && leeway < max_amount, "the leeway is out of range");
                require(cold > 0 && hot >= cold && std::isfinite(hot), "bad temperatures");
                self.apply([&](auto& annealer) { annealer.run(steps, hot, cold, leeway); });
            },
            "steps"_a, "hot"_a, "cold"_a, "leeway"_a = 0)
        .def("best", getter([](auto& a) { return a.best(); }))
        .def("latest", getter([](auto& a) { return a.latest(); }))
        .def_prop_ro("best_score", getter([](auto& a) { return fields_of(a.best_score()); }))
        .def_prop_ro("latest_score", getter([](auto& a) { return fields_of(a.latest_score()); }))
        .def_prop_ro("prices", getter([](auto& a) { return a.prices(); }));
}

}  // namespace arcroute
