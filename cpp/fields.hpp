// Reads the attributes of a Python dataclass, with their types, sizes and ranges checked.

#pragma once

#include <numeric>

#include "arrays.hpp"

namespace arcroute {

class Fields {
  public:
    explicit Fields(nb::handle object) : object_(nb::borrow(object)) {}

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

    bool has(const char* name) const { return !nb::object(object_.attr(name)).is_none(); }
    Fields part(const char* name) const { return Fields(object_.attr(name)); }

    double weight(const char* name) const {
        const double value = get<double>(name);
        require(value >= 0 && value < 1e30, "a weight is out of range");
        return value;
    }

  private:
    nb::object object_;
};

}  // namespace arcroute
