// Derives the probes of unsuccessful searches from the clusters and the items, and summarises each
// histogram.
#include "simulation/details.hpp"

#include <array>
#include <cmath>

#include "base/quantile.hpp"
#include "probes/closed_forms.hpp"
#include "probes/tails.hpp"
#include "simulation/miss_probes.hpp"
#include "simulation/request_shape.hpp"
#include "simulation/statistics.hpp"

namespace linprobe::simulation {
namespace {

using probes::Figure;

constexpr std::array<u64, 3> quantiles_in_thousandths{500, 990, 999};

/// Counts the searches that stop early under Robin Hood by their probes. One that starts in an
/// occupied cell whose carry is c takes c + 2 probes, and there are as many such cells as items
/// with the displacement c.
std::vector<Integer> early_stop_probes(const SimulationRequest& request,
                                       const kernels::Runs& items) {
  std::vector<Integer> counts(items.empty() ? 2 : items.back().value + 3);
  counts[1] = Integer(request.trials) * (request.problem.cells - request.problem.items);
  for (const kernels::Run& run : items) counts[run.value + 2] = run.count;
  return counts;
}

/// Returns a figure's histogram as ranges of values that have the same count.
std::vector<Plateau> plateaus_of(const SimulationRequest& request, const SimulationDetails& details,
                                 Figure figure) {
  if (figure == Figure::unsuccessful_probes) return miss_probes(request, details.cluster_length);
  std::vector<Plateau> plateaus;
  if (figure == Figure::early_stop_probes) {
    for (u64 value = 0; value < details.early_stop_probes.size(); ++value)
      plateaus.push_back({value, value, details.early_stop_probes[value]});
    return plateaus;
  }
  const std::array histograms{&details.item_displacement, &details.largest_displacement,
                              &details.cluster_length, &details.longest_cluster};
  for (const Bin& bin : *histograms.at(static_cast<std::size_t>(figure)))
    plateaus.push_back({bin.value, bin.value, bin.count});
  return plateaus;
}

std::optional<FigureStatistics> sample_statistics(const std::vector<Plateau>& plateaus,
                                                  Figure figure) {
  FigureStatistics result{
      .name = probes::key_of(figure), .exact_mean = std::nan(""), .exact_variance = std::nan("")};
  Integer total;
  Integer sum;
  Integer squares;
  for (const auto& [first, last, count] : plateaus) {
    const Integer width = last - first + 1;
    const Integer ends = Integer(first) + last;
    total += count * width;
    sum += count * (width * ends / 2);
    // Consecutive integers have the mean ends / 2 and the variance (width^2 - 1) / 12.
    squares += count * (width * (3 * ends * ends + width * width - 1) / 12);
    if (count != 0) result.maximum = last;
  }
  if (total == 0) return std::nullopt;
  result.mean = nearest_double(sum, total);
  result.variance = nearest_double(squares * total - sum * sum, total * total);
  Integer before;
  auto plateau = plateaus.begin();
  for (const u64 thousandths : quantiles_in_thousandths) {
    // The quantile is the value of the observation that has this rank, counted from 1.
    const Integer rank = count_at_quantile(make_fraction(thousandths, 1000), total);
    const auto observations = [&] {
      return Integer(plateau->count * (plateau->last - plateau->first + 1));
    };
    for (; before + observations() < rank; ++plateau) before += observations();
    result.quantiles.push_back(plateau->first +
                               Integer((rank - before - 1) / plateau->count).get_ui());
  }
  return result;
}

/// Adds what theory knows of a figure. Under last come, that is only the mean displacement and the
/// figures that do not depend on the policy.
void add_true_values(FigureStatistics& statistics, Figure figure, const SimulationRequest& request,
                     const std::optional<probes::Tails>& tails) {
  const bool is_known = request.policy != Policy::lcfs || (figure != Figure::item_displacement &&
                                                           figure != Figure::largest_displacement);
  if (!probes::is_maximum(figure)) {
    const probes::TwoMoments moments =
        probes::moments_of(figure, request.problem, request.policy, false);
    statistics.exact_mean = moments.mean.value;
    if (is_known) statistics.exact_variance = moments.variance.value;
  }
  for (const u64 thousandths : quantiles_in_thousandths) {
    if (!is_known || !tails) return;
    const Quantile found = tails->quantile(figure, make_fraction(thousandths, 1000));
    // The field has no room for a range, so a tie that stays open leaves the quantiles unknown.
    if (!found.is_decided()) return statistics.exact_quantiles.clear();
    statistics.exact_quantiles.push_back(found.least);
  }
}

/// Does the same for buckets of several cells. Theory knows only two means, which the result has.
void add_bucket_means(FigureStatistics& statistics, Figure figure, const Simulation& result) {
  if (figure == Figure::item_displacement)
    statistics.exact_mean = result.exact_mean / double(result.request.problem.items);
  if (figure == Figure::unsuccessful_probes)
    statistics.exact_mean = result.bucket_probes.value().exact_unsuccessful;
}

}  // namespace

SimulationDetails details_of(const Simulation& result, const kernels::TrialCounts& counts,
                             const Context& context) {
  const SimulationRequest& request = result.request;
  SimulationDetails details{histogram_of(counts.items),
                            histogram_of(counts.largest),
                            histogram_of(counts.clusters),
                            {},
                            histogram_of(counts.longest)};
  if (request.policy == Policy::robin_hood)
    details.early_stop_probes = early_stop_probes(request, counts.items);
  u64 tables = 0;
  for (const Bin& bin : details.longest_cluster) tables += bin.count;
  if (tables != request.trials) {
    details.longest_cluster.clear();
    context.log(
        "the longest cluster is left out: version 1.0 made parts of this job, and did not count "
        "it");
  }
  constexpr double least_tail = 1e-4;
  constexpr double affordable_seconds = 0.5;
  std::optional<probes::Tails> tails;
  if (!has_wide_buckets(request) &&
      probes::Tails::seconds(request.problem, request.policy, least_tail, 0,
                             quantiles_in_thousandths.size()) <= affordable_seconds)
    tails.emplace(request.problem, request.policy, least_tail);
  const std::vector<Figure> figures = probes::figures_under(request.policy);
  std::vector<std::optional<FigureStatistics>> found(figures.size());
  context.parallel("true laws", figures.size(), [&](u64 i, int) {
    std::optional<FigureStatistics>& statistics = found[i] =
        sample_statistics(plateaus_of(request, details, figures[i]), figures[i]);
    if (!statistics) return;
    has_wide_buckets(request) ? add_bucket_means(*statistics, figures[i], result)
                              : add_true_values(*statistics, figures[i], request, tails);
  });
  for (std::optional<FigureStatistics>& statistics : found) {
    if (statistics) details.statistics.push_back(std::move(*statistics));
  }
  return details;
}

}  // namespace linprobe::simulation
