// The CUDA back end: a stream of one device, with the pipelines of tables and of trials.
#include "cuda/cuda_backend.hpp"

#include <unistd.h>

#include <future>

#include "cuda/diagnosis.hpp"
#include "cuda/tables/pipeline.hpp"
#include "cuda/trials/pipeline.hpp"

namespace linprobe::kernels::gpu {
namespace {

u64 attribute(const Gpu& gpu, cudaDeviceAttr which) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, which, gpu.index), "read a device attribute");
  return value;
}

/// Runs `work` on a new thread whose current device is `gpu`, and returns its result.
///
/// CUDA keeps the current device for each thread, and the caller's thread may have chosen one for
/// CuPy or PyTorch. Selecting ours there and the old one afterwards would not do: on a thread that
/// had chosen none, it would start a context on device 0, which may be another user's.
template <class Work>
auto on_device(const Gpu& gpu, const Work& work) {
  const auto select_and_work = [&] {
    check(cudaSetDevice(gpu.index), "select the device");
    return work();
  };
  return std::async(std::launch::async, select_and_work).get();
}

/// Returns what one back end may use of the GPU, which must be the current device.
DeviceLimits limits_of(const Gpu& gpu, const Allowance& allowance) {
  std::size_t free = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "read the free memory");
  // A tenth is left for the runtime's own allocations.
  const u64 share = free / 10 * 9 / allowance.sharers;
  return {tuning_for(gpu.architecture),
          attribute(gpu, cudaDevAttrMultiProcessorCount),
          attribute(gpu, cudaDevAttrMaxSharedMemoryPerBlockOptin),
          lesser(share, allowance.most_memory_bytes),
          allowance.least_point_threads,
          allowance.leaves_per_launch};
}

/// Everything that a back end holds on its GPU. It is made, run and destroyed in on_device().
struct DeviceState {
  explicit DeviceState(const DeviceLimits& device_limits) : limits(device_limits) {}

  Stream stream;
  DeviceLimits limits;
  TablePipeline tables{stream, limits};
  TrialPipeline trials{stream, limits};
};

class CudaBackend final : public Backend {
 public:
  CudaBackend(const Gpu& gpu, const Allowance& allowance) : gpu_(gpu) {
    on_device(gpu, [&] { state_ = std::make_unique<DeviceState>(limits_of(gpu, allowance)); });
  }
  CudaBackend(const CudaBackend&) = delete;
  CudaBackend& operator=(const CudaBackend&) = delete;

  ~CudaBackend() override {
    try {
      on_device(gpu_, [&] { state_.reset(); });
    } catch (const std::exception&) {
      // The device cannot be selected, so its memory stays allocated until the process ends.
      [[maybe_unused]] const DeviceState* abandoned = state_.release();
    }
  }

  [[nodiscard]] std::string name() const override {
    return "cuda:" + std::to_string(gpu_.index) + " (" + gpu_.name + ")";
  }
  [[nodiscard]] DeviceKind kind() const override { return DeviceKind::gpu; }

  void table_residues(const TableProblem& problem, u32 prime, std::span<u32> residues,
                      const StopFlag& stop) override {
    on_device(gpu_, [&] { state_->tables.run(problem, prime, residues, stop); });
  }

  std::optional<TableSample> sample_table(const TableProblem& problem, u32 prime,
                                          SampleSize size) override {
    return on_device(gpu_, [&] { return state_->tables.sample(problem, prime, size); });
  }

  void require_room(const TableProblem& problem) override { state_->tables.require_room(problem); }
  void require_room(const TrialShape& shape) override { state_->trials.require_room(shape); }

  TableWork table_work(const TableProblem& problem) override {
    const TableShape& shape = state_->tables.plan(problem).shape;
    return {shape.points(), device_point_work(shape, shape.high_share())};
  }

  [[nodiscard]] double peak_multiplications() const override {
    const double hertz = 1e3 * static_cast<double>(attribute(gpu_, cudaDevAttrClockRate));
    return hertz * static_cast<double>(state_->limits.processors) *
           state_->limits.tuning.multiplications_per_clock;
  }

  TrialCounts simulate(const TrialShape& shape, u64 first, u64 count,
                       const StopFlag& stop) override {
    return on_device(gpu_, [&] { return state_->trials.run(shape, first, count, stop); });
  }

 private:
  Gpu gpu_;
  std::unique_ptr<DeviceState> state_;
};

}  // namespace

Survey survey() {
  static std::atomic<pid_t> started_in{0};
  if (started_in != 0 && started_in != ::getpid()) {
    return {{},
            "CUDA had started before this process was forked, and does not survive that; start "
            "workers with \"spawn\", or fork before the first job"};
  }
  RuntimeReport report{0, CUDART_VERSION, false, false, {}};
  int count = 0;  // The runtime leaves this unwritten when there is no driver.
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (cudaDriverGetVersion(&report.driver_version) != cudaSuccess ||
      status == cudaErrorStubLibrary) {
    report.driver_version = 0;
  }
  report.driver_too_old = status == cudaErrorInsufficientDriver;
  report.no_device = status == cudaErrorNoDevice || (status == cudaSuccess && count == 0);
  if (status != cudaSuccess) report.other_error = cudaGetErrorString(status);

  Survey result{{}, diagnose(report)};
  if (result.obstacle.empty()) started_in = ::getpid();
  for (int index = 0; index < count && result.obstacle.empty(); ++index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describe a device");
    result.gpus.push_back({index,
                           properties.name,
                           10 * properties.major + properties.minor,
                           properties.totalGlobalMem,
                           {properties.uuid.bytes, sizeof properties.uuid.bytes}});
  }
  return result;
}

std::string obstacle(const Gpu& gpu) {
  cudaError_t status = cudaSuccess;
  try {
    status = on_device(gpu, probe_kernels);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  if (status == cudaSuccess) return {};
  const bool no_code = status == cudaErrorNoKernelImageForDevice ||
                       status == cudaErrorInvalidDeviceFunction ||
                       status == cudaErrorUnsupportedPtxVersion;
  return no_code ? missing_architecture(gpu.architecture, CUDART_VERSION)
                 : cudaGetErrorString(status);
}

std::unique_ptr<Backend> make_backend(const Gpu& gpu, const Allowance& allowance) {
  return std::make_unique<CudaBackend>(gpu, allowance);
}

std::string build_description() {
  return "CUDA " + cuda_version(CUDART_VERSION) + " for " LINPROBE_CUDA_ARCHITECTURES;
}

}  // namespace linprobe::kernels::gpu
