// Counts the operations at one point, by following the CPU's series code step by step. The counts
// steer the choice of a split and the estimates of time, and no result depends on them.
#include "core/tables/point_work.hpp"

#include <algorithm>
#include <cmath>

namespace linprobe::kernels {
namespace {

/// Adds the work of cpu/tables/series-inl.hpp to `work`, weighted by `share`.
struct WorkCounter {
  const TableShape& shape;
  bool with_high;
  double share;
  PointWork& work;

  void transforms(int count) const {
    work.butterflies += share * count * shape.block * std::log2(2 * shape.block);
  }

  /// Counts one call of BlockOperations::multiply(), which sums so many products of spectra.
  void block_product(int pairs_of_blocks) const {
    transforms(1);
    work.reductions += share * 2 * shape.block;
    work.multiply_adds += share * 2 * shape.block * pairs_of_blocks;
  }

  /// Counts multiply_blocks().
  void product(int kernel_blocks, int data_blocks, int first, int end) const {
    for (int t = first; t < end; ++t) {
      block_product(std::min(t + 1, data_blocks) - std::max(t - kernel_blocks, 0));
    }
  }

  /// Counts solve_online() or divide_online(), for `length` terms.
  void recurrence(int kernel_blocks, int length) const {
    for (int t = 0; t * shape.block < length; ++t) {
      const int count = std::min(shape.block, length - t * shape.block);
      work.reductions += share * count;
      work.multiply_adds += share * count * (count + 1) / 2;
      if (t == 0) continue;
      transforms(1);
      block_product(std::min(t, kernel_blocks));
    }
  }

  void point() const {
    const int low = shape.low_blocks;
    const int reach = shape.reach_blocks(with_high);
    const int square = with_high ? shape.square_terms() : 0;
    const int square_blocks = divide_up(square, shape.block);
    const int high = with_high ? shape.order - shape.split : 0;
    work.products += share * (2 * low * shape.block + high + square_blocks * shape.block);
    work.multiply_adds += share * (shape.split + high + square);
    transforms(low + square_blocks);
    product(square_blocks, square_blocks, 0, square_blocks);
    if (shape.formula == PointFormula::series) {
      recurrence(low, shape.block);
      recurrence(low, shape.order + 1);
    } else if (shape.formula == PointFormula::logarithm) {
      const int blocks = shape.inverse_blocks();
      recurrence(low, shape.block);
      if (shape.block <= longest_direct_block) {
        work.multiply_adds += share * low * shape.block * shape.block;
        work.reductions += share * 2 * low * shape.block;
        transforms(blocks);
      } else {
        product(low, 1, 1, low + 1);
        transforms(low + blocks);
      }
      for (int t = 1; t < blocks; ++t) block_product(std::min(t, low + 1));
    } else {
      work.products += share * (3 * shape.order + reach * shape.block + 2 * square);
      recurrence(low, shape.block);
      for (const int length : {square, shape.order + 1, high}) recurrence(low, length);
      transforms(reach);
      recurrence(reach, shape.order + 1);
    }
  }
};

}  // namespace

PointWork point_work(const TableShape& shape, double high_share) {
  PointWork work;
  WorkCounter{shape, true, high_share, work}.point();
  WorkCounter{shape, false, 1 - high_share, work}.point();
  return work;
}

}  // namespace linprobe::kernels
