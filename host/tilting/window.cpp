// Chooses a window's period, computes its harmonics until they have died away, and sums them.
#include "tilting/window.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>

#include "base/costs.hpp"
#include "cpu/parallel.hpp"
#include "numeric/characteristic.hpp"
#include "tilting/contour.hpp"

namespace linprobe::tilting {
namespace {

using kernels::cpu::TiltedParking;
constexpr int angles = TiltedParking::angles;

/// A window is meant for so many standard deviations on each side of its centre.
constexpr double half_width = 3.5;
/// There, what is wrapped round must be below e^-32, or 1e-14, of the law's peak.
constexpr double wrapped_exponent = 32;
/// The harmonics end when the rest of them add up to less than this share of the first.
constexpr double last_harmonics = 1e-14;

/// If a band's variance is this many times that within its clusters, it has separate peaks for
/// different lengths of the longest cluster. The ratio is below 20 for a table without a giant.
constexpr double most_variance_ratio = 30;
/// A band is computed faster in halves if it would need more harmonics than the first of these with
/// Gaussian clusters, or turns out to need more than the second. Real clusters have skewed laws,
/// which take up to four times as many.
constexpr double most_expected_harmonics = 100;
constexpr u64 most_harmonics = 600;
/// A period up to this is not worth splitting for, since all its harmonics are few.
constexpr double short_period = 400;

/// Each of the n items adds a few roundings to a harmonic, and they do not all cancel. This is an
/// estimate, which Tilting.ErrorsAreWithinTheirBounds holds against exact tables.
constexpr double rounding_per_item = 1.5e-16;
/// The FFT, the sum of the harmonics and the scale add as much as so many items do.
constexpr double rounding_items = 30;

/// Sets the window's period, and the two errors of wrapping the law round it.
void choose_period(Tilts& tilts, Band band, const TiltedBand& tilted, Window& window) {
  const double centre = static_cast<double>(window.centre);
  // Chernoff's bound exceeds the law's peak by about 2 pi times the two standard deviations.
  const double exponent = wrapped_exponent + 2 +
                          std::log((1 + tilted.law.item_variance) * (1 + tilted.law.variance)) / 2;
  const auto reach = [&](double side) {
    const auto growth = [&](double shift) {
      return tilts.at(band, tilted.tilt + side * shift, tilted.law.log_z).law.log_bound -
             tilted.law.log_bound - side * shift * centre;
    };
    return reach_of(growth, window.deviation, exponent);
  };
  const std::array reaches{reach(-1), reach(1)};
  const double wanted =
      std::max(reaches[0].distance, reaches[1].distance) + half_width * window.deviation + 1;
  window.period = static_cast<u64>(std::min(std::ceil(wanted), 1e15));
  // The terms at d + period, d + 2 period and so on fall by more than half each time.
  const Bound own = tilts.bound_of(band, tilted);
  for (int above = 0; above < 2; ++above) {
    const auto& [distance, shift, growth] = reaches[above];
    const double signed_shift = above == 1 ? shift : -shift;
    window.errors[1 + above] = {own.intercept + growth + signed_shift * centre -
                                    shift * double(window.period) + std::numbers::ln2,
                                own.tilt + signed_shift};
  }
}

/// Returns Chernoff's bound on a band's characteristic function at one angle, given the logarithm
/// of the size of each cluster's.
template <class LogSize>
double envelope_of(const Problem& problem, Band band, const BandLaw& law, ClusterWeights weights,
                   const LogSize& log_size) {
  for (u64 k = 0; k <= band.longest; ++k) weights.logarithms[k] += std::max(log_size(k), -200.0);
  return std::exp(saddle_law(problem, band, weights, law.log_z).log_bound - law.log_bound);
}

/// Tells whether a band's law has a peak that is much narrower than this period. That happens where
/// tables with a giant cluster and tables without one both matter.
bool has_narrow_peak(Tilts& tilts, Band band, const TiltedBand& tilted, double period) {
  if (period <= short_period) return false;
  const double angle = 2 * std::numbers::pi * most_expected_harmonics / period;
  const auto solved = tilts.solve(tilted.tilt, band.longest);
  const auto gaussian = [&](u64 k) { return -angle * angle * solved->weights.variances[k] / 2; };
  return envelope_of(tilts.problem, band, tilted.law, solved->weights, gaussian) > last_harmonics;
}

/// A Sampler computes the characteristic function of a band's tilted law, for a few angles at a
/// time.
class Sampler {
 public:
  struct Samples {
    std::array<Harmonic, angles> harmonics;
    /// This bounds the last of them. Unlike the harmonic itself, it does not rise again at a later
    /// angle when the peaks for different lengths of the clusters come back into step.
    double envelope;
  };

