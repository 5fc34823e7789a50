// Runs simulated trials on a device, in batches that fit its memory.
#pragma once

#include "backend.hpp"
#include "cuda/trials/detail_pipeline.hpp"

namespace linprobe::kernels::gpu {

class TrialPipeline {
 public:
  TrialPipeline(Stream& stream, const DeviceLimits& limits) : stream_(stream), limits_(limits) {}

  TrialCounts run(const TrialShape& shape, u64 first, u64 count, const StopFlag& stop);
  void require_room(const TrialShape& shape) const;

 private:
  LeafBatch count_and_scan(const Batch& batch);
  TrialCounts details(const LeafBatch& leaves);
  /// Returns the histogram of the batch's displacements, after checking it against their sum.
  Runs totals(const Batch& batch);
  Runs histogram(const Batch& batch, const BatchSummary& summary);
  [[nodiscard]] u64 most_bins() const;
  [[nodiscard]] u64 fixed_bytes(const TrialShape& shape) const;

  Stream& stream_;
  const DeviceLimits& limits_;
  DeviceArray<BatchSummary> summary_;
  DeviceArray<u64> displacements_;
  DeviceArray<u64> items_before_;
  DeviceArray<LeafRecord> records_;
  DeviceArray<CarryMap> segment_maps_;
  DeviceArray<u32> redraws_;
  DeviceArray<u32> bins_;
  DeviceArray<BatchSummary> maxima_summary_;
  DetailPipeline details_{stream_, limits_};
};

}  // namespace linprobe::kernels::gpu
