// Elementary functions of a complex number that keep their relative precision near 0.
#pragma once

#include <cmath>
#include <complex>

namespace linprobe::numeric {

/// Returns a b. The standard operator is slower, because it also recovers infinities from NaNs.
template <class Real>
std::complex<Real> times(std::complex<Real> a, std::complex<Real> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <class Real>
std::complex<Real> complex_expm1(std::complex<Real> z) {
  const Real half = std::sin(z.imag() / 2);
  const Real grown = std::expm1(z.real());
  return {grown * std::cos(z.imag()) - 2 * half * half, (grown + 1) * std::sin(z.imag())};
}

template <class Real>
std::complex<Real> complex_log1p(std::complex<Real> z) {
  return {std::log1p(z.real() * (2 + z.real()) + z.imag() * z.imag()) / 2,
          std::atan2(z.imag(), 1 + z.real())};
}

/// Returns e^z - 1 - z. Up to |z| = 1/2 it sums the series to z^16, and up to |z| = 1/100 to z^8.
/// The first term that it leaves out is below 2e-19 of the result.
template <class Real>
std::complex<Real> exp_remainder(std::complex<Real> z) {
  const Real square = std::norm(z);
  if (square > 0.25) return complex_expm1(z) - z;
  std::complex<Real> sum = 1;
  for (int k = square > 1e-4 ? 16 : 8; k > 2; --k) sum = Real(1) + times(sum, z) * (Real(1) / k);
  return times(times(z, z), sum) / Real(2);
}

}  // namespace linprobe::numeric
