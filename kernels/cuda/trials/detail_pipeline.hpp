// Finds the figures of single items and clusters on a GPU, for one batch after another.
#pragma once

#include "cuda/trials/kernels.hpp"

namespace linprobe::kernels::gpu {

class DetailPipeline {
 public:
  DetailPipeline(Stream& stream, const DeviceLimits& limits) : stream_(stream), limits_(limits) {}

  /// These return the device memory that the details need. Both are 0 for a shape without
  /// insertions.
  static u64 fixed_bytes(const TrialShape& shape);
  static u64 bytes_per_trial(const TrialShape& shape);

  /// Finds the figures of a batch. Under Placement::plain this also finds the total displacements.
  /// Otherwise the batch's leaves must have been summed already.
  Figures run(const LeafBatch& leaves);

  /// Downloads a histogram whose greatest value is known, and returns its runs.
  Runs downloaded(const DeviceHistogram& histogram, u64 greatest);

 private:
  Figures cleared_figures(const Batch& batch);
  GlobalTables cleared_tables(const Batch& batch);

  Stream& stream_;
  const DeviceLimits& limits_;
  DeviceArray<u64> figures_;
  DeviceArray<ClusterEnds> ends_;
  DeviceArray<u32> words_;
  DeviceArray<u64> wide_words_;
};

}  // namespace linprobe::kernels::gpu
