// A table modulo one prime on the CPU: evaluates the pieces, and interpolates them.
#include "cpu/tables/table.hpp"

#include <algorithm>

#include "core/scalar_lanes.hpp"
#include "core/tables/prime_tables.hpp"
#include "cpu/buffer.hpp"
#include "cpu/parallel.hpp"
#include "cpu/targets.hpp"
#include "cpu/tuning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/tables/table.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/tables/interpolation-inl.hpp"
#include "cpu/tables/points-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// The threads share out the roots of a coset, in groups of one for each lane.
void evaluate_pieces(const TableShape& shape, const PrimeView& tables, u32* values, int threads,
                     const StopFlag& stop) {
  const std::size_t work_words = std::size_t{Lanes::width} * shape.layout.size;
  Buffer<u32> work(work_words * threads);
  const auto evaluate = shape.block == 16   ? evaluate_points<16>
                        : shape.block == 32 ? evaluate_points<32>
                        : shape.block == 64 ? evaluate_points<64>
                                            : evaluate_points<128>;
  parallel_for(threads, shape.coset_size / Lanes::width, stop, Schedule::dynamic,
               [&](std::size_t group, int thread) {
                 evaluate(shape, tables, static_cast<int>(group) * Lanes::width,
                          work.data() + thread * work_words, values, stop);
               });
}

void compute_residues(const TableShape& shape, const PrimeView& tables, u32* residues, int threads,
                      const StopFlag& stop) {
  Buffer<u32> values(shape.value_words());
  Buffer<u32> coefficients(shape.coefficient_words());
  evaluate_pieces(shape, tables, values.data(), threads, stop);
  const u64 useful_threads = shape.value_words() / interpolated_values_per_thread;
  const ThreadGrid grid{static_cast<int>(std::clamp<u64>(useful_threads, 1, threads)), stop};
  interpolate_table(grid, shape, tables, values.data(), coefficients.data(), residues);
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(evaluate_pieces);
HWY_EXPORT(compute_residues);

int best_block(const TableProblem& problem) {
  const bool logarithm = problem.cells - problem.items <= 1 && problem.earlier_tables == 0;
  if (logarithm && problem.items >= least_items_for_blocks_of_128) return 128;
  if (problem.items >= least_items_for_blocks_of_64) return 64;
  return problem.items >= least_items_for_blocks_of_32 ? 32 : 16;
}

std::vector<u32> piece_values(const TableShape& shape, u32 prime) {
  std::vector<u32> values(shape.value_words());
  const PrimeTables tables(shape, prime);
  HWY_DYNAMIC_DISPATCH(evaluate_pieces)(shape, tables.view(), values.data(), 1, StopFlag{false});
  return values;
}

void table_residues(const TableShape& shape, u32 prime, std::span<u32> residues, int threads,
                    const StopFlag& stop) {
  const PrimeTables tables(shape, prime);
  HWY_DYNAMIC_DISPATCH(compute_residues)(shape, tables.view(), residues.data(), threads, stop);
}

}  // namespace linprobe::kernels::cpu
#endif
