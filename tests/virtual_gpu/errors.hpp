// The two ways in which the virtual GPU refuses to go on.
#pragma once

#include <stdexcept>
#include <string>

#include "core/portable.hpp"

namespace linprobe::virtual_gpu {

/// This is thrown for a fault of the program under test, such as a race or an access out of bounds.
struct Finding : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// This is thrown for valid CUDA that the virtual GPU does not implement.
struct Unsupported : std::runtime_error {
  explicit Unsupported(const std::string& what)
      : std::runtime_error("the virtual GPU lacks " + what) {}
};

}  // namespace linprobe::virtual_gpu
