// Python bindings of the scheduler.

#include <nanobind/stl/tuple.h>

#include "solver/timetable/arguments.hpp"

namespace arcroute {

void bind_timetable(nb::module_& module) {
    using namespace nb::literals;
    using namespace timetable;
    module.def(
        "schedule",
        [](nb::handle steps, Time start) {
            require(start >= 0 && start < max_amount, "the start is out of range");
            const Timetable table = read_timetable(Fields(steps));
            std::vector<Pause> pauses;
            Scheduler scheduler(table, &pauses);
            scheduler.leave(start);
            scheduler.pass({0, table.steps.size()});
            std::vector<Time> until(table.steps.size()), rests(until.size());
            for (int at = scheduler.last_pause(); at >= 0; at = pauses[at].previous) {
                until[pauses[at].step] = pauses[at].until;
                rests[pauses[at].step] = pauses[at].rest;
            }
            const auto [end, late] = scheduler.earliest();
            return std::tuple(end, late, to_array(until), to_array(rests));
        },
        "steps"_a, "start"_a);
}

}  // namespace arcroute
