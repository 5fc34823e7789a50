#include "jobs/devices.hpp"

#include <thread>

#include "exact/exact.hpp"
#include "exact/table_job.hpp"
#include "machine/known_answers.hpp"
#include "simulation/simulation.hpp"
#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

/// A CPU that counts its units, and may be slow or flip a bit in each result.
class TroubledBackend final : public kernels::Backend {
 public:
  TroubledBackend(std::string name, bool faulty, int milliseconds, int& units)
      : name_(std::move(name)), faulty_(faulty), delay_(milliseconds), units_(units) {}

  [[nodiscard]] std::string name() const override { return name_; }

  void table_residues(const kernels::TableProblem& problem, u32 prime, std::span<u32> residues,
                      const kernels::StopFlag& stop) override {
    cpu_->table_residues(problem, prime, residues, stop);
    std::this_thread::sleep_for(delay_);
    ++units_;
    if (faulty_) residues[residues.size() / 2] ^= 1;
  }

  kernels::TrialCounts simulate(const kernels::TrialShape& shape, u64 first, u64 count,
                                const kernels::StopFlag& stop) override {
    return cpu_->simulate(shape, first, faulty_ ? count - 1 : count, stop);
  }

 private:
  std::unique_ptr<kernels::Backend> cpu_ = kernels::cpu::make_backend(1);
  std::string name_;
  bool faulty_;
  std::chrono::milliseconds delay_;
  int& units_;
};

template <class... Makers>
jobs::Context context_with(Makers... make) {
  jobs::Context context({});
  context.backends = [=] {
    jobs::Backends backends;
    (backends.push_back(make()), ...);
    return backends;
  };
  return context;
}

auto troubled(const char* name, bool faulty, int milliseconds, int& units) {
  return
      [=, &units] { return std::make_unique<TroubledBackend>(name, faulty, milliseconds, units); };
}

const Problem many_primes{most_cells, 30};

TEST(Devices, SeveralHostRunDevicesGiveThePlainResults) {
  const auto device = [](const char* name, bool backwards) {
    return [=] { return kernels::emulated::make_backend({.name = name, .backwards = backwards}); };
  };
  const jobs::Context context =
      context_with(device("a", false), device("b", true), device("c", false));
  EXPECT_EQ(exact::compute_table(many_primes, context).counts,
            exact_distribution(many_primes).counts);
  const SimulationRequest request{{20, 12}, 330'000, 16, Engine::literal};  // Three units.
  EXPECT_EQ(simulation::run_simulation(request, context).histogram,
            simulate({request.problem, request.trials, request.seed}).histogram);
}

TEST(Devices, AJobResumesOnAnotherBackEnd) {
  const ScratchFolder scratch;
  jobs::Context context = context_with([] { return kernels::emulated::make_backend({}); });
  context.options.work = scratch / "work";
  context.options.shard = Shard{1, 2};
  EXPECT_TRUE(exact::compute_table(many_primes, context).counts.empty());
  int units = 0;
  context = context_with(troubled("cpu", false, 0, units));
  context.options.work = scratch / "work";
  EXPECT_EQ(exact::compute_table(many_primes, context).counts,
            exact_distribution(many_primes).counts);
  EXPECT_EQ(units, divide_up<u64>(exact::TableJob(TableRequest{many_primes}).units(), 2));
}

TEST(Devices, AWrongResidueFailsTheRunAndNamesTheDevice) {
  int units = 0;
  const jobs::Context context = context_with(troubled("cuda:7", true, 0, units));
  const ScratchFolder scratch;
  EXPECT_CONTAINS(message_of<RunError>(
                      [&] { exact::write_table({many_primes}, {scratch / "table.csv"}, context); }),
                  "device cuda:7");
  EXPECT_TRUE(scratch.is_empty());
  EXPECT_THROW(simulation::run_simulation({{20, 12}, 100, 1}, context), RunError);
  EXPECT_NE(machine::known_answer_failure(*context.backends().front()), "");
}

TEST(Devices, AFaultyDeviceCostsOneUnit) {
  int bad_units = 0;
  int good_units = 0;
  jobs::Context context = context_with(troubled("cuda:1", true, 0, bad_units),
                                       troubled("cuda:0", false, 2, good_units));
  std::string remarks;
  context.options.log = [&](const std::string& remark) { remarks += remark; };
  EXPECT_EQ(exact::compute_table(many_primes, context).counts,
            exact_distribution(many_primes).counts);
  EXPECT_EQ(bad_units, 1);
  EXPECT_CONTAINS(remarks, "device cuda:1 failed");
}

TEST(Devices, UnitsGoToWhoeverIsFree) {
  int slow_units = 0;
  int fast_units = 0;
  exact::compute_table(many_primes, context_with(troubled("slow", false, 500, slow_units),
                                                 troubled("fast", false, 0, fast_units)));
  EXPECT_GT(fast_units, 3 * slow_units);
}

TEST(Devices, RanksShareOutTheGpusOfTheirNode) {
  const auto share = [](int gpus, int rank, int ranks) {
    std::vector<kernels::gpu::Gpu> all(gpus);
    for (int i = 0; i < gpus; ++i) all[i].index = i;
    std::vector<int> indices;
    for (const auto& gpu : jobs::gpus_of_rank(all, {.rank_on_node = rank, .ranks_on_node = ranks}))
      indices.push_back(gpu.index);
    return indices;
  };
  EXPECT_EQ(share(3, 0, 1), (std::vector{0, 1, 2}));
  EXPECT_EQ(share(4, 1, 2), (std::vector{1, 3}));
  EXPECT_EQ(share(2, 3, 4), (std::vector{1}));
  EXPECT_TRUE(share(0, 0, 1).empty());
}

}  // namespace
}  // namespace linprobe::testing
