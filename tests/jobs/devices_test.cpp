// Jobs on devices that are slow or faulty, and GPUs among ranks.
#include <sys/wait.h>
#include <unistd.h>

#include "jobs/devices.hpp"

#include <random>
#include <thread>

#include "api/jobs.hpp"
#include "exact/exact.hpp"
#include "exact/known_answers.hpp"
#include "exact/table_job.hpp"
#include "jobs/gpu_sharing.hpp"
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
  [[nodiscard]] kernels::DeviceKind kind() const override { return cpu_->kind(); }

  void table_residues(const kernels::TableProblem& problem, u32 prime, std::span<u32> residues,
                      const kernels::StopFlag& stop) override {
    cpu_->table_residues(problem, prime, residues, stop);
    std::this_thread::sleep_for(delay_);
    ++units_;
    if (faulty_) residues[residues.size() / 2] ^= 1;
  }

  kernels::TableWork table_work(const kernels::TableProblem& problem) override {
    return cpu_->table_work(problem);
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
Context context_with(Makers... make) {
  Context context({});
  context.backends = [=] {
    Backends backends;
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

TEST_F(Gpu, AJobResumesOnTheCpu) {
  const ScratchFolder scratch;
  Context context({.device = "cuda"});
  context.options.work = scratch / "work";
  context.options.shard = Shard{1, 2};
  EXPECT_TRUE(exact::compute_table(many_primes, context).counts.empty());
  int units = 0;
  context = context_with(troubled("cpu", false, 0, units));
  context.options.work = scratch / "work";
  EXPECT_EQ(exact::compute_table(many_primes, context).counts,
            exact_distribution(many_primes, {.device = "cpu"}).counts);
  EXPECT_EQ(units, divide_up<u64>(exact::TableJob(TableRequest{many_primes}).units(), 2));
}

/// At this load the carries are too small to guess, so most of the 40 leaves are drawn again.
TEST_F(Gpu, ASimulationMayBeCutIntoManyLaunches) {
  const auto shape =
      kernels::make_trial_shape(20 << 14, (20 << 14) - 2000, 1, kernels::Insertion::none);
  const kernels::Runs expected = kernels::cpu::make_backend(1)->simulate(shape, 0, 2, never).totals;
  on_every_gpu({.leaves_per_launch = 1}, [&](kernels::Backend& backend) {
    EXPECT_EQ(backend.simulate(shape, 0, 2, never).totals, expected);
  });
}

TEST(Devices, AWrongResidueFailsTheRunAndNamesTheDevice) {
  int units = 0;
  const Context context = context_with(troubled("cuda:7", true, 0, units));
  const ScratchFolder scratch;
  EXPECT_CONTAINS(message_of<RunError>([&] {
                    api::compute_and_write({many_primes}, {scratch / "table.csv"}, context);
                  }),
                  "device cuda:7");
  EXPECT_TRUE(scratch.is_empty());
  EXPECT_THROW(simulation::run_simulation({{20, 12}, 100, 1}, context), RunError);
  EXPECT_NE(exact::small_table_failure(*context.backends().front()), "");
  EXPECT_NE(simulation::trial_failure(*context.backends().front()), "");
}

TEST(Devices, AFaultyDeviceCostsOneUnit) {
  int bad_units = 0;
  int good_units = 0;
  Context context = context_with(troubled("cuda:1", true, 0, bad_units),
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

TEST(Devices, RanksDivideOnlyTheGpusThatTheyShare) {
  using Shares = std::vector<jobs::GpuUsers>;
  const jobs::GpuIds two{"a", "b"};
  const jobs::GpuIds four{"a", "b", "c", "d"};
  EXPECT_EQ(jobs::share_out_gpus({four}), (Shares{{1, 1, 1, 1}}));
  EXPECT_EQ(jobs::share_out_gpus({four, four}), (Shares{{1, 0, 1, 0}, {0, 1, 0, 1}}));
  EXPECT_EQ(jobs::share_out_gpus({two, {"c", "d"}}), (Shares{{1, 1}, {1, 1}}));
  EXPECT_EQ(jobs::share_out_gpus({two, two, two}), (Shares{{2, 0}, {0, 1}, {2, 0}}));
  EXPECT_EQ(jobs::share_out_gpus({two, {"a"}, {}}), (Shares{{0, 1}, {1}, {}}));
}

TEST(Devices, EveryGpuGetsARankAndEveryRankAGpu) {
  std::mt19937_64 random(1);
  for (int i = 0; i < cases(300); ++i) {
    std::vector<jobs::GpuIds> ranks(1 + random() % 6);
    for (jobs::GpuIds& ids : ranks) {
      for (const char* id : {"a", "b", "c", "d", "e"}) {
        if (random() % 2 == 0) ids.emplace_back(id);
      }
    }
    const std::vector<jobs::GpuUsers> shares = jobs::share_out_gpus(ranks);
    std::map<std::string, double> memory;  // The shares of a GPU's memory make one whole.
    for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
      bool works = false;
      for (std::size_t k = 0; k < ranks[rank].size(); ++k) {
        memory[ranks[rank][k]] += shares[rank].at(k) == 0 ? 0 : 1.0 / shares[rank][k];
        works = works || shares[rank][k] > 0;
      }
      EXPECT_EQ(works, !ranks[rank].empty());
    }
    for (const auto& [id, share] : memory) EXPECT_NEAR(share, 1, 1e-9);
  }
}

TEST_F(Gpu, AForkedChildSaysWhyItHasNone) {
  const pid_t child = ::fork();
  if (child == 0) {
    const std::string refusal = message_of<RunError>([] {
      exact_distribution({8, 4}, {.device = "cuda"});
    });
    const bool falls_back = exact_distribution({8, 4}).counts.front() == 1680;
    ::_exit(falls_back && refusal.find("forked") != std::string::npos ? 0 : 1);
  }
  int status = -1;
  ::waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace linprobe::testing
