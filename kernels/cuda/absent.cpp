// Stands in for cuda_backend.cpp in a build without a CUDA toolkit.
#include <stdexcept>

#include "cuda/cuda_backend.hpp"

namespace linprobe::kernels::gpu {

Survey survey() {
  return {{}, "this build has no CUDA support; install the CUDA toolkit and rebuild"};
}

std::string obstacle(const Gpu& /*gpu*/) { return survey().obstacle; }

std::unique_ptr<Backend> make_backend(const Gpu& gpu, const Allowance& /*allowance*/) {
  throw std::runtime_error(obstacle(gpu));
}

std::string build_description() { return {}; }

}  // namespace linprobe::kernels::gpu