  Sampler(Tilts& tilts, Band band, const TiltedBand& tilted, u64 nodes)
      : tilts_(tilts),
        band_(band),
        law_(tilted.law),
        solved_(tilts.solve(tilted.tilt, band.longest)) {
    if (!tilts.is_one_cluster()) contour.emplace(tilts.problem, band, parking(), law_.log_z, nodes);
    seconds = parking().kept_terms(int(band.longest)) * costs::tilts::complex_term_seconds +
              double(band.longest) * costs::tilts::complex_row_seconds +
              double(angles * nodes) * costs::tilts::node_seconds;
  }

  [[nodiscard]] const TiltedParking& parking() const { return solved_->parking; }

  [[nodiscard]] Samples sample(u64 first, u64 period) const {
    std::array<numeric::WideComplex, angles> turns;
    for (int i = 0; i < angles; ++i) turns[i] = numeric::unit_root(first + i, period);
    TiltedParking::Ratios ratios;
    const int longest = static_cast<int>(band_.longest);
    parking().find_ratios(turns, longest, ratios);
    Samples samples{};
    for (int i = 0; i < angles; ++i) {
      const numeric::Complex alone =
          TiltedParking::Ratios::at(tilts_.is_full() ? ratios.psi : ratios.phi, longest, i);
      samples.harmonics[i] = contour ? (*contour)(ratios.phi, i) : Harmonic{alone, std::abs(alone)};
    }
    samples.envelope = contour ? envelope(ratios) : samples.harmonics.back().size;
    // The last item of a full table gives a factor that has zeros.
    if (tilts_.is_full())
      samples.envelope = std::abs(TiltedParking::Ratios::at(ratios.phi, longest - 1, angles - 1));
    return samples;
  }

  std::optional<Contour> contour;
  double seconds;  ///< One call of sample() takes so long.

 private:
  [[nodiscard]] double envelope(const TiltedParking::Ratios& ratios) const {
    return envelope_of(tilts_.problem, band_, law_, solved_->weights, [&](u64 k) {
      return std::log(std::norm(TiltedParking::Ratios::at(ratios.phi, int(k), angles - 1))) / 2;
    });
  }

