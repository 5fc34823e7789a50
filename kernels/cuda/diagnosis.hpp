// Turns the CUDA runtime's answers into a cause and a way out.
#pragma once

#include <string>

namespace linprobe::kernels::gpu {

struct RuntimeReport {
  int driver_version;  ///< 13000 for CUDA 13.0; 0 without a driver.
  int runtime_version;
  bool driver_too_old;  ///< The runtime says this when there is no driver at all, too.
  bool no_device;
  std::string other_error;
};

inline std::string cuda_version(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

/// Empty if there is a device.
inline std::string diagnose(const RuntimeReport& report) {
  if (report.driver_version == 0) return "no NVIDIA driver is installed";
  if (report.driver_too_old) {
    return "the NVIDIA driver is too old: it supports CUDA " + cuda_version(report.driver_version) +
           " and this build needs " + cuda_version(report.runtime_version) +
           "; update the driver or rebuild with an older toolkit";
  }
  if (report.no_device) return "the driver sees no CUDA device; check CUDA_VISIBLE_DEVICES";
  return report.other_error.empty() ? "" : "CUDA did not start: " + report.other_error;
}

inline std::string missing_architecture(int architecture) {
  const std::string number = std::to_string(architecture);
  return "this build has no code for its architecture, sm_" + number +
         "; rebuild with -DCMAKE_CUDA_ARCHITECTURES=" + number;
}

}  // namespace linprobe::kernels::gpu
