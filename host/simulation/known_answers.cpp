// Checks a back end against the published answer of Philox, and checks its scans against real
// probing.
#include "simulation/known_answers.hpp"

#include <utility>

#include "base/problem.hpp"
#include "cpu/cpu_backend.hpp"

namespace linprobe::simulation {

namespace {

/// Compares a back end's totals with those of real probing on the CPU, for some trials of each
/// shape.
std::string failure_against_probing(kernels::Backend& backend,
                                    const std::vector<kernels::TrialShape>& shapes) {
  constexpr u64 cells_of_each_shape = 40'000;
  const auto reference = kernels::cpu::make_backend(1);
  for (const kernels::TrialShape& scanned : shapes) {
    const u64 trials = 1 + cells_of_each_shape / scanned.cells;
    kernels::TrialShape probed = scanned;
    probed.insertion = kernels::Insertion::first_come;
    probed.placement = kernels::Placement::plain;
    if (backend.simulate(scanned, 0, trials, kernels::never_stop).totals !=
        reference->simulate(probed, 0, trials, kernels::never_stop).totals) {
      return "the simulation of " + describe({scanned.cells, scanned.items}) +
             " disagrees with real probing";
    }
  }
  return "";
}

}  // namespace

/// The first published answer of Philox4x32-10, for a counter and a key of zero, is 6627e8d5
/// e169c58d bc57ac4c 9b00dbd8. In a table of four cells those words hash to 1, 3, 2 and 2, so the
/// last item moves twice.
std::string trial_failure(kernels::Backend& backend) {
  using kernels::Insertion;
  const auto shape = [](const Problem& problem, Insertion insertion) {
    return kernels::make_trial_shape(problem.cells, problem.items, 0, insertion);
  };
  if (backend.simulate(shape({4, 4}, Insertion::none), 0, 1, kernels::never_stop).totals !=
      kernels::Runs{{2, 1}}) {
    return "its random numbers are not Philox's";
  }
  // Each of these shapes takes another kernel of a GPU, or another way to draw the hashes.
  std::vector<kernels::TrialShape> shapes;
  for (const Problem& problem : {Problem{100, 90},
                                 {1000, 1000},
                                 {1024, 900},
                                 {10'000, 9000},
                                 {16'384, 15'000},
                                 {50'000, 45'000},
                                 {2000, 30},
                                 {10'000, 100},
                                 {40'000, 1000},
                                 {400'000, 5000}}) {
    shapes.push_back(shape(problem, Insertion::none));
  }
  // Carries between sparse leaves are rare, so this shape has leaves that are short and nearly
  // full.
  shapes.push_back({.cells = 20'000, .items = 19'000, .sparse = true, .leaf_bits = 7});
  return failure_against_probing(backend, shapes);
}

std::string counts_failure(kernels::Backend& backend) {
  // Each of these takes another kernel of a GPU.
  std::vector<kernels::TrialShape> shapes;
  for (const Problem& problem :
       {Problem{1000, 1000}, {4096, 3600}, {10'000, 9000}, {50'000, 45'000}}) {
    shapes.push_back(kernels::with_drawn_counts(
        kernels::make_trial_shape(problem.cells, problem.items, 0, kernels::Insertion::none)));
  }
  return failure_against_probing(backend, shapes);
}

std::string bucket_failure(kernels::Backend& backend) {
  const auto reference = kernels::cpu::make_backend(1);
  // The first is a single leaf, and the second has several, with carries that cross them.
  for (const auto& [buckets, bucket] : {std::pair<u64, u64>{300, 3}, {1100, 70}}) {
    const u64 items = buckets * bucket - 20;
    kernels::TrialShape shape = kernels::with_buckets(
        kernels::make_trial_shape(buckets, items, 0, kernels::Insertion::first_come), bucket);
    const auto expected = reference->simulate(shape, 0, 1, kernels::never_stop);
    const auto agrees = [&] {
      const auto found = backend.simulate(shape, 0, 1, kernels::never_stop);
      return found.totals == expected.totals && found.clusters == expected.clusters;
    };
    // A GPU gives a literal trial one thread, so only the small table is probed there.
    const bool probing_agrees = shape.leaves() > 1 || agrees();
    shape.insertion = kernels::Insertion::any;
    shape.placement = kernels::Placement::shuffled;
    if (!probing_agrees || !agrees())
      return "the buckets of " + describe({shape.room(), items}) + " disagree with real probing";
  }
  return "";
}

std::string detail_failure(kernels::Backend& backend, kernels::Placement placement) {
  using kernels::Insertion;
  using kernels::Placement;
  const auto reference = kernels::cpu::make_backend(1);
  // With short leaves, a table of few items reaches the kernels that are meant for large tables.
  std::vector<kernels::TrialShape> shapes{{.cells = 100, .items = 90, .leaf_bits = 14}};
  if (placement != Placement::plain) {
    shapes.push_back({.cells = 2500, .items = 2000, .leaf_bits = 14});
    shapes.push_back({.cells = 9000, .items = 3000, .leaf_bits = 13});
    shapes.push_back({.cells = 900, .items = 800, .sparse = true, .leaf_bits = 7});
  }
  for (kernels::TrialShape& shape : shapes) {
    for (const Insertion insertion :
         {Insertion::first_come, Insertion::last_come, Insertion::robin_hood}) {
      shape.insertion = insertion;
      shape.placement = placement == Placement::timed ? placement : Placement::plain;
      const u64 trials = 1 + 1000 / shape.cells;
      const kernels::TrialCounts expected =
          reference->simulate(shape, 0, trials, kernels::never_stop);
      shape.placement = placement;
      if (backend.simulate(shape, 0, trials, kernels::never_stop) != expected)
        return "the details of " + describe({shape.cells, shape.items}) +
               " disagree with real probing";
    }
  }
  return "";
}

}  // namespace linprobe::simulation
