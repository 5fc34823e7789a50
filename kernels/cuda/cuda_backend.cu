#include "cuda/cuda_backend.hpp"
#include "cuda/diagnosis.hpp"
#include "cuda/platform.cuh"

#include "cuda/device_backend.hpp"

namespace linprobe::kernels::gpu {

Survey survey() {
  RuntimeReport report{0, CUDART_VERSION, false, false, {}};
  int count = 0;  // Left unwritten when there is no driver.
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (cudaDriverGetVersion(&report.driver_version) != cudaSuccess ||
      status == cudaErrorStubLibrary) {
    report.driver_version = 0;
  }
  report.driver_too_old = status == cudaErrorInsufficientDriver;
  report.no_device = status == cudaErrorNoDevice || (status == cudaSuccess && count == 0);
  if (status != cudaSuccess) report.other_error = cudaGetErrorString(status);

  Survey result{{}, diagnose(report)};
  for (int index = 0; index < count && result.obstacle.empty(); ++index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), "describe a device");
    result.gpus.push_back({index, properties.name, 10 * properties.major + properties.minor,
                           properties.totalGlobalMem});
  }
  return result;
}

std::string obstacle(const Gpu& gpu) {
  cudaFuncAttributes attributes{};
  cudaError_t status = cudaSetDevice(gpu.index);
  if (status == cudaSuccess)
    status = cudaFuncGetAttributes(&attributes, run_blocks<PointKernel<true>>);
  if (status == cudaSuccess) return {};
  cudaGetLastError();  // Clears the error, which would otherwise be blamed on the next launch.
  const bool no_code = status == cudaErrorNoKernelImageForDevice ||
                       status == cudaErrorInvalidDeviceFunction ||
                       status == cudaErrorUnsupportedPtxVersion;
  return no_code ? missing_architecture(gpu.architecture) : cudaGetErrorString(status);
}

std::unique_ptr<Backend> make_backend(const Gpu& gpu) {
  return std::make_unique<DeviceBackend>(
      gpu.index, "cuda:" + std::to_string(gpu.index) + " (" + gpu.name + ")");
}

std::string build_description() {
  return "CUDA " + cuda_version(CUDART_VERSION) + " for " LINPROBE_CUDA_ARCHITECTURES;
}

}  // namespace linprobe::kernels::gpu
