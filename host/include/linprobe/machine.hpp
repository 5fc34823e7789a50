// What the machine offers, whether it computes correctly, and how fast it is.
#pragma once

#include <linprobe/common.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

struct GpuInfo {
  int index = 0;  ///< The number by which RunOptions::device names this GPU.
  std::string name;
  int architecture = 0;  ///< The compute capability, such as 89 for sm_89.
  std::uint64_t memory_bytes = 0;
  std::string obstacle;  ///< The reason why this GPU cannot be used. It is empty if it can.
};

/// Describes this build of the library and the machine that it runs on.
struct MachineInfo {
  std::string version;
  std::string compiler;
  /// The CUDA toolkit and the GPU architectures of this build. It is empty in a build without CUDA.
  std::string cuda_build;
  std::string cpu;
  int threads = 0;                 ///< The number of CPU threads that a job would use.
  std::uint64_t memory_bytes = 0;  ///< The memory that a job of this process may take.
  std::string instruction_set;     ///< The SIMD instruction set that the CPU kernels use now.
  /// The instruction sets that both this build and this CPU support, with the fastest first.
  std::vector<std::string> instruction_sets;
  std::vector<GpuInfo> gpus;
  std::string gpu_obstacle;  ///< The reason why no GPU was found. It is empty if one was.
};

MachineInfo machine_info(const RunOptions& options = {});
void write_machine_info(const MachineInfo& info, const Output& output);

/// Makes the CPU kernels of the whole process use one of MachineInfo::instruction_sets, and throws
/// InputError for any other name. No job may be running during the call.
void use_instruction_set(const std::string& name);

struct SelfTestResult {
  std::string backend;  ///< The instruction set or the GPU that was tested.
  std::string failure;  ///< What went wrong. It is empty if every test passed.
};

/// Computes tables and simulations whose answers are known, on each instruction set and each GPU
/// that `options.device` allows. It switches the instruction set of the whole process while it
/// runs, so no other job may be running.
std::vector<SelfTestResult> self_test(const RunOptions& options = {});
void write_self_test(const std::vector<SelfTestResult>& results, const Output& output);

/// The measured speed of one back end on one problem. An exact table has the rates of points and
/// butterflies, and a simulation those of items and trials. The other rates are 0.
struct Throughput {
  std::string backend{};
  Problem problem{};
  /// A point is one evaluation of the table's polynomial modulo one prime. The rate includes the
  /// time of the interpolation.
  double points_per_second = 0;
  /// A butterfly is the basic step of the number-theoretic transforms inside those evaluations.
  double butterflies_per_second = 0;
  double items_per_second = 0;
  double trials_per_second = 0;
  /// For a table on a GPU, this is the rate of 32-bit multiplications in the evaluations, divided
  /// by the peak rate that the GPU's data sheet gives. Otherwise it is 0.
  double share_of_peak = 0;
  /// The rates of a simulation above are those of Engine::fast, and these two are those of
  /// Engine::counts. They are 0 for a sparse table, which that engine does not take.
  double counts_items_per_second = 0;
  double counts_trials_per_second = 0;
};

struct Benchmark {
  MachineInfo machine;
  std::vector<Throughput> results;
};

/// Measures exact tables and simulations on each back end that self_test() would test. All the
/// measurements together take about `seconds`.
Benchmark benchmark(double seconds = 60, const RunOptions& options = {});
void write_benchmark(const Benchmark& report, const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
