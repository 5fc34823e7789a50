// The entry points of distributions in floating point.
#include <fmt/format.h>

#include <algorithm>

#include "api/admission.hpp"
#include "base/interruptible.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "numeric/inversion.hpp"

namespace linprobe {
namespace {

Plan checked_plan(const numeric::Inversion& inversion) {
  if (const std::string reason = inversion.obstacle(); !reason.empty()) throw InputError(reason);
  return inversion.plan();
}

Distribution admitted_distribution(const Problem& problem, const DistributionQuery& query,
                                   const Context& context, io::Sink* sink) {
  const numeric::TailBounds bounds(problem, context.threads);
  const numeric::Inversion inversion(problem, bounds, 0, context);
  Plan plan = checked_plan(inversion);
  plan.output_bytes += costs::angles::row_bytes * query.points;
  plan.memory_bytes += costs::angles::row_memory_bytes * query.points;
  api::admit(plan, context, "lower `points`", sink);
  return interruptibly(context, "preparing", plan.seconds, [problem, bounds](const Context& own) {
    return numeric::Inversion(problem, bounds, 0, own).run();
  });
}

}  // namespace

Distribution distribution(const Problem& problem, const RunOptions& options) {
  return admitted_distribution(problem, {}, Context(options), nullptr);
}

Plan plan_distribution(const Problem& problem, const RunOptions& options) {
  const Context context(options);
  const numeric::TailBounds bounds(problem, context.threads);
  return checked_plan(numeric::Inversion(problem, bounds, 0, context));
}

void compute_and_write_distribution(const Problem& problem, const DistributionQuery& query,
                                    const Output& output, const RunOptions& options) {
  const Format format = formats::distribution_format(query, output);
  const Context context(options);
  io::Sink sink(output);
  const Distribution law = admitted_distribution(problem, query, context, &sink);
  const tilting::DistributionAnswers answers = tilting::answer(law, query, context);
  sink.write(formats::render(law, query, answers, output));
  sink.commit();
  for (const auto& [p, found] : answers.quantiles) {
    // Text and JSON show the range of every quantile themselves.
    if (!found.value || (!found.is_decided() && format != Format::text && format != Format::json))
      context.log(fmt::format("the error leaves the quantile {} open; it is from {} to {}",
                              formats::level_text(p), found.least, found.greatest));
  }
  if (format != Format::csv && format != Format::bfile) return;
  if (answers.tilted_error > 0)
    context.log(fmt::format("the rows in the far tails have a relative error of {:.2g}",
                            answers.tilted_error));
  if (answers.rows.empty() || std::any_of(answers.rows.begin(), answers.rows.end(),
                                          [](const auto& row) { return !row.is_tilted; })) {
    context.log(fmt::format(
        "the error is {:.2g} in cdf and tail, and {:.2g} in probability; a value below its error "
        "is written as 0",
        tilting::printed_error(law.error), tilting::printed_error(law.probability_error)));
  }
}

}  // namespace linprobe
