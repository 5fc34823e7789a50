// Sums of complex products, for the floating-point distributions.
#pragma once

#include <complex>
#include <cstddef>
#include <span>

namespace linprobe::kernels::cpu {

/// Two arrays that are to be multiplied term by term.
struct ComplexPair {
  const std::complex<double>* a;
  const std::complex<double>* b;
};

/// Sets each sums[i] to the sum over the pairs of a[i] b[i]. The size must be a multiple of 16.
void sum_of_products(std::span<const ComplexPair> pairs, std::span<std::complex<double>> sums);

/// Returns the sum over the pairs and over i < count of a[i] b[i].
std::complex<double> complex_dot(std::span<const ComplexPair> pairs, std::size_t count);

}  // namespace linprobe::kernels::cpu
