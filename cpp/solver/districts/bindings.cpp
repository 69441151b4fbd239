#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "solver/districts/annealer.hpp"
#include "solver/timetable/arguments.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;
using namespace districts;

// The rows of a table, whose values are checked as they are read.
class Table {
  public:
    Table(const Input<2>& array, std::size_t columns) : array_(array) {
        require(array.shape(1) == columns && array.shape(0) < max_count, "a table is misshapen");
    }

    int rows() const { return static_cast<int>(array_.shape(0)); }
    Amount amount(int row, int column) const { return within(row, column, 0, max_amount); }
    int index(int row, int column, int limit, int least = 0) const {
        return static_cast<int>(within(row, column, least, limit));
    }
    // In the four columns from `first`. Their sums are in range too.
    std::vector<Effort> efforts(int first) const {
        std::vector<Effort> found;
        Effort sum;
        for (int row = 0; row < rows(); ++row) {
            found.push_back({amount(row, first), amount(row, first + 1), amount(row, first + 2),
                             amount(row, first + 3)});
            sum = sum + found.back();
            require(std::max({sum.cost, sum.penalty, sum.time, sum.distance}) < 4 * max_amount,
                    "a sum is too large");
        }
        return found;
    }

  private:
    Amount within(int row, int column, Amount least, Amount limit) const {
        const Amount value = array_(row, column);
        require(least <= value && value < limit, "a value is out of range");
        return value;
    }

    const Input<2>& array_;
};

std::vector<Task> read_tasks(const Table& table, const Input<2>& near, int ways, int junctions) {
    const Table neighbours(near, near.shape(1));
    require(table.rows() > 1 && neighbours.rows() == table.rows(), "each task needs neighbours");
    std::vector<Task> tasks;
    for (int row = 0, first = 0; row < table.rows(); ++row) {
        const int last = table.index(row, 0, ways + 1, first + 2);
        require(last % 2 == 0, "ways come in pairs");
        const int tail = table.index(row, 1, junctions), head = table.index(row, 2, junctions);
        tasks.push_back({std::exchange(first, last),
                         last,
                         {tail, head == tail ? none : head},
                         table.amount(row, 3),
                         table.amount(row, 4),
                         static_cast<double>(table.amount(row, 5)),
                         static_cast<double>(table.amount(row, 6)),
                         {}});
        for (int column = 0; column < static_cast<int>(near.shape(1)); ++column)
            tasks.back().neighbours.push_back(neighbours.index(row, column, table.rows()));
        require(!tasks.back().neighbours.empty(), "each task needs neighbours");
    }
    return tasks;
}

std::vector<Way> read_ways(const Table& table, const Instance& instance, int states) {
    const std::vector<Effort> efforts = table.efforts(3);
    std::vector<Way> ways;
    for (int row = 0, task = 0; row < table.rows(); ++row) {
        task += task < instance.size() && row == instance.tasks[task].last_way;
        ways.push_back({task, table.index(row, 0, states), table.index(row, 1, states),
                        table.index(row, 2, instance.junctions), efforts[row]});
    }
    return ways;
}

std::vector<VehicleClass> read_classes(const Table& table, const Input<2>& allowed, int tasks,
                                       int states, int subnetworks) {
    const Table flags(allowed, tasks);
    require(flags.rows() == table.rows(), "each class needs a flag for each task");
    std::vector<VehicleClass> classes;
    for (int row = 0; row < table.rows(); ++row) {
        classes.push_back({table.index(row, 0, states, none),
                           table.index(row, 1, states, none),
                           table.index(row, 2, subnetworks),
                           table.amount(row, 3),
                           table.amount(row, 4),
                           table.amount(row, 5),
                           table.amount(row, 6),
                           {}});
        for (int task = 0; task < tasks; ++task)
            classes.back().allowed.push_back(static_cast<char>(flags.index(row, task, 2)));
    }
    return classes;
}