  const Tilts& tilts_;
  Band band_;
  BandLaw law_;
  std::shared_ptr<const Tilts::Solved> solved_;
};

/// Fills in the window's coefficients, and returns the error of their sum. Returns nothing if there
/// would be more than `most`.
std::optional<double> find_harmonics(Tilts& tilts, const Sampler& sampler, u64 most,
                                     Window& window) {
  const u64 end = window.period / 2 + 1;
  const auto period = static_cast<double>(window.period);
  // A turn has the error of a long double, and is raised to the power d.
  const double rounding =
      rounding_per_item * (double(tilts.problem.items) + rounding_items) +
      double(window.centre) * 2 * double(std::numeric_limits<long double>::epsilon());
  double error = 0;
  // The threads work ahead, and what lies past the end is dropped. So their number changes nothing.
  std::vector<Sampler::Samples> ahead(tilts.effort.threads);
  for (u64 first = 0; first < end; first += angles) {
    if (first >= most) return std::nullopt;
    tilts.effort.charge(sampler.seconds);
    const std::size_t turn = first / angles % ahead.size();
    if (turn == 0) {
      kernels::cpu::parallel_for(
          int(ahead.size()), std::min<u64>(ahead.size(), divide_up<u64>(end - first, angles)),
          kernels::never_stop, kernels::cpu::Schedule::dynamic, [&](std::size_t i, int) {
            ahead[i] = sampler.sample(first + i * angles, window.period);
          });
    }
    for (u64 h = first; h < std::min(first + angles, end); ++h) {
      const auto& [value, size] = ahead[turn].harmonics[h - first];
      // Each harmonic also stands for its conjugate, unless it is its own.
      const double weight = (h == 0 || 2 * h == window.period ? 1 : 2) / period;
      window.coefficients.push_back(weight * value);
      error += rounding * weight * size;
    }
    // The envelope has fallen this far within so many harmonics, and falls ever faster.
    const double rest = ahead[turn].envelope * double(first + angles) / 4 / period;
    if (first + angles < end && rest < last_harmonics * window.coefficients.front().real())
      return error + rest;
  }
  return error;
}

}  // namespace

std::shared_ptr<const Window> Window::of(Tilts& tilts, Band band, const TiltedBand& tilted,
                                         bool may_refuse) {
  const BandLaw& law = tilted.law;
  if (may_refuse && law.variance > most_variance_ratio * law.inner_variance + 1) return nullptr;
  const auto window = std::make_shared<Window>();
  window->centre = static_cast<u64>(std::llround(std::max(law.mean, 0.0)));
  window->deviation = std::sqrt(law.variance);
  // This is the period of a Gaussian law, and the true one takes more work to find.
  constexpr double least_deviations = 12;
  if (may_refuse && has_narrow_peak(tilts, band, tilted, least_deviations * window->deviation))
    return nullptr;
  const u64 nodes = tilts.is_one_cluster()
                        ? 0
                        : Contour::nodes_for(tilts.problem, band,
                                             tilts.solve(tilted.tilt, band.longest)->weights, law);
  if (nodes > Contour::most_nodes && may_refuse) return nullptr;
  if (nodes > Contour::most_nodes) throw OutOfReach("the table has too many items");
  choose_period(tilts, band, tilted, *window);
  if (may_refuse && has_narrow_peak(tilts, band, tilted, double(window->period))) return nullptr;

  const Sampler sampler(tilts, band, tilted, nodes);
  const TiltedParking& parking = sampler.parking();
  const int n = static_cast<int>(tilts.problem.items);
  const kernels::cpu::Scaled whole = sampler.contour   ? sampler.contour->scale
                                     : tilts.is_full() ? parking.b(n).value
                                                       : parking.a(n).value;
  // The scale and x^centre can each have a logarithm of 1e9, so they meet before it is taken.
  window->tilt = std::log(static_cast<long double>(parking.x));
  window->log_scale_at_centre =
      whole.times(kernels::cpu::Scaled{parking.x, 0}.power(-i64(window->centre))).log() +
      (sampler.contour ? sampler.contour->log_factor : 0) - tilts.log_total;
  const std::optional<double> error =
      find_harmonics(tilts, sampler, may_refuse ? most_harmonics : window->period, *window);
  if (!error) return nullptr;
  window->errors[0] = {static_cast<double>(window->log_scale(0)) + std::log(*error),
                       static_cast<double>(window->tilt)};
  return window;
}

double Window::log_error(u64 d) const {
  return log_sum(errors[0].logarithm(d), log_sum(errors[1].logarithm(d), errors[2].logarithm(d)));
}

void Window::add_to(std::span<double> sums, u64 first, long double reference) const {
  const std::size_t padded = round_up<std::size_t>(sums.size(), 32);
  std::vector<double> room(3 * padded);
  const std::span<double> values = std::span(room).last(padded);
  const numeric::WideComplex step = std::conj(numeric::unit_root(1, period));
  numeric::WideComplex turn = std::conj(numeric::unit_root(first, period));
  for (std::size_t i = 0; i < sums.size(); ++i, turn = numeric::times(turn, step)) {
    room[i] = static_cast<double>(turn.real());
    room[padded + i] = static_cast<double>(turn.imag());
  }
  kernels::cpu::real_parts_of_polynomial(coefficients, room.data(), &room[padded], values);
  const long double ratio = std::exp(-tilt);
  long double scale = std::exp(log_scale(first) - reference);
  for (std::size_t i = 0; i < sums.size(); ++i, scale *= ratio)
    sums[i] += static_cast<double>(scale) * values[i];
}

}  // namespace linprobe::tilting
