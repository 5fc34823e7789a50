// Picks the true distribution that a simulation can afford, and tests the histogram against it.
#include "simulation/comparison.hpp"

#include "exact/exact.hpp"
#include "exact/quick_table.hpp"
#include "numeric/inversion.hpp"
#include "simulation/statistics.hpp"

namespace linprobe::simulation {
namespace {

/// A comparison computes an exact table of at most so many multiply-adds, which take a CPU seconds.
constexpr double affordable_table_work = 1.2e11;
constexpr double affordable_inversion_seconds = 20;

bool table_is_affordable(const Problem& problem) {
  return problem.items <= most_table_items && exact::table_work(problem) <= affordable_table_work;
}

bool is_affordable(const numeric::Inversion& inversion) {
  return inversion.obstacle().empty() && inversion.thread_seconds() <= affordable_inversion_seconds;
}

std::optional<GoodnessOfFit> compare_in_floating_point(const Simulation& result,
                                                       const Context& context) {
  const numeric::TailBounds bounds(result.request.problem, context.threads);
  const numeric::Inversion inversion(result.request.problem, bounds, 0, context);
  if (!is_affordable(inversion)) {
    context.log("no goodness-of-fit test: the true distribution would take too long to compute");
    return std::nullopt;
  }
  const Distribution law = inversion.run();
  GoodnessOfFit fit = goodness_of_fit(
      result.histogram, result.bin_width, [&](u64 d) { return law.cdf(d); }, law.high);
  fit.against = "dist";
  return fit;
}

}  // namespace

Plan comparison_plan(const Problem& problem, const Context& context) {
  if (table_is_affordable(problem)) {
    Plan plan = exact::plan_held_table({problem.cells, problem.items}, context.alone());
    plan.method = "the exact table";
    plan.seconds += exact::table_work(problem) / costs::multiply_adds_per_second / context.threads;
    return plan;
  }
  const numeric::TailBounds bounds(problem, context.threads);
  const numeric::Inversion inversion(problem, bounds, 0, context);
  if (!is_affordable(inversion)) return {"nothing"};
  Plan plan = inversion.plan();
  plan.method = "the floating-point distribution";
  return plan;
}

std::optional<GoodnessOfFit> compare(const Simulation& result, const Context& context) {
  const Problem problem{result.request.problem.cells, result.request.problem.items};
  if (!table_is_affordable(problem)) return compare_in_floating_point(result, context);
  const ExactTable table = exact::compute_table(problem, context.alone());
  std::vector<double> cdf;
  Integer through;
  for (const Integer& count : table.counts)
    cdf.push_back(Fraction(through += count, table.total).get_d());
  GoodnessOfFit fit = goodness_of_fit(
      result.histogram, result.bin_width, [&](u64 d) { return cdf[d]; }, cdf.size() - 1);
  fit.against = "exact";
  return fit;
}

}  // namespace linprobe::simulation
