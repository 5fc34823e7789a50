// The CPU as a Backend, and the choice of its instruction set.
#include "cpu/cpu_backend.hpp"

#include "cpu/tables/table.hpp"
#include "cpu/targets.hpp"
#include "cpu/trials/trials.hpp"

#include <hwy/targets.h>

namespace linprobe::kernels::cpu {
namespace {

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(int threads) : threads_(threads) {}

  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] DeviceKind kind() const override { return DeviceKind::cpu; }

  void table_residues(const TableProblem& problem, u32 prime, std::span<u32> residues,
                      const StopFlag& stop) override {
    cpu::table_residues(make_table_shape(problem, best_block(problem)), prime, residues, threads_,
                        stop);
  }

  TableWork table_work(const TableProblem& problem) override {
    const TableShape shape = make_table_shape(problem, best_block(problem));
    return {shape.points(), point_work(shape)};
  }

  TrialCounts simulate(const TrialShape& shape, u64 first, u64 count,
                       const StopFlag& stop) override {
    const auto engine = shape.insertion == Insertion::none    ? count_and_scan
                        : shape.placement == Placement::plain ? insert_literally
                                                              : survey_and_insert;
    return engine(shape, first, count, threads_, stop);
  }

 private:
  int threads_;
};

std::string name_of(i64 target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_AVX2) return "avx2";
  return target == HWY_NEON ? "neon" : "portable";
}

/// The list is read only once, before use_instruction_set() can hide any target from Highway.
const std::vector<i64>& usable_targets() {
  static const std::vector<i64> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

}  // namespace

std::unique_ptr<Backend> make_backend(int threads) { return std::make_unique<CpuBackend>(threads); }

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const i64 target : usable_targets()) names.push_back(name_of(target));
  return names;
}

std::string current_instruction_set() {
  return name_of(hwy::SupportedAndGeneratedTargets().front());
}

bool use_instruction_set(const std::string& name) {
  for (const i64 target : usable_targets()) {
    if (name_of(target) != name) continue;
    hwy::DisableTargets(target - 1);  // This hides the faster ones, which have lower bits.
    return true;
  }
  return false;
}

}  // namespace linprobe::kernels::cpu
