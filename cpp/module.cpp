// The extension module arcroute._core. Its interface is documented in src/arcroute/_core.pyi.

#include <nanobind/nanobind.h>

namespace arcroute {
void bind_bounds(nanobind::module_& module);
void bind_coverage(nanobind::module_& module);
void bind_districts(nanobind::module_& module);
void bind_graph(nanobind::module_& module);
void bind_matching(nanobind::module_& module);
void bind_search(nanobind::module_& module);
void bind_timetable(nanobind::module_& module);
}  // namespace arcroute

NB_MODULE(_core, module) {
    arcroute::bind_bounds(module);
    arcroute::bind_coverage(module);
    arcroute::bind_districts(module);
    arcroute::bind_graph(module);
    arcroute::bind_matching(module);
    arcroute::bind_search(module);
    arcroute::bind_timetable(module);
}
