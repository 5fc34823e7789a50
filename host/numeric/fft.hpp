// FFTW, with its planner made safe for threads.
#pragma once

#include <complex>
#include <memory>

#include "cpu/buffer.hpp"

namespace linprobe::numeric {

using Complex = std::complex<double>;
using ComplexBuffer = kernels::cpu::Buffer<Complex>;

/// An unscaled transform in place, of arrays that are aligned like a ComplexBuffer.
/// One object serves any number of threads.
class Fft {
 public:
  /// Sums with exp(sign 2 pi i jk / length).
  Fft(std::size_t length, int sign);
  void operator()(Complex* values) const;

 private:
  std::shared_ptr<void> plan_;
};

}  // namespace linprobe::numeric
