// What the virtual devices are, and how they misbehave.
#pragma once

#include <string>
#include <vector>

#include "virtual_gpu/errors.hpp"

namespace linprobe::virtual_gpu {

/// From the table of compute capabilities in NVIDIA's CUDA programming guide.
struct Architecture {
  int number;
  int kibibytes_per_block;  ///< Of shared memory, by opt-in.
  int kibibytes_per_processor;
  int threads_per_processor;
  int blocks_per_processor;
};

inline constexpr u32 default_shared_bytes = 48 << 10;

/// A fault strikes at the device's event of that number, counted from 1. 0 means never.
struct DeviceSettings {
  Architecture architecture;
  u64 processors = 2;
  u64 memory = u64{4} << 30;
  u64 pools = 1;
  u64 starve = 0;  ///< This allocation and all later ones fail.
  u64 fail = 0;    ///< This launch fails, and the device is lost.
  u64 flip = 0;    ///< This copy to the host has a wrong bit.
};

/// Reads a list such as "sm=75 memory=64M, sm=90 fail=40". The last entry repeats until there
/// are `least` devices. Throws std::invalid_argument.
std::vector<DeviceSettings> parse_devices(const std::string& text, std::size_t least);

}  // namespace linprobe::virtual_gpu
