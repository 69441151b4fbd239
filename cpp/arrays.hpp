// NumPy arrays in and out. Every value is range-checked here, so the algorithms need not.

#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "solver/graph/adjacency.hpp"

namespace arcroute {

namespace nb = nanobind;

template <int Dimensions>
using Input = nb::ndarray<const std::int64_t, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<nb::numpy, std::int64_t>;

inline constexpr std::int64_t max_count = (1 << 30) - 1;
// A double holds every integer below this.
inline constexpr std::int64_t max_amount = std::int64_t{1} << 53;

inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

// A copy of `array`, whose values must lie in [0, limit).
template <class T, class Array>
std::vector<T> checked(const Array& array, std::int64_t limit, const char* name) {
    std::vector<T> values(array.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::int64_t value = array.data()[i];
        if (value < 0 || value >= limit)
            throw std::invalid_argument(std::string(name) + " is out of range");
        values[i] = static_cast<T>(value);
    }
    return values;
}

// A copy of `size` amounts, whose sum must be below `limit`.
inline std::vector<std::int64_t> summable(const Input<1>& array, std::size_t size, const char* name,
                                          std::int64_t limit = max_amount) {
    auto values = checked<std::int64_t>(array, limit, name);
    require(values.size() == size, "the arrays differ in length");
    std::int64_t sum = 0;
    for (std::int64_t value : values) require((sum += value) < limit, "a sum is too large");
    return values;
}

inline EdgeList edge_list(int nodes, const Input<1>& tails, const Input<1>& heads) {
    require(nodes >= 0 && nodes < max_count && tails.size() < max_count, "bad graph size");
    require(tails.size() == heads.size(), "the two arrays of nodes differ in length");
    return {nodes, checked<int>(tails, nodes, "a node"), checked<int>(heads, nodes, "a node")};
}

inline Output to_array(std::vector<std::int64_t> values, std::initializer_list<std::size_t> shape) {
    auto* owned = new std::vector<std::int64_t>(std::move(values));
    nb::capsule owner(owned,
                      [](void* p) noexcept { delete static_cast<std::vector<std::int64_t>*>(p); });
    return Output(owned->data(), shape, owner);
}

template <class T>
Output to_array(const std::vector<T>& values) {
    return to_array({values.begin(), values.end()}, {values.size()});
}

template <class Function>
auto without_gil(Function function) {
    nb::gil_scoped_release release;
    return function();
}

}  // namespace arcroute
