// Evaluates a band's series at all nodes of a circle by two FFTs, and raises it to the power r.
#include "tilting/contour.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "numeric/complex_functions.hpp"

namespace linprobe::tilting {
namespace {

using kernels::cpu::Scaled;
using numeric::Complex;

/// Returns ln(1 + change), which keeps its digits both near 0 and near -1.
Complex log_of_one_plus(Complex change) {
  return std::norm(change) < 0.25 ? numeric::complex_log1p(change) : std::log(1.0 + change);
}

/// Returns exp(r logarithm), which is 0 if the logarithm is that of 0.
Complex power_of(Complex logarithm, double r) {
  return std::polar(std::exp(r * logarithm.real()), r * logarithm.imag());
}

Scaled sum_of(std::span<const Scaled> terms) {
  Scaled sum{0, terms.front().exponent};
  for (const Scaled& term : terms) sum.exponent = std::max(sum.exponent, term.exponent);
  for (const Scaled& term : terms)
    sum.mantissa += Scaled{term.mantissa, term.exponent - sum.exponent}.value();
  return sum;
}

}  // namespace

u64 Contour::nodes_for(const Problem& problem, Band band, const ClusterWeights& weights,
                       const BandLaw& law) {
  // The wanted coefficients are about 1 / (2 pi) over the two standard deviations, and what is
  // folded onto them must be e^-37, or 1e-16, of that.
  const double exponent = 39 + std::log((1 + law.item_variance) * (1 + law.variance)) / 2;
  const auto distance = [&](double side) {
    const auto growth = [&](double shift) {
      return band_law(problem, band, weights, law.log_z + side * shift).log_bound - law.log_bound;
    };
    return reach_of(growth, std::sqrt(law.item_variance), exponent).distance;
  };
  const auto n = static_cast<double>(problem.items);
  const double most_items = double(problem.cells - problem.items) * double(band.longest);
  const double needed = 1 + std::max(std::min(distance(1), most_items - n),
                                     std::min(distance(-1), n - double(band.shortest)));
  const u64 power = std::bit_ceil(u64(std::clamp(std::ceil(needed), 4.0, 4.0 * most_nodes)));
  return 0.75 * double(power) >= needed ? power / 4 * 3 : power;
}

Contour::Contour(const Problem& problem, Band band, const kernels::cpu::TiltedParking& parking,
                 double log_z, u64 nodes)
    : band_(band),
      items_(problem.items),
      empty_(static_cast<double>(problem.cells - problem.items)),
      nodes_(nodes),
      fft_(nodes, 1),
      shares_(band.longest + 1) {
  // Any z near the saddle point will do, as long as the same one is used throughout.
  const double binary_places = std::round(log_z / std::log(2.0));
  const Scaled z{std::exp(log_z - binary_places * std::log(2.0)), i64(binary_places)};
  std::vector<Scaled> terms;
  for (Scaled power; terms.size() <= band.longest; power = power.times(z))
    terms.push_back(parking.a(int(terms.size())).value.times(power));
  const Scaled high = sum_of(std::span(terms).subspan(band.shortest));
  const Scaled over_all = sum_of(terms).power(-1);
  const Scaled over_high = high.power(-1);
  for (u64 k = 0; k <= band.longest; ++k)
    shares_[k] = double(terms[k].times(k < band.shortest ? over_all : over_high).value());
  const long double occupied = sum_of(std::span(terms).subspan(1)).times(over_all).value();
  occupied_ = static_cast<double>(occupied);
  const long double log_all = occupied < 0.5 ? -std::log1p(-occupied) : -over_all.log();

  // Below this chance, the result is in proportion to the chance. So the integrand runs with this
  // one, and only the scale has the true one.
  constexpr long double least_chance = 1e-60L;
  const Scaled true_chance = high.times(over_all);
  const long double chance = std::clamp(true_chance.value(), least_chance, 1.0L);
  const auto r = static_cast<long double>(problem.cells - problem.items);
  const long double some_long = -std::expm1(r * std::log1p(-chance));
  chance_ = static_cast<double>(chance);
  some_long_ = static_cast<double>(some_long);
  scale = true_chance.times({some_long / chance, 0}).times(z.power(-i64(items_)));
  log_factor = r * log_all;

  // A difference of two powers is at most r times the difference of the bases, times the larger
  // base to the power r - 1. A node at which that is below 1e-22 is left out.
  least_change_ = std::expm1(2 * std::log(1e-22 * some_long_ / (empty_ * chance_)) / (empty_ - 1));
}

/// Returns the band's series at one node, divided by its value on the axis. `change` is A_L there
/// over A_L on the axis, less 1, and `high` is the same quotient for B.
Complex Contour::integrand(Complex change, Complex high) const {
  const Complex low_change = change - chance_ * high;
  const auto square_change = [](Complex z) {
    return z.real() * (2 + z.real()) + z.imag() * z.imag();
  };
  if (std::max(square_change(change), square_change(low_change)) < least_change_ * (1 + 1e-14))
    return 0;
  const Complex all = power_of(log_of_one_plus(change), empty_);
  // Where the two powers are close, their difference is taken from their ratio.
  if (4 * std::norm(empty_ * chance_ * high) >= std::norm(1.0 + change))
    return (all - power_of(log_of_one_plus(low_change), empty_)) / some_long_;
  const Complex log_ratio = empty_ * numeric::complex_log1p(-chance_ * high / (1.0 + change));
  return -numeric::times(all, numeric::complex_expm1(log_ratio)) / some_long_;
}

Harmonic Contour::operator()(const std::vector<double>& phi, int angle) const {
  const numeric::ComplexBuffer low(nodes_);
  const numeric::ComplexBuffer high(nodes_);
  // The term of order 0 is left out, so that the rounding is relative to the others.
  for (u64 k = 1; k <= band_.longest; ++k) {
    (k < band_.shortest ? low : high).data()[k % nodes_] +=
        shares_[k] * kernels::cpu::TiltedParking::Ratios::at(phi, int(k), angle);
  }
  fft_(low.data());
  fft_(high.data());
  Harmonic sum{0, 0};
  for (u64 node = 0; node < nodes_; ++node) {
    const Complex term =
        integrand(low.data()[node] + chance_ * high.data()[node] - occupied_, high.data()[node]);
    if (term == 0.0) continue;
    const double turn = static_cast<double>(node * (items_ % nodes_) % nodes_) / double(nodes_);
    sum.value += numeric::times(term, std::polar(1.0, -2 * std::numbers::pi * turn));
    sum.size += std::sqrt(std::norm(term));
  }
  return {sum.value / double(nodes_), sum.size / double(nodes_)};
}

}  // namespace linprobe::tilting
