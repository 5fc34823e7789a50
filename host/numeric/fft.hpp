// FFTW, with its planner made safe for threads.
#pragma once

#include <complex>
#include <memory>

#include "cpu/buffer.hpp"

namespace linprobe::numeric {

using Complex = std::complex<double>;
using ComplexBuffer = kernels::cpu::Buffer<Complex>;

/// An Fft transforms an array in place, without scaling it. The array must be aligned like a
/// ComplexBuffer. One object serves any number of threads.
class Fft {
 public:
  /// Entry j of the result is the sum of values[k] exp(sign 2 pi i jk / length).
  Fft(std::size_t length, int sign);
  void operator()(Complex* values) const;

 private:
  std::shared_ptr<void> plan_;
};

}  // namespace linprobe::numeric