std::vector<Route> read_routes(const std::vector<Input<1>>& ways, const Input<1>& classes,
                               const Instance& instance) {
    require(ways.size() == classes.size(), "each route needs a class");
    std::vector<Route> routes;
    std::vector<int> visits(instance.size() + 1);
    for (int own : checked<int>(classes, std::ssize(instance.classes), "a class")) {
        routes.push_back(
            {own, checked<int>(ways[routes.size()], std::ssize(instance.ways), "a way")});
        bool serves = false;
        for (int way : routes.back().ways) {
            ++visits[instance.ways[way].task];
            serves |= instance.ways[way].task < instance.size();
        }
        require(serves, "a route has no task");
    }
    require(std::count(visits.begin(), visits.end() - 1, 1) == instance.size(),
            "each task must be served once");
    return routes;
}

void make_annealer(Annealer* self, const Subnetworks& subnetworks, Input<2> tasks,
                   Input<2> neighbours, Input<2> ways, Input<2> classes, Input<2> allowed,
                   bool has_deadlines, nb::handle steps, const std::vector<Input<1>>& routes,
                   Input<1> vehicle_classes, Amount spare, Amount spare_plain, std::uint64_t seed) {
    for (Amount own : {spare, spare_plain})
        require(-max_amount < own && own < max_amount, "the allowance is out of range");
    require(!subnetworks.empty(), "there must be a subnetwork");
    for (const auto& own : subnetworks)
        require(own && own->states() == subnetworks[0]->states(), "the subnetworks differ in size");
    const int states = subnetworks[0]->states();
    const Table task_table(tasks, 7), way_table(ways, 7);
    Instance instance;
    instance.junctions = 1;
    for (int row = 0; row < task_table.rows(); ++row)
        for (int column : {1, 2})
            instance.junctions = std::max(instance.junctions,
                                          1 + task_table.index(row, column, 2 * task_table.rows()));
    instance.has_deadlines = has_deadlines;
    if (!steps.is_none()) {
        instance.timetable = timetable::read_timetable(Fields(steps));
        require(instance.timetable->steps.size() == way_table.rows(), "each way needs its step");
    }
    instance.tasks = read_tasks(task_table, neighbours, way_table.rows(), instance.junctions);
    instance.ways = read_ways(way_table, instance, states);
    instance.classes = read_classes(Table(classes, 7), allowed, instance.size(), states,
                                    static_cast<int>(subnetworks.size()));
    const auto given = read_routes(routes, vehicle_classes, instance);
    nb::gil_scoped_release release;
    new (self) Annealer(std::move(instance), subnetworks, given, spare, spare_plain, seed);
}

}  // namespace

void bind_districts(nb::module_& module) {
    nb::class_<Subnetwork>(module, "DistrictNetwork")
        .def(
            "__init__",
            [](Subnetwork* self, int states, Input<1> tails, Input<1> heads, Input<2> efforts) {
                const EdgeList arcs = edge_list(states, tails, heads);
                const Table table(efforts, 4);
                require(table.rows() == arcs.size(), "each arc needs its effort");
                new (self) Subnetwork(arcs, table.efforts(0));
            },
            "states"_a, "tails"_a, "heads"_a, "efforts"_a);

    nb::class_<Annealer>(module, "DistrictAnnealer")
        .def("__init__", make_annealer, "subnetworks"_a, "tasks"_a, "neighbours"_a, "ways"_a,
             "classes"_a, "allowed"_a, "has_deadlines"_a, "steps"_a.none(), "routes"_a,
             "vehicle_classes"_a, "spare"_a, "spare_plain"_a, "seed"_a)
        .def(
            "run",
            [](Annealer& self, int steps, double begin, double end) {
                require(steps > 0 && 0 <= begin && begin <= end && end <= 1,
                        "an annealing takes steps from 0 to 1");
                nb::gil_scoped_release release;
                self.run(steps, begin, end);
            },
            "steps"_a, "begin"_a, "end"_a)
        .def("routes",
             [](const Annealer& self) {
                 std::vector<Output> routes;
                 for (const Route& route : self.best()) routes.push_back(to_array(route.ways));
                 return routes;
             })
        .def_prop_ro("value", &Annealer::best_value)
        .def_prop_ro("spent", [](const Annealer& self) {
            return std::pair(self.spent().cost, self.spent().cost - self.spent().penalty);
        });
}

}  // namespace arcroute
