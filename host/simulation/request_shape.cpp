// Validates a request, and decides which kernels serve it.
#include "simulation/request_shape.hpp"

#include <fmt/format.h>

#include "base/costs.hpp"
#include "base/problem.hpp"
#include "core/trials/literal.hpp"
#include "theory/buckets.hpp"

namespace linprobe::simulation {
namespace {

/// Refuses a request for which the engine `counts` would not work, or would be far slower than
/// `fast`.
void validate_for_counts(const SimulationRequest& request) {
  if (request.details || request.bucket) {
    throw InputError(fmt::format(
        "the `engine` counts gives only the total displacement of single cells, so it cannot help "
        "with `{}`; use the `engine` fast",
        request.details ? "details" : "bucket"));
  }
  if (kernels::is_sparse(request.problem.cells, request.problem.items)) {
    throw InputError(fmt::format(
        "the `engine` counts visits every cell, so it cannot help in a sparse table, which has "
        "more than {} cells for each item; use the `engine` fast",
        kernels::most_dense_cells_per_item));
  }
}

void validate_for_wide_buckets(const SimulationRequest& request) {
  if (request.compare) {
    throw InputError(
        "of a table with buckets only the means are known, and they are always shown; leave out "
        "`compare`");
  }
  if (request.details && request.policy != Policy::fcfs)
    throw InputError(
        "an item never leaves its bucket, so with `bucket` the `details` are for the `policy` "
        "fcfs");
  if (request.details && request.engine == Engine::stream)
    throw InputError("the `engine` stream has no `details` of buckets; use the `engine` fast");
}

void validate_request(const SimulationRequest& request) {
  validate(request.problem);
  if (request.trials == 0 || request.trials > kernels::most_trials) {
    throw InputError(fmt::format("cannot run {} trials; give 1 to 10^15", request.trials));
  }
  if (request.problem.items > kernels::most_simulated_items) {
    throw InputError(fmt::format(
        "{} items are past the limit of {}; `distribution()` and `moments()` go further",
        request.problem.items, kernels::most_simulated_items));
  }
  if (request.bucket) theory::require_whole_buckets(request.problem.cells, *request.bucket);
  if (request.engine == Engine::counts) validate_for_counts(request);
  if (has_wide_buckets(request)) validate_for_wide_buckets(request);
  if ((request.details || request.bucket) &&
      u128{request.trials} * request.problem.items >> 64 != 0) {
    throw InputError(fmt::format("`{}` counts up to 2^64 items; use fewer trials",
                                 request.details ? "details" : "bucket"));
  }
}

/// Returns whether the items are inserted by the literal engine. It also serves the tables with
/// buckets that the scans do not take.
bool is_probed(const SimulationRequest& request) {
  const u64 bucket = request.bucket.value_or(1);
  return request.engine == Engine::literal ||
         (bucket > 1 &&
          (request.details || bucket > kernels::most_scanned_bucket ||
           kernels::is_sparse(request.problem.cells / bucket, request.problem.items)));
}

kernels::Insertion insertion_of(const SimulationRequest& request) {
  using kernels::Insertion;
  if (has_wide_buckets(request)) return is_probed(request) ? Insertion::first_come : Insertion::any;
  // The cost of a miss needs the clusters, which Robin Hood finds with the least work.
  if (!request.details && !is_probed(request))
    return request.bucket ? Insertion::robin_hood : Insertion::none;
  if (request.policy == Policy::fcfs) return Insertion::first_come;
  return request.policy == Policy::lcfs ? Insertion::last_come : Insertion::robin_hood;
}

kernels::Placement placement_of(const SimulationRequest& request) {
  using kernels::Placement;
  if (is_probed(request)) return Placement::plain;
  return request.engine == Engine::stream ? Placement::timed : Placement::shuffled;
}

/// Refuses a shape whose kernels would number more items than a word holds.
void require_few_enough_items(const kernels::TrialShape& shape) {
  const bool holds_items = shape.placement == kernels::Placement::plain || shape.needs_ranks();
  if (!holds_items || shape.items <= kernels::most_inserted_items) return;
  throw InputError(
      fmt::format("{} items are past this engine's limit of {}; {} goes further", shape.items,
                  kernels::most_inserted_items,
                  shape.bucket > 1 ? "`moments()` with `bucket`" : "the `engine` stream"));
}

}  // namespace

std::string advice_on_engine(const SimulationRequest& request) {
  using namespace costs::trials;
  const auto items = static_cast<double>(request.problem.items);
  const bool is_small = items < least_items_for_counts;
  if (request.engine != Engine::counts ||
      (!is_small && items >= least_load_for_counts * static_cast<double>(request.problem.cells)))
    return "";
  return fmt::format(
      "the `engine` counts cannot help in so {} a table; the `engine` fast is as quick",
      is_small ? "small" : "empty");
}

kernels::TrialShape shape_of(const SimulationRequest& request) {
  validate_request(request);
  const u64 bucket = request.bucket.value_or(1);
  const kernels::TrialShape shape = kernels::with_buckets(
      kernels::make_trial_shape(request.problem.cells / bucket, request.problem.items,
                                request.seed.value(), insertion_of(request), placement_of(request)),
      bucket);
  require_few_enough_items(shape);
  return request.engine == Engine::counts ? kernels::with_drawn_counts(shape) : shape;
}

}  // namespace linprobe::simulation
