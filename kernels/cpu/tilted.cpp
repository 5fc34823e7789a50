// The sums of the tilted recurrence in SIMD. tilted.hpp has the notation.
#include "cpu/tilted.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/tilted.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int angles = TiltedParking::angles;
constexpr std::ptrdiff_t complex_stride = std::ptrdiff_t{2} * angles;
using RealTag = hn::CappedTag<double, angles>;
using Reals = hn::Vec<RealTag>;
constexpr int real_lanes = static_cast<int>(hn::MaxLanes(RealTag()));

LINPROBE_KERNEL Reals load_reals(const double* from) { return hn::LoadU(RealTag(), from); }
LINPROBE_KERNEL double total_of(Reals values) {
  return hn::GetLane(hn::SumOfLanes(RealTag(), values));
}

/// Returns the terms of sum k from j on, divided by 2^exponent. A term below 2^-200 becomes 0,
/// which keeps all later products clear of subnormal numbers, on which some processors crawl.
LINPROBE_KERNEL Reals scaled_terms(const TiltedParking& parking, int k, int j, i64 exponent) {
  const hn::RebindToSigned<RealTag> tag;
  constexpr i64 bias = 1023;
  const int i = parking.last - k + j;
  const auto biased = hn::Add(hn::Add(hn::LoadU(tag, &parking.forward_b.exponents[j]),
                                      hn::LoadU(tag, &parking.reversed_a.exponents[i])),
                              hn::Set(tag, bias - exponent));
  const auto kept = hn::IfThenZeroElse(hn::Lt(biased, hn::Set(tag, bias - 200)), biased);
  return hn::Mul(hn::Mul(load_reals(&parking.forward_b.mantissas[j]),
                         load_reals(&parking.reversed_a.mantissas[i])),
                 hn::BitCast(RealTag(), hn::ShiftLeft<52>(kept)));
}

struct Range {
  int first;
  int end;
};

/// Returns the two ranges of j that sum k keeps. The second may be empty.
LINPROBE_KERNEL std::array<Range, 2> kept_ranges(const TiltedParking& parking, int k) {
  const int ends = parking.ends[k];
  if (ends == 0) return {{{1, k + 1}, {0, 0}}};
  return {{{1, ends + 1}, {k + 1 - ends, k + 1}}};
}

/// Returns sum k divided by the power of two in its last term, with the mean and the variance of
/// its tilted law. The moments are taken about the mean of the last term, so that they do not
/// cancel.
std::array<double, 3> sum_real_row(const TiltedParking& parking, int k) {
  const TiltedTerms& a = parking.reversed_a;
  const TiltedTerms& b = parking.forward_b;
  const Reals origin = hn::Set(RealTag(), b.means[k]);
  Reals sum = hn::Zero(RealTag());
  Reals first_moment = sum;
  Reals second_moment = sum;
  for (const Range range : kept_ranges(parking, k)) {
    for (int j = range.first; j < range.end; j += real_lanes) {
      const int i = parking.last - k + j;
      const Reals term = scaled_terms(parking, k, j, b.exponents[k]);
      const Reals shift =
          hn::Add(hn::Sub(load_reals(&b.means[j]), origin), load_reals(&a.means[i]));
      const Reals spread = hn::Add(load_reals(&b.variances[j]), load_reals(&a.variances[i]));
      sum = hn::Add(sum, term);
      first_moment = hn::MulAdd(term, shift, first_moment);
      second_moment = hn::MulAdd(term, hn::MulAdd(shift, shift, spread), second_moment);
    }
  }
  const double total = total_of(sum);
  const double shift = total_of(first_moment) / total;
  return {total, b.means[k] + shift,
          std::max(total_of(second_moment) / total - shift * shift, 0.0)};
}

