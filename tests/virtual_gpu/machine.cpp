// The devices of the process, and their streams of deferred work.
#include "virtual_gpu/machine.hpp"

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <sstream>

namespace linprobe::virtual_gpu {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

void exit_with(int status, const std::string& message) {
  std::fprintf(stderr, "virtual GPU: %s\n", message.c_str());
  std::fflush(nullptr);
  std::_Exit(status);
}

u64 Queue::add(std::function<void()> work) {
  const std::lock_guard lock(mutex_);
  waiting_.push_back(std::move(work));
  return done_ + waiting_.size();
}

cudaError_t Queue::run(u64 count) {
  const std::lock_guard lock(mutex_);
  for (; done_ < count && !waiting_.empty(); ++done_, waiting_.pop_front()) {
    try {
      if (device.error == cudaSuccess) waiting_.front()();
    } catch (const Finding& finding) {
      Machine::get().report(finding.what());
      device.error = cudaErrorIllegalAddress;
    } catch (const Unsupported& lack) {
      exit_with(status_if_unsupported, lack.what());
    }
  }
  return device.error;
}

cudaError_t Device::synchronize(bool only_blocking) {
  std::vector<Queue*> chosen;
  {
    const std::lock_guard lock(mutex);
    for (Queue& queue : queues) {
      if (queue.blocking || !only_blocking) chosen.push_back(&queue);
    }
  }
  if (!only_blocking) ++synchronizations;
  for (Queue* queue : chosen) queue->run();
  return error;
}

Machine& Machine::get() {
  static auto* const machine = new Machine();
  return *machine;
}

Machine::Machine() {
  try {
    const u64 least = std::strtoul(variable("VIRTUAL_GPU_COUNT").c_str(), nullptr, 10);
    for (const DeviceSettings& settings : parse_devices(variable("VIRTUAL_GPU_DEVICES"), least)) {
      Device& device = devices_.emplace_back(static_cast<int>(devices_.size()), settings);
      device.queues.emplace_back(device, true);
      visible.push_back(&device);
    }
  } catch (const std::invalid_argument& error) {
    exit_with(2, std::string("in VIRTUAL_GPU_DEVICES, ") + error.what());
  }
  if (std::getenv("CUDA_VISIBLE_DEVICES") != nullptr) {
    const std::vector<Device*> all = std::exchange(visible, {});
    std::istringstream list(variable("CUDA_VISIBLE_DEVICES"));
    for (u64 index = 0; list >> index && index < all.size(); list.ignore())
      visible.push_back(all[index]);
  }
  std::atexit([] {
    try {
      get().finish();
    } catch (const Unsupported& lack) {
      exit_with(status_if_unsupported, lack.what());
    }
  });
}

void Machine::report(const std::string& finding) {
  const std::lock_guard lock(mutex);
  std::fprintf(stderr, "virtual GPU: %s\n", finding.c_str());
  findings_ += finding + "\n";
}

std::string Machine::take_findings() {
  const std::lock_guard lock(mutex);
  return std::exchange(findings_, {});
}

void Machine::finish() {
  if (const std::string path = variable("VIRTUAL_GPU_COST"); !path.empty()) {
    const int architecture = devices_.front().settings.architecture.number;
    std::ofstream file(path);
    file << cost_report(modules.all(architecture), visible) << std::flush;
    if (!file) exit_with(1, "cannot write " + path);
  }
  // The program may have recovered on another device, but its fault must not pass unseen.
  if (!take_findings().empty()) exit_with(status_after_findings, "the program is at fault");
}

}  // namespace linprobe::virtual_gpu
