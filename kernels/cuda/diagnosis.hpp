// Turns the CUDA runtime's answers into a cause and a way out.
#pragma once

#include <string>

namespace linprobe::kernels::gpu {

/// CUDA writes version 13.0 as 13000.
inline constexpr int cuda_13 = 13000;
inline constexpr int cuda_12 = 12000;

/// The kernels take their arguments as __grid_constant__, which needs sm_70, the V100.
inline constexpr int least_architecture = 70;
/// CUDA 13 generates no code for anything older than Turing.
inline constexpr int least_architecture_of_cuda_13 = 75;

inline constexpr const char* how_to_get_cuda_12 =
    "rebuild with CUDA 12, as scripts/run.sh does on this machine";

struct RuntimeReport {
  int driver_version;  ///< The newest CUDA that the driver supports, or 0 if there is no driver.
  int runtime_version;
  bool driver_too_old;  ///< The runtime also says this when there is no driver at all.
  bool no_device;
  std::string other_error;
};

inline std::string cuda_version(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

/// Says why the runtime offers no device, or returns nothing if it offers one.
inline std::string diagnose(const RuntimeReport& report) {
  if (report.driver_version == 0) return "no NVIDIA driver is installed";
  if (report.driver_too_old) {
    const bool cuda_12_helps =
        report.driver_version >= cuda_12 && report.runtime_version >= cuda_13;
    return "the NVIDIA driver is too old: it supports CUDA " + cuda_version(report.driver_version) +
           " and this build needs " + cuda_version(report.runtime_version) + "; update the driver" +
           (cuda_12_helps ? std::string(" or ") + how_to_get_cuda_12 : "");
  }
  if (report.no_device) return "the driver sees no CUDA device; check CUDA_VISIBLE_DEVICES";
  return report.other_error.empty() ? "" : "CUDA did not start: " + report.other_error;
}

/// Says what to do about a GPU for which a build with this version of CUDA has no code.
inline std::string missing_architecture(int architecture, int runtime_version) {
  const std::string number = std::to_string(architecture);
  const std::string fact = "this build has no code for its architecture, sm_" + number;
  if (architecture < least_architecture)
    return fact + ", and the kernels need sm_" + std::to_string(least_architecture) + " or later";
  if (architecture < least_architecture_of_cuda_13 && runtime_version >= cuda_13)
    return fact + ", which CUDA 13 has dropped; " + how_to_get_cuda_12;
  return fact + "; run scripts/run.sh on this machine, or rebuild with " +
         "-DCMAKE_CUDA_ARCHITECTURES=" + number;
}

}  // namespace linprobe::kernels::gpu
