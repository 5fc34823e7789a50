// The entry points of distributions with a relative error.
#include <mutex>
#include <utility>

#include "api/admission.hpp"
#include "base/interruptible.hpp"
#include "formats/output.hpp"
#include "formats/tables/probability_source.hpp"
#include "formats/tables/table_writer.hpp"
#include "formats/tables/whole_distribution.hpp"
#include "tilting/refined_law.hpp"

namespace linprobe {
namespace {

/// The rows have no summary, so where an output would get text, it gets CSV.
Output output_of_whole_law(Output output) {
  const bool gets_text = resolve_format(output, {Format::text, Format::csv, Format::json,
                                                 Format::hdf5}) == Format::text;
  if (gets_text && !output.format) output.format = Format::csv;
  output.format = resolve_format(output, {Format::csv, Format::hdf5});
  output.no_counts = true;
  formats::exact_format(output);
  return output;
}

Plan plan_of_whole_law(const Problem& problem, const Output& output, const Context& context) {
  using namespace costs::tilts;
  Plan plan = tilting::WholeLaw::plan(problem, context);
  const bool is_hdf5 = output.format == Format::hdf5;
  const auto rows = static_cast<double>(exact::rows_of(problem));
  plan.output_bytes = u64(rows * (is_hdf5 ? 3 * sizeof(double) : csv_row_bytes));
  plan.memory_bytes += u64(is_hdf5 ? costs::hdf5_library_bytes : 0);
  plan.seconds += rows * (row_seconds + (is_hdf5 ? 0 : csv_row_seconds)) / context.threads;
  return plan;
}

/// Returns the context with as many of its threads as the memory allows.
Context fitted_context(const Problem& problem, const Output& output, const RunOptions& options) {
  Context context = Context(options).alone();
  while (context.threads > 1 &&
         plan_of_whole_law(problem, output, context).memory_bytes > context.memory)
    --context.threads;
  return context;
}

}  // namespace

struct Tails::State {
  explicit State(Distribution given) : series(std::move(given)) {}

  Distribution series;
  tilting::RefinedLaw law{series};
  std::mutex mutex;
};

Tails::Tails(const Distribution& law) : state_(std::make_shared<State>(law)) {}

std::optional<LogRow> Tails::row(u64 displacement, const RunOptions& options) const {
  const std::lock_guard lock(state_->mutex);
  tilting::RefinedLaw& law = state_->law;
  const std::optional<LogRow> known = law.series_row(displacement);
  if (!law.needs_tilts(displacement, known)) return known;
  const Context context(options);
  law.begin(context);
  const std::optional<LogRow> tilted = law.tilted_row(displacement);
  return tilted ? tilted : known;
}

Quantile Tails::quantile(const Fraction& p, const RunOptions& options) const {
  const Quantile found = state_->series.quantile_of(p);
  if (found.is_decided()) return found;
  const std::lock_guard lock(state_->mutex);
  const Context context(options);
  state_->law.begin(context);
  return state_->law.tilted_quantile(p, found).value_or(found);
}

Plan plan_whole_distribution(const Problem& problem, const Output& output,
                             const RunOptions& options) {
  const Output written = output_of_whole_law(output);
  return plan_of_whole_law(problem, written, fitted_context(problem, written, options));
}

void write_whole_distribution(const Problem& problem, const Output& output,
                              const RunOptions& options) {
  const Output written = output_of_whole_law(output);
  const Context context = fitted_context(problem, written, options);
  const Plan plan = plan_of_whole_law(problem, written, context);
  io::Sink sink(written);
  api::admit(plan, context, "raise `memory`", &sink);
  const auto law = interruptibly(
      context, "tilting", tilting::WholeLaw::plan(problem, context).seconds,
      [problem](const Context& own) { return formats::compute_whole_distribution(problem, own); });
  try {
    formats::write_tables(
        formats::ProbabilitySource(*law, "the computed law", context, context.threads), written,
        &sink);
  } catch (const CheckError& failure) {
    throw RunError(std::string(failure.what()) + "; it is not published, so please report this");
  }
  if (!sink.is_direct()) context.log("checked the law and wrote " + output.path);
}

}  // namespace linprobe
