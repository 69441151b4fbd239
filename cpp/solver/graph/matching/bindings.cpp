// Python bindings of the matching.

#include <mutex>

#include "arrays.hpp"
#include "solver/graph/matching/perfect_matching.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;

struct SharedMatching {
    PerfectMatching matching;
    std::mutex mutex{};
    std::vector<std::int64_t> edges{};
    bool finished = false;
};

void construct(SharedMatching* self, int nodes, Input<1> tails, Input<1> heads, Input<1> costs,
               Input<1> start) {
    EdgeList edges = edge_list(nodes, tails, heads);
    auto weights = summable(costs, tails.size(), "a cost");
    const auto matched = checked<int>(start, edges.size(), "an edge");
    std::vector<char> seen(nodes);
    for (int edge : matched)
        require(!weights[edge] && !seen[edges.tail[edge]]++ && !seen[edges.head[edge]]++,
                "the start must be a matching of no cost");
    new (self) SharedMatching{{std::move(edges), std::move(weights), matched}};
}

nb::object run(SharedMatching& self, double seconds) {
    const bool finished = without_gil([&] {
        const std::lock_guard lock(self.mutex);
        if (self.finished || !self.matching.run(seconds)) return self.finished;
        const auto taken = self.matching.finish();
        for (std::size_t edge = 0; edge < taken.size(); ++edge)
            if (taken[edge]) self.edges.push_back(edge);
        return self.finished = true;
    });
    return finished ? nb::cast(to_array(self.edges)) : nb::none();
}

}  // namespace

void bind_matching(nb::module_& module) {
    nb::class_<SharedMatching>(module, "PerfectMatching")
        .def("__init__", construct, "nodes"_a, "tails"_a, "heads"_a, "costs"_a, "start"_a)
        .def("run", run, "seconds"_a);
}

}  // namespace arcroute
