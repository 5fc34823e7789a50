// The runtime's calls for errors, devices, streams and events.
#include <fmt/format.h>

#include "virtual_gpu/runtime.hpp"

namespace linprobe::virtual_gpu {
namespace {

thread_local int current_device = 0;
thread_local cudaError_t last_error = cudaSuccess;

cudaError_t noted(cudaError_t status) {
  if (status != cudaSuccess) last_error = status;
  return status;
}

Device* device_at(int index) {
  const std::vector<Device*>& devices = Machine::get().visible;
  return index >= 0 && index < std::ssize(devices) ? devices[index] : nullptr;
}

struct Event {
  Queue* queue = nullptr;
  u64 position = 0;
};

int attribute_of(const DeviceSettings& settings, cudaDeviceAttr which) {
  const Architecture& architecture = settings.architecture;
  const std::map<cudaDeviceAttr, int> values{
      {cudaDevAttrComputeCapabilityMajor, architecture.number / 10},
      {cudaDevAttrComputeCapabilityMinor, architecture.number % 10},
      {cudaDevAttrMultiProcessorCount, settings.processors},
      {cudaDevAttrClockRate, 1'000'000},
      {cudaDevAttrMaxGridDimX, 0x7FFFFFFF},
      {cudaDevAttrMaxThreadsPerMultiProcessor, architecture.threads_per_processor},
      {cudaDevAttrMaxSharedMemoryPerBlock, default_shared_bytes},
      {cudaDevAttrMaxSharedMemoryPerBlockOptin, architecture.kibibytes_per_block << 10},
      {cudaDevAttrMaxSharedMemoryPerMultiprocessor, architecture.kibibytes_per_processor << 10},
      {cudaDevAttrMemoryPoolsSupported, settings.pools}};
  if (!values.contains(which))
    exit_with(status_if_unsupported,
              Unsupported(fmt::format("device attribute {}", int{which})).what());
  return values.at(which);
}

struct ErrorText {
  const char* name;
  const char* description;
};

ErrorText text_of(cudaError_t error) {
  static const std::map<cudaError_t, ErrorText> texts{
      {cudaSuccess, {"cudaSuccess", "no error"}},
      {cudaErrorInvalidValue, {"cudaErrorInvalidValue", "invalid argument"}},
      {cudaErrorMemoryAllocation, {"cudaErrorMemoryAllocation", "out of memory"}},
      {cudaErrorInvalidConfiguration, {"cudaErrorInvalidConfiguration", "invalid configuration"}},
      {cudaErrorNoDevice, {"cudaErrorNoDevice", "there is no device"}},
      {cudaErrorInvalidDevice, {"cudaErrorInvalidDevice", "invalid device ordinal"}},
      {cudaErrorNoKernelImageForDevice, {"cudaErrorNoKernelImageForDevice", "no kernel image"}},
      {cudaErrorInvalidResourceHandle, {"cudaErrorInvalidResourceHandle", "invalid handle"}},
      {cudaErrorIllegalAddress, {"cudaErrorIllegalAddress", "the program is at fault"}},
      {cudaErrorLaunchFailure, {"cudaErrorLaunchFailure", "unspecified launch failure"}},
      {cudaErrorNotSupported, {"cudaErrorNotSupported", "operation not supported"}}};
  return texts.contains(error) ? texts.at(error) : ErrorText{"cudaErrorUnknown", "unknown error"};
}

}  // namespace

cudaError_t on_device(const std::function<cudaError_t(Device&)>& body) {
  Device* device = device_at(current_device);
  if (device == nullptr) return noted(cudaErrorNoDevice);
  try {
    return noted(device->error != cudaSuccess ? device->error.load() : body(*device));
  } catch (const Finding& finding) {
    Machine::get().report(finding.what());
    return noted(cudaErrorInvalidValue);
  } catch (const Unsupported& lack) {
    exit_with(status_if_unsupported, lack.what());
  }
}

cudaError_t on_stream(cudaStream_t stream, const std::function<cudaError_t(Queue&)>& body) {
  return on_device([&](Device& device) {
    Queue& standard = device.queues.front();
    Queue& queue = stream == nullptr ? standard : *reinterpret_cast<Queue*>(stream);
    if (&queue.device != &device) throw Finding("a stream is used while another device is current");
    if (stream == nullptr) {
      device.synchronize(true);
    } else if (queue.blocking) {
      standard.run();
    }
    return body(queue);
  });
}

}  // namespace linprobe::virtual_gpu

using namespace linprobe::virtual_gpu;

cudaError_t cudaPeekAtLastError() { return last_error; }
cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
const char* cudaGetErrorName(cudaError_t error) { return text_of(error).name; }
const char* cudaGetErrorString(cudaError_t error) { return text_of(error).description; }

cudaError_t cudaDriverGetVersion(int* version) {
  *version = CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = static_cast<int>(Machine::get().visible.size());
  return noted(*count == 0 ? cudaErrorNoDevice : cudaSuccess);
}

cudaError_t cudaGetDevice(int* index) {
  *index = current_device;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int index) {
  if (device_at(index) == nullptr) return noted(cudaErrorInvalidDevice);
  current_device = index;
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int index) {
  if (device_at(index) == nullptr) return noted(cudaErrorInvalidDevice);
  *value = attribute_of(device_at(index)->settings, which);
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int index) {
  const Device* device = device_at(index);
  if (device == nullptr) return noted(cudaErrorInvalidDevice);
  *properties = {};
  fmt::format_to(properties->name, "virtual GPU");
  fmt::format_to(properties->uuid.bytes, "virtual {}", device->serial);
  properties->totalGlobalMem = device->settings.memory;
  properties->major = attribute_of(device->settings, cudaDevAttrComputeCapabilityMajor);
  properties->minor = attribute_of(device->settings, cudaDevAttrComputeCapabilityMinor);
  properties->multiProcessorCount = attribute_of(device->settings, cudaDevAttrMultiProcessorCount);
  return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
  return on_device([](Device& device) { return device.synchronize(false); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return on_device([&](Device& device) {
    const std::lock_guard lock(device.mutex);
    Queue& queue = device.queues.emplace_back(device, (flags & cudaStreamNonBlocking) == 0);
    *stream = reinterpret_cast<cudaStream_t>(&queue);
    return cudaSuccess;
  });
}

/// The stream's work stays, and runs when the whole device is waited for.
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return noted(stream == nullptr ? cudaErrorInvalidResourceHandle : cudaSuccess);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return on_stream(stream, [](Queue& queue) { return queue.run(); });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return on_device([&](Device& /*device*/) {
    *event = reinterpret_cast<cudaEvent_t>(new Event);
    return cudaSuccess;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete reinterpret_cast<Event*>(event);
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return on_stream(stream, [&](Queue& queue) {
    *reinterpret_cast<Event*>(event) = {&queue, queue.add([] {})};
    return cudaSuccess;
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  const auto& [queue, position] = *reinterpret_cast<Event*>(event);
  return noted(queue == nullptr ? cudaSuccess : queue->run(position));
}