/// Adds shares[j] psi_j phi_(k-j) for each j in the range to `sum`, for all angles.
LINPROBE_KERNEL void add_products(const double* shares, const double* psi, const double* phi, int k,
                                  Range range, double* sum) {
  for (int lane = 0; lane < angles; lane += real_lanes) {
    // Each of the four real products has a sum of its own, so that they do not wait for each other.
    Reals real = load_reals(sum + lane);
    Reals imaginary = load_reals(sum + angles + lane);
    Reals crossed = hn::Zero(RealTag());
    Reals negated = crossed;
    for (int j = range.first; j < range.end; ++j) {
      const Reals share = hn::Set(RealTag(), shares[j]);
      const double* left = psi + complex_stride * j + lane;
      const double* right = phi + complex_stride * (k - j) + lane;
      const Reals left_real = hn::Mul(share, load_reals(left));
      const Reals left_imaginary = hn::Mul(share, load_reals(left + angles));
      const Reals right_real = load_reals(right);
      const Reals right_imaginary = load_reals(right + angles);
      real = hn::MulAdd(left_real, right_real, real);
      negated = hn::MulAdd(left_imaginary, right_imaginary, negated);
      imaginary = hn::MulAdd(left_real, right_imaginary, imaginary);
      crossed = hn::MulAdd(left_imaginary, right_real, crossed);
    }
    hn::StoreU(hn::Sub(real, negated), RealTag(), sum + lane);
    hn::StoreU(hn::Add(imaginary, crossed), RealTag(), sum + angles + lane);
  }
}

/// Turns sum k into phi_k, and multiplies psi_(k+1) by that. Values below 1e-100 become 0, again to
/// keep clear of subnormal numbers.
LINPROBE_KERNEL void finish_row(const TiltedParking& parking, int k, double* phi, double* psi) {
  const Reals divisor = hn::Set(RealTag(), k * parking.reversed_a.mantissas[parking.last - k]);
  for (int lane = 0; lane < angles; lane += real_lanes) {
    double* const ratio = phi + complex_stride * k + lane;
    double* const next = psi + complex_stride * (k + 1) + lane;
    Reals parts[2];
    for (int part = 0; part < 2; ++part) {
      const Reals value = hn::Div(load_reals(ratio + std::ptrdiff_t{part} * angles), divisor);
      parts[part] = hn::IfThenZeroElse(hn::Lt(hn::Abs(value), hn::Set(RealTag(), 1e-100)), value);
      hn::StoreU(parts[part], RealTag(), ratio + std::ptrdiff_t{part} * angles);
    }
    const Reals real = load_reals(next);
    const Reals imaginary = load_reals(next + angles);
    hn::StoreU(hn::NegMulAdd(imaginary, parts[1], hn::Mul(real, parts[0])), RealTag(), next);
    hn::StoreU(hn::MulAdd(imaginary, parts[0], hn::Mul(real, parts[1])), RealTag(), next + angles);
  }
}

/// On entry, `phi` is zero but for phi_0, and psi_j is the ratio of its geometric sum alone.
///
/// The ratios of a long recurrence do not fit the caches. So several rows go together through the
/// terms that earlier rows have finished, in tiles that fit the first-level cache.
void solve_ratios(const TiltedParking& parking, int longest, double* phi, double* psi) {
  constexpr int rows = 8;
  constexpr int tile = 64;
  const std::ptrdiff_t stride = longest + 1 + TiltedParking::padding;
  std::vector<double> shares(rows * stride);
  for (int first = 1; first <= longest; first += rows) {
    const int end = std::min(first + rows, longest + 1);
    bool is_tiled = first > tile;
    for (int k = first; k < end; ++k) {
      is_tiled = is_tiled && parking.ends[k] == 0;
      for (const Range range : kept_ranges(parking, k)) {
        for (int j = range.first; j < range.end; j += real_lanes) {
          hn::StoreU(scaled_terms(parking, k, j, parking.reversed_a.exponents[parking.last - k]),
                     RealTag(), &shares[(k - first) * stride + j]);
        }
      }
    }
    for (int start = rows; is_tiled && start <= first; start += tile) {
      for (int k = first; k < end; ++k) {
        add_products(&shares[(k - first) * stride], psi, phi, k,
                     {start, std::min(start + tile, first + 1)}, phi + complex_stride * k);
      }
    }
    for (int k = first; k < end; ++k) {
      const std::array<Range, 2> rest{{{1, rows}, {first + 1, k + 1}}};
      for (const Range range : is_tiled ? rest : kept_ranges(parking, k))
        add_products(&shares[(k - first) * stride], psi, phi, k, range, phi + complex_stride * k);
      finish_row(parking, k, phi, psi);
    }
  }
}

