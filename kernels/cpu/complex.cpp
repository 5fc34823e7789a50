// Sums of complex products in SIMD, for the online convolutions of `dist`.
#include "cpu/complex.hpp"

#include "core/portable.hpp"
#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/complex.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

using Complex = std::complex<double>;

struct ScalarSum {
  static constexpr std::size_t width = 1;
  double real = 0;
  double imaginary = 0;

  void add(const Complex* a, const Complex* b) {
    real += a->real() * b->real() - a->imag() * b->imag();
    imaginary += a->real() * b->imag() + a->imag() * b->real();
  }
  void store(Complex* to) const { *to = {real, imaginary}; }
};

#if HWY_TARGET == HWY_SCALAR
using VectorSum = ScalarSum;
#else
namespace hn = hwy::HWY_NAMESPACE;

/// A vector of sums of complex products. It keeps the four real products of each apart until the
/// end, so a term costs only one shuffle and two fused multiply-adds.
struct VectorSum {
  using Tag = hn::ScalableTag<double>;
  static constexpr std::size_t width = hn::MaxLanes(Tag()) / 2;
  hn::Vec<Tag> straight;
  hn::Vec<Tag> crossed;

  VectorSum() : straight(hn::Zero(Tag())), crossed(hn::Zero(Tag())) {}

  LINPROBE_KERNEL void add(const Complex* a, const Complex* b) {
    const auto first = hn::LoadU(Tag(), reinterpret_cast<const double*>(a));
    const auto second = hn::LoadU(Tag(), reinterpret_cast<const double*>(b));
    straight = hn::MulAdd(first, second, straight);
    crossed = hn::MulAdd(first, hn::Shuffle01(second), crossed);
  }
  LINPROBE_KERNEL void store(Complex* to) const {
    hn::StoreU(hn::OddEven(hn::Add(crossed, hn::Shuffle01(crossed)),
                           hn::Sub(straight, hn::Shuffle01(straight))),
               Tag(), reinterpret_cast<double*>(to));
  }
};
#endif

void sum_pairs(std::span<const ComplexPair> pairs, std::span<Complex> sums) {
  // Several independent sums hide the latency of a multiply-add.
  constexpr std::size_t chains = 4;
  for (std::size_t first = 0; first < sums.size(); first += chains * VectorSum::width) {
    VectorSum partial[chains];
    for (const ComplexPair& pair : pairs) {
      LINPROBE_UNROLL
      for (std::size_t i = 0; i < chains; ++i) {
        partial[i].add(pair.a + first + i * VectorSum::width,
                       pair.b + first + i * VectorSum::width);
      }
    }
    LINPROBE_UNROLL
    for (std::size_t i = 0; i < chains; ++i) partial[i].store(&sums[first + i * VectorSum::width]);
  }
}

Complex dot_pairs(std::span<const ComplexPair> pairs, std::size_t count) {
  VectorSum even;
  VectorSum odd;
  ScalarSum rest;
  for (const ComplexPair& pair : pairs) {
    std::size_t i = 0;
    for (; i + 2 * VectorSum::width <= count; i += 2 * VectorSum::width) {
      even.add(pair.a + i, pair.b + i);
      odd.add(pair.a + i + VectorSum::width, pair.b + i + VectorSum::width);
    }
    for (; i < count; ++i) rest.add(pair.a + i, pair.b + i);
  }
  Complex lanes[2 * VectorSum::width];
  even.store(lanes);
  odd.store(lanes + VectorSum::width);
  Complex total(rest.real, rest.imaginary);
  LINPROBE_UNROLL
  for (const Complex& lane : lanes) total += lane;
  return total;
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(sum_pairs);
HWY_EXPORT(dot_pairs);

void sum_of_products(std::span<const ComplexPair> pairs, std::span<std::complex<double>> sums) {
  HWY_DYNAMIC_DISPATCH(sum_pairs)(pairs, sums);
}

std::complex<double> complex_dot(std::span<const ComplexPair> pairs, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(dot_pairs)(pairs, count);
}

}  // namespace linprobe::kernels::cpu
#endif
