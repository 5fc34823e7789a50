// The device back end. Include a platform first: platform.cuh, or the tests' host emulation.
#pragma once

#include <thrust/device_free.h>
#include <thrust/device_malloc.h>
#include <thrust/fill.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>

#include <utility>
#include <vector>

#include "backend.hpp"
#include "core/counter.hpp"
#include "core/literal.hpp"
#include "core/point_work.hpp"
#include "core/prime_tables.hpp"
#include "core/scalar_lanes.hpp"
#include "cuda/limits.hpp"

namespace linprobe::kernels::LINPROBE_DEVICE_NAMESPACE {

using Lanes = ScalarLanes;

#include "core/field-inl.hpp"

#include "core/convolution-inl.hpp"
#include "core/interpolation-inl.hpp"
#include "core/points-inl.hpp"
#include "cuda/leaves-inl.hpp"
#include "cuda/memory-inl.hpp"
#include "cuda/team-inl.hpp"

#include "cuda/table-inl.hpp"
#include "cuda/trials-inl.hpp"

class DeviceBackend final : public Backend {
 public:
  template <class Device>
  DeviceBackend(const Device& device, std::string name)
      : name_(std::move(name)), stream_(device), limits_(stream_.limits()) {
    // A tenth is left for the runtime's and Thrust's own allocations.
    limits_.free_bytes = limits_.free_bytes / 10 * 9 / streams_per_device;
  }

  [[nodiscard]] std::string name() const override { return name_; }

  void table_residues(const TableProblem& problem, u32 prime, std::span<u32> residues,
                      const StopFlag& stop) override {
    stream_.activate();
    table_.run(stream_, limits_, problem, prime, residues, stop);
  }

  TrialCounts simulate(const TrialShape& shape, u64 first, u64 count,
                       const StopFlag& stop) override {
    stream_.activate();
    return trials_.run(stream_, limits_, shape, first, count, stop);
  }

 private:
  std::string name_;
  Stream stream_;
  DeviceLimits limits_;
  TablePipeline table_;
  TrialPipeline trials_;
};

}  // namespace linprobe::kernels::LINPROBE_DEVICE_NAMESPACE