void horner_in_lanes(std::span<const std::complex<double>> coefficients, const double* reals,
                     const double* imaginaries, std::span<double> sums) {
  constexpr int chains = 4;
  for (std::size_t first = 0; first < sums.size(); first += std::size_t{chains} * real_lanes) {
    Reals real[chains];
    Reals imaginary[chains];
    for (int i = 0; i < chains; ++i) real[i] = imaginary[i] = hn::Zero(RealTag());
    for (std::size_t power = coefficients.size(); power-- > 0;) {
      const Reals added_real = hn::Set(RealTag(), coefficients[power].real());
      const Reals added_imaginary = hn::Set(RealTag(), coefficients[power].imag());
      LINPROBE_UNROLL
      for (int i = 0; i < chains; ++i) {
        const Reals x = load_reals(reals + first + std::ptrdiff_t{i} * real_lanes);
        const Reals y = load_reals(imaginaries + first + std::ptrdiff_t{i} * real_lanes);
        const Reals next = hn::NegMulAdd(imaginary[i], y, hn::MulAdd(real[i], x, added_real));
        imaginary[i] = hn::MulAdd(real[i], y, hn::MulAdd(imaginary[i], x, added_imaginary));
        real[i] = next;
      }
    }
    for (int i = 0; i < chains; ++i)
      hn::StoreU(real[i], RealTag(), &sums[first + std::ptrdiff_t{i} * real_lanes]);
  }
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(sum_real_row);
HWY_EXPORT(solve_ratios);
HWY_EXPORT(horner_in_lanes);

Scaled Scaled::times(Scaled other) const {
  int shift = 0;
  const long double product = std::frexp(mantissa * other.mantissa, &shift);
  return {product, exponent + other.exponent + shift};
}

Scaled Scaled::power(i64 count) const {
  Scaled result;
  for (auto [base, rest] = std::pair(*this, std::abs(count)); rest != 0; rest /= 2) {
    if (rest % 2 == 1) result = result.times(base);
    base = base.times(base);
  }
  return count < 0 ? Scaled{1 / result.mantissa, -result.exponent} : result;
}

long double Scaled::log() const {
  return std::log(mantissa) + static_cast<long double>(exponent) * std::numbers::ln2_v<long double>;
}

long double Scaled::value() const {
  constexpr i64 widest = 1 << 14;
  return exponent < -widest / 2 ? 0 : std::ldexp(mantissa, int(std::min(exponent, widest)));
}

/// A term that is not there has the mantissa 0, and an exponent so low that its products count as
/// 0.
TiltedTerms::TiltedTerms(std::size_t size)
    : mantissas(size), exponents(size, -(i64{1} << 60)), means(size), variances(size) {}

/// For x > 1 the terms fall from both ends of a sum towards its middle. So once both ends have
/// reached 2^-80 of the last term, the fewer than 2^16 terms between them add less than 2^-64.
int TiltedParking::ends_of(int k) const {
  const auto is_negligible = [&](int j) {
    return forward_b.exponents[j] + reversed_a.exponents[last - k + j] <
           forward_b.exponents[k] - 80;
  };
  const auto suffices = [&](int count) {
    return is_negligible(count) && is_negligible(k + 1 - count);
  };
  int count = ends[k - 1] == 0 ? k / 2 / padding * padding : ends[k - 1];
  if (count == 0) return 0;
  while (count > padding && suffices(count - padding)) count -= padding;
  while (2 * count <= k && !suffices(count)) count += padding;
  return 2 * count <= k ? count : 0;
}

TiltedParking::TiltedParking(double point, int longest)
    : x(point),
      last(longest),
      reversed_a(longest + 1 + padding),
      forward_b(longest + 2 + padding),
      ends(longest + 1),
      unmoved(longest + 2) {
  const auto set = [](TiltedTerms& terms, int index, double mantissa, i64 exponent, double mean,
                      double variance) {
    int shift = 0;
    terms.mantissas[index] = 2 * std::frexp(mantissa, &shift);
    terms.exponents[index] = exponent + shift - 1;
    terms.means[index] = mean;
    terms.variances[index] = variance;
  };
  set(reversed_a, last, 1, 0, 0, 0);
  // This is the geometric sum of b_j, whose tilted law is that of the last car's displacement. Its
  // mantissa is scaled down whenever it has grown large.
  constexpr int rescaled_bits = 256;
  Term moves{{0, 0}, -1, 0};
  long double one = 1;
  for (int j = 1; j <= longest + 1; ++j) {
    long double& sum = moves.value.mantissa;
    sum = one + sum * x;
    unmoved[j] = one / sum;
    const auto stays = static_cast<double>(unmoved[j]);
    const auto goes = static_cast<double>(1 - unmoved[j]);
    moves.variance = goes * (moves.variance + stays * (moves.mean + 1) * (moves.mean + 1));
    moves.mean = goes * (moves.mean + 1);
    if (sum > 0x1p256L) {
      sum *= 0x1p-256L;
      one = moves.value.exponent == 0 ? 0x1p-256L : 0;
      moves.value.exponent += rescaled_bits;
    }
    const Term before = a(j - 1);
    set(forward_b, j, static_cast<double>(sum * before.value.mantissa),
        moves.value.exponent + before.value.exponent, moves.mean + before.mean,
        moves.variance + before.variance);
    if (j > longest) break;
    ends[j] = ends_of(j);
    const auto [total, mean, variance] = HWY_DYNAMIC_DISPATCH(sum_real_row)(*this, j);
    set(reversed_a, last - j, total / j, forward_b.exponents[j], mean, variance);
  }
}

double TiltedParking::kept_terms(int k) const {
  double terms = 0;
  for (int row = 1; row <= k; ++row) terms += ends[row] == 0 ? row : 2 * ends[row];
  return terms;
}

void TiltedParking::find_ratios(std::span<const std::complex<long double>, angles> turns,
                                int longest, Ratios& ratios) const {
  constexpr std::size_t stride = std::size_t{2} * angles;
  ratios.phi.assign(stride * (longest + 1), 0);
  std::fill_n(ratios.phi.begin(), angles, 1);
  ratios.psi.resize(stride * (longest + 2));
  // The last car stays where it is, or else moves once and then as a car with one place fewer. An
  // error in a turn is repeated for every step of every car, so this runs in extended precision.
  for (int angle = 0; angle < angles; ++angle) {
    const long double cosine = turns[angle].real();
    const long double sine = turns[angle].imag();
    long double real = 0;
    long double imaginary = 0;
    for (int j = 1; j <= longest + 1; ++j) {
      const long double goes = 1 - unmoved[j];
      const long double turned = real * cosine - imaginary * sine;
      imaginary = goes * (real * sine + imaginary * cosine);
      real = unmoved[j] + goes * turned;
      ratios.psi[stride * j + angle] = static_cast<double>(real);
      ratios.psi[stride * j + angles + angle] = static_cast<double>(imaginary);
    }
  }
  HWY_DYNAMIC_DISPATCH(solve_ratios)(*this, longest, ratios.phi.data(), ratios.psi.data());
}

void real_parts_of_polynomial(std::span<const std::complex<double>> coefficients,
                              const double* reals, const double* imaginaries,
                              std::span<double> sums) {
  HWY_DYNAMIC_DISPATCH(horner_in_lanes)(coefficients, reals, imaginaries, sums);
}

}  // namespace linprobe::kernels::cpu
#endif
