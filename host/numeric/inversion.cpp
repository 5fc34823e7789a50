// Chooses the window, samples the harmonics, and estimates the error of their series.
#include "numeric/inversion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "base/integers.hpp"
#include "base/quantities.hpp"
#include "cpu/parallel.hpp"
#include "numeric/cumulant_series.hpp"

namespace linprobe::numeric {
namespace {

/// The results are doubles, so a smaller tolerance would gain nothing.
constexpr double tightest_tolerance = 1e-15;
/// In a series of more terms than this, rounding alone causes an error of about the tolerance
/// below.
constexpr u64 many_terms = 50'000;
constexpr double tolerance_of_many_terms = 1e-11;
constexpr u64 most_series_terms = 30'000'000;

/// The series ends after this many harmonics in a row below the cutoff.
constexpr std::size_t quiet_harmonics = 3;
/// Rounding is taken to be this many times what a second computation shows at a few angles.
constexpr double safety = 6;
/// These are those angles, in units of 1 over the standard deviation.
constexpr std::array check_deviations{0.7, 1.5, 3.0, 6.0};

double preparation_seconds(const SeriesSizes& sizes) {
  return sizes.whole_circle ? costs::angles::node_preparation_seconds * double(sizes.nodes) : 0;
}

}  // namespace

Inversion::Inversion(const Problem& problem, const TailBounds& bounds, double tolerance,
                     const Context& context)
    : problem_(problem),
      bounds_(bounds),
      context_(context),
      tolerance_(std::max(tolerance, tightest_tolerance)) {
  if (problem.items < 2) return;
  by_cumulants_ = cumulant_series_error(bounds) < tolerance_ / 10;
  if (!by_cumulants_ && series_sizes(false).terms > many_terms)
    tolerance_ = std::max(tolerance_, tolerance_of_many_terms);
  const long double reach = bounds.reach(10 * tolerance_);
  const auto n = static_cast<long double>(problem.items);
  low_ = std::max(std::floor(bounds.mean - reach), 0.0L);
  high_ = std::min(std::ceil(bounds.mean + reach), n * (n - 1) / 2);
}

SeriesSizes Inversion::series_sizes(bool alternative) const {
  return {{problem_.cells, std::min(problem_.items, problem_.cells - 1)},
          tolerance_,
          static_cast<double>(bounds_.mean / std::sqrt(bounds_.variance)),
          alternative};
}

int Inversion::threads() const {
  const SeriesSizes sizes = series_sizes(false);
  const double room =
      static_cast<double>(context_.memory) - costs::process_bytes - sizes.shared_bytes();
  return static_cast<int>(std::clamp<double>(room / sizes.bytes_per_thread(), 1, context_.threads));
}

/// This is a fit. A Gaussian's characteristic function dies away like exp(-t^2/2), and that of a
/// nearly full table more slowly.
double Inversion::expected_angles() const {
  const auto window = static_cast<double>(high_ - low_ + 1);
  const auto empty = static_cast<double>(problem_.cells - problem_.items);
  const double fullness =
      1 / (1 + empty * empty / static_cast<double>(problem_.cells) / costs::angles::nearly_full);
  const double decay = -std::log(tolerance_);
  const double deviations = std::sqrt(2 * decay) + fullness * decay;
  return double(quiet_harmonics) +
         std::min(window / 2, deviations * window / std::sqrt(double(bounds_.variance)) /
                                  (2 * std::numbers::pi));
}

double Inversion::thread_seconds() const {
  if (problem_.items < 2 || by_cumulants_) return 0;
  const SeriesSizes sizes = series_sizes(false);
  return preparation_seconds(sizes) + expected_angles() * sizes.seconds_per_angle();
}

Plan Inversion::plan() const {
  if (problem_.items < 2)
    return {"no collision is possible", "cpu", 0, u64(costs::process_bytes), 500};
  if (by_cumulants_)
    return {"inversion of the characteristic function, from 24 exact cumulants", "cpu",
            costs::angles::start_seconds, u64(costs::process_bytes), 3000};
  const SeriesSizes sizes = series_sizes(false);
  // Threads take the angles in rounds. The angles that measure the rounding are computed twice.
  const auto rounds = [&](double angles) { return std::ceil(angles / threads()); };
  const double checks = check_deviations.size();
  const double seconds = preparation_seconds(sizes) / threads() +
                         (2 * rounds(checks) + rounds(std::max(expected_angles() - checks, 0.0))) *
                             sizes.seconds_per_angle();
  return {fmt::format("inversion of the characteristic function: (2.1) to {} terms, by {}, at "
                      "about {:.0f} angles",
                      sizes.terms, sizes.extended ? "direct sums" : "online FFT convolution",
                      expected_angles()),
          fmt::format("cpu ({} thread{})", threads(), threads() == 1 ? "" : "s"),
          costs::angles::start_seconds + seconds,
          u64(costs::process_bytes + sizes.shared_bytes() + threads() * sizes.bytes_per_thread()),
          3000};
}

std::string Inversion::obstacle() const {
  if (problem_.items < 2) return {};
  const std::string advice = "; `moments()` and `simulate()` go further";
  if (high_ > most_displacement) return "the displacement passes the limit of 1.8e19" + advice;
  if (const u64 terms = by_cumulants_ ? 0 : series_sizes(false).terms; terms > most_series_terms) {
    return fmt::format("so full a table has clusters of {} items, and the limit is {}{}", terms,
                       most_series_terms, advice);
  }
  if (const u64 bytes = plan().memory_bytes; bytes > context_.memory) {
    return fmt::format("the job needs {} of memory and may use {}{}", byte_size(double(bytes)),
                       byte_size(double(context_.memory)), advice);
  }
  return {};
}

std::vector<WideComplex> Inversion::sample(const Characteristic& function,
                                           const std::vector<u64>& harmonics,
                                           std::vector<Characteristic::Workspace>& workspaces,
                                           double progress) const {
  const auto window = static_cast<u64>(high_ - low_) + 1;
  const u64 m = problem_.cells;
  std::vector<WideComplex> values(harmonics.size());
  kernels::StopFlag abandoned{false};
  kernels::cpu::parallel_for(
      static_cast<int>(workspaces.size()), harmonics.size(), abandoned,
      kernels::cpu::Schedule::dynamic, [&](std::size_t i, int thread) {
        const auto poll = [&] {
          if (thread != 0) return kernels::throw_if_stopped(abandoned);
          try {
            context_.poll("inverting", progress);
          } catch (...) {
            abandoned = true;
            throw;
          }
        };
        const u128 j = harmonics[i];
        values[i] = function(2 * std::numbers::pi_v<Wide> * Wide(j) / Wide(window),
                             workspaces[thread], poll) *
                    std::conj(unit_root(j * static_cast<u64>(low_), window));
        if (problem_.items < m) return;
        // The last item of a full table is uniform on 0 to m - 1.
        values[i] *= unit_root(j * (m - 1), 2 * window) *
                     (unit_root(j * m, 2 * window).imag() / (m * unit_root(j, 2 * window).imag()));
      });
  return values;
}

Distribution Inversion::run() const {
  if (const std::string reason = obstacle(); !reason.empty()) throw InputError(reason);
  Distribution result{problem_,  double(bounds_.mean), double(bounds_.variance), 0, 0, u64(low_),
                      u64(high_)};
  const u64 window = result.high - result.low + 1;
  if (window == 1) return result;
  if (by_cumulants_) {
    add_cumulant_harmonics(bounds_, tolerance_ / 10, result);
    add_errors(result, 2 * tolerance_, tolerance_);
    return result;
  }

  std::vector<u64> checks;
  for (const double deviations : check_deviations) {
    const double harmonic =
        deviations * double(window) / std::sqrt(result.variance) / (2 * std::numbers::pi);
    checks.push_back(
        static_cast<u64>(std::clamp(std::round(harmonic), 1.0, std::floor(double(window) / 2))));
  }
  std::vector<Characteristic::Workspace> workspaces(threads());
  const std::vector<WideComplex> second_opinion =
      sample(Characteristic(series_sizes(true), context_), checks, workspaces, 0);
  workspaces = std::vector<Characteristic::Workspace>(threads());
  const SeriesSizes sizes = series_sizes(false);
  const Characteristic function(sizes, context_);
  const std::vector<WideComplex> first_opinion = sample(function, checks, workspaces, 0);
  double noise = sizes.extended ? 1e-17 : 2e-16 * std::sqrt(double(sizes.terms));
  for (std::size_t i = 0; i < checks.size(); ++i)
    noise = std::max(noise, double(std::abs(first_opinion[i] - second_opinion[i])));

  const double cutoff = std::max(10 * tolerance_, 2 * noise);
  const std::size_t batch_size = workspaces.size() * (sizes.seconds_per_angle() < 0.01 ? 4 : 1);
  std::map<u64, WideComplex> known;
  for (std::size_t i = 0; i < checks.size(); ++i) known[checks[i]] = first_opinion[i];
  std::size_t quiet = 0;
  for (u64 j = 1; j <= window / 2 && quiet < quiet_harmonics; ++j) {
    std::vector<u64> batch;
    for (u64 next = j; !known.contains(j) && next <= window / 2 && batch.size() < batch_size;
         ++next) {
      if (!known.contains(next)) batch.push_back(next);
    }
    const std::vector<WideComplex> values =
        sample(function, batch, workspaces, std::min(double(j) / expected_angles(), 0.99));
    for (std::size_t i = 0; i < batch.size(); ++i) known[batch[i]] = values[i];
    const double size = std::abs(result.harmonics.emplace_back(known[j]));
    if (!(size <= 1.001)) throw RunError("the characteristic function lost all its precision");
    quiet = size < cutoff ? quiet + 1 : 0;
  }
  context_.poll("inverting", 1);
  add_errors(result, safety * noise + 2 * tolerance_, cutoff);
  return result;
}

void Inversion::add_errors(Distribution& result, double noise, double cutoff) const {
  const auto window = static_cast<double>(result.high - result.low + 1);
  const auto kept = static_cast<double>(result.harmonics.size());
  const bool complete = result.harmonics.size() == (result.high - result.low + 1) / 2;
  const bool whole_range = result.low == 0 && result.high == greatest_displacement(problem_.items);
  const double outside = whole_range ? 0 : 10 * tolerance_;
  // Harmonic j enters the CDF with a weight of at most 1/j. Those dropped go on falling, and are
  // counted as if as many again stayed at the cutoff.
  const double dropped = complete ? 0 : cutoff;
  const double rounding = 1e-15;
  result.error = 2 * outside + noise * (1 + std::log(kept)) + dropped + rounding;
  // The mass outside is spread over at least a tenth of a standard deviation.
  result.probability_error = outside * std::min(1.0, 10 / std::sqrt(result.variance)) +
                             (2 * kept * (noise + dropped + rounding)) / window;
}

}  // namespace linprobe::numeric
