// Python bindings of the map matcher.

#include <nanobind/stl/pair.h>

#include "arrays.hpp"
#include "coverage/matching/matcher.hpp"

namespace arcroute {
namespace {

using namespace nb::literals;
using namespace coverage;

template <int... Shape>
using Reals = nb::ndarray<const double, nb::shape<Shape...>, nb::c_contig, nb::device::cpu>;
using RealOutput = nb::ndarray<nb::numpy, double>;

constexpr double max_metres = 1e8, max_seconds = 1e10, max_odds = 1e4, least = 1e-6;

double within(double value, double low, double high) {
    require(value >= low && value <= high, "a number is out of range");
    return value;
}

Point point(const double* values) {
    return {within(values[0], -max_metres, max_metres), within(values[1], -max_metres, max_metres)};
}

RealOutput to_table(std::vector<double> values, std::size_t columns) {
    auto* owned = new std::vector<double>(std::move(values));
    nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<double>*>(p); });
    return RealOutput(owned->data(), {owned->size() / columns, columns}, owner);
}

void construct(Matcher* self, Reals<-1, 4> segments, Input<1> is_open, Input<1> from_arcs,
               Input<1> to_arcs, Reals<-1> turn_costs) {
    const auto open = checked<char>(is_open, 2, "a flag");
    require(open.size() == 2 * segments.shape(0) && open.size() < max_count, "two flags a segment");
    require(turn_costs.size() == from_arcs.size(), "there must be one cost a turn");
    std::vector<Arc> arcs;
    for (std::size_t row = 0; row < segments.shape(0); ++row) {
        const Point start = point(&segments(row, 0)), end = point(&segments(row, 2));
        const double length = (end - start).norm();
        const Point heading = length > 0 ? (end - start) * (1 / length) : Point{1, 0};
        arcs.push_back({start, heading, length, open[2 * row] != 0});
        arcs.push_back({end, heading * -1, length, open[2 * row + 1] != 0});
    }
    std::vector<double> costs(turn_costs.data(), turn_costs.data() + turn_costs.size());
    for (double cost : costs) within(cost, 0, max_odds);
    const EdgeList turns = edge_list(static_cast<int>(arcs.size()), from_arcs, to_arcs);
    new (self) Matcher(Roads(std::move(arcs), turns, std::move(costs)));
}

Odds odds_of(nb::handle given) {
    const auto field = [&](const char* name) {
        return within(nb::cast<double>(given.attr(name)), least, max_odds);
    };
    return {field("drift"),       field("jitter"), field("drift_seconds"), field("radius"),
            field("free_offset"), field("offset"), field("u_turn"),        field("wrong_way"),
            field("wrong_metre"), field("leave"),  field("skip"),          field("skip_seconds"),
            field("beam")};
}

// The matcher keeps its search between samples, so this holds the GIL.
auto match(Matcher& self, Reals<-1, 6> rows, nb::handle odds, nb::callable report) {
    require(rows.shape(0) < max_count, "there are too many samples");
    std::vector<Sample> samples;
    for (std::size_t row = 0; row < rows.shape(0); ++row) {
        const double earliest = row ? samples.back().seconds : 0;
        samples.push_back({point(&rows(row, 0)), within(rows(row, 2), earliest, max_seconds),
                           within(rows(row, 3), 1, max_metres), within(rows(row, 4), 0, max_odds),
                           within(rows(row, 5), 0, max_odds)});
    }
    const Match found = self.match(samples, odds_of(odds), [&](int settled) { report(settled); });
    std::vector<double> pieces, places;
    for (const Piece& piece : found.pieces)
        pieces.insert(pieces.end(), {static_cast<double>(piece.arc), piece.from, piece.to});
    for (std::size_t sample = 0; sample < samples.size(); ++sample)
        places.insert(places.end(), {found.odometer[sample], found.offsets[sample]});
    return std::pair(to_table(std::move(pieces), 3), to_table(std::move(places), 2));
}

}  // namespace

void bind_coverage(nb::module_& module) {
    nb::class_<Matcher>(module, "Matcher")
        .def("__init__", construct, "segments"_a, "is_open"_a, "from_arcs"_a, "to_arcs"_a,
             "turn_costs"_a)
        .def("match", match, "samples"_a, "odds"_a, "report"_a);
}

}  // namespace arcroute
