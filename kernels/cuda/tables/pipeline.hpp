// One prime of an exact table on a device: the points, then the interpolation, then one transfer.
#pragma once

#include <optional>

#include "backend.hpp"
#include "cuda/tables/constants.hpp"

namespace linprobe::kernels::gpu {

/// Implements the table functions of Backend on one stream. It keeps its plan and its device memory
/// from one prime to the next.
class TablePipeline {
 public:
  TablePipeline(Stream& stream, const DeviceLimits& limits) : stream_(stream), limits_(limits) {}

  void run(const TableProblem& problem, u32 prime, std::span<u32> residues, const StopFlag& stop);
  TableSample sample(const TableProblem& problem, u32 prime, SampleSize size);
  const TablePlan& plan(const TableProblem& problem);
  void require_room(const TableProblem& problem);

 private:
  /// A prime's constants, and where they are on the device.
  struct Uploaded {
    const PrimeConstants& host;
    PointSet points;
    const u32* words;
    const Twiddle* twiddles;
    const Sheet* sheets;
  };

  Uploaded upload(const PrimeConstants& constants);
  [[nodiscard]] u32 points_per_launch() const;
  /// Queues the three kernels that evaluate a range of points: the monomials, the first blocks, and
  /// the point kernel.
  void evaluate(const Uploaded& prime, PointRange range, u32* values);
  /// Queues the interpolation, and returns where on the device it leaves the coefficients.
  const u32* interpolate(const Uploaded& prime, u32* values);

  Stream& stream_;
  const DeviceLimits& limits_;
  std::optional<TablePlan> plan_;
  DeviceArray<u32> words_;
  DeviceArray<Twiddle> twiddles_;
  DeviceArray<Sheet> sheets_;
  DeviceArray<Matrix> matrices_;
  DeviceArray<u32> monomial_rows_;
  DeviceArray<u32> monomial_columns_;
  DeviceArray<u32> first_blocks_;
  DeviceArray<u32> values_;
  DeviceArray<u32> products_;
  DeviceArray<u32> entries_;
};

}  // namespace linprobe::kernels::gpu
