// What the files of linprobe._core share: Python's integers for GMP's, and calls without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <linprobe/linprobe.hpp>
#include <tuple>

#include "core/portable.hpp"

namespace nanobind::detail {

/// An integer crosses as hexadecimal text. That takes linear time both ways, and Python puts no
/// limit on its length.
template <>
struct type_caster<linprobe::Integer> {
  NB_TYPE_CASTER(linprobe::Integer, const_name("int"))

  bool from_python(handle source, uint8_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    const object text = steal(PyNumber_ToBase(source.ptr(), 16));
    const char* digits = text.is_valid() ? PyUnicode_AsUTF8(text.ptr()) : nullptr;
    if (digits == nullptr) PyErr_Clear();
    return digits != nullptr && value.set_str(digits, 0) == 0;
  }

  static handle from_cpp(const linprobe::Integer& number, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) {
    return PyLong_FromString(number.get_str(16).c_str(), nullptr, 16);
  }
};

/// A fraction crosses as a numerator and a denominator, so that the package can skip Fraction's
/// gcd.
template <>
struct type_caster<linprobe::Fraction> {
  NB_TYPE_CASTER(linprobe::Fraction, const_name("tuple[int, int]"))

  /// The pair must be in lowest terms, as Python's as_integer_ratio() gives it.
  bool from_python(handle source, uint8_t flags, cleanup_list* cleanup) noexcept {
    make_caster<std::pair<linprobe::Integer, linprobe::Integer>> parts;
    if (!parts.from_python(source, flags, cleanup)) return false;
    value.get_num() = parts.caster1.value;
    value.get_den() = parts.caster2.value;
    return value.get_den() > 0;
  }

  static handle from_cpp(const linprobe::Fraction& number, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) {
    return make_tuple(number.get_num(), number.get_den()).release();
  }
};

}  // namespace nanobind::detail

namespace linprobe::python {

namespace nb = nanobind;

/// Binds the structs that the library returns, with their fields under the same names.
void bind_results(nb::module_& module);
void bind_calls(nb::module_& module);

/// A destination is a path, a format, and whether to leave out the counts. If the format is empty,
/// the path's ending picks it.
using Destination = std::tuple<std::string, std::string, bool>;

inline Output output_of(const Destination& destination) {
  const auto& [path, format, no_counts] = destination;
  return {path, format.empty() ? std::nullopt : std::optional(parse_format(format)), nullptr,
          no_counts};
}

/// Returns a message of the library with the package's names for its arguments and functions.
std::string in_python_names(std::string message);

}  // namespace linprobe::python
