// What the files of the runtime's calls share. They follow NVIDIA's CUDA runtime manual.
#pragma once

#include "virtual_gpu/machine.hpp"

namespace linprobe::virtual_gpu {

/// Runs the body of a call on this thread's device, and keeps its error for cudaGetLastError().
cudaError_t on_device(const std::function<cudaError_t(Device&)>& body);

/// The same with a stream, which must belong to that device.
cudaError_t on_stream(cudaStream_t stream, const std::function<cudaError_t(Queue&)>& body);

}  // namespace linprobe::virtual_gpu
