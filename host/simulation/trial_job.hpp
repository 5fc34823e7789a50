// Presents a simulation as a job, whose units are ranges of trials.
#pragma once

#include <linprobe/simulation.hpp>

#include "jobs/job.hpp"
#include "simulation/known_answers.hpp"

namespace linprobe::simulation {

std::string name_of(Engine engine);

class TrialJob final : public jobs::Job {
 public:
  /// The request must have its seed. Throws InputError if it is impossible or past a limit.
  explicit TrialJob(const SimulationRequest& request);

  static SimulationRequest request_of(const jobs::Identity& identity);

  /// A manifest records whether its job asked for a comparison, although that changes no part. This
  /// takes over the stored value, so that the identities agree.
  void adopt(const jobs::Identity& stored);

  [[nodiscard]] const SimulationRequest& request() const { return request_; }
  [[nodiscard]] const kernels::TrialShape& shape() const { return shape_; }
  /// Returns the cost of a trial, as a number of items of the fast engine.
  [[nodiscard]] double trial_work() const;
  /// Returns the memory of one worker that has so many threads.
  [[nodiscard]] double worker_bytes(int threads) const;
  /// Estimates how many bins the histograms of the details have together, after so many trials.
  [[nodiscard]] double detail_bins(double trials) const;

  [[nodiscard]] jobs::Identity identity() const override;
  [[nodiscard]] u64 units() const override { return units_; }
  [[nodiscard]] double weight(u64 unit) const override;
  [[nodiscard]] double modelled_rate() const override {
    return costs::simulated_items_per_second / trial_work();
  }
  [[nodiscard]] double measured_rate(const Backends& backends) const override;
  [[nodiscard]] double worker_bytes() const override { return worker_bytes(1); }
  [[nodiscard]] std::string reason_against_gpus() const override;
  void require_room(kernels::Backend& backend) const override { backend.require_room(shape_); }
  [[nodiscard]] std::string known_answer_failure(kernels::Backend& backend) const override;
  [[nodiscard]] jobs::Part compute(u64 unit, kernels::Backend& backend,
                                   const kernels::StopFlag& stop) const override;
  [[nodiscard]] bool is_sound(u64 unit, const jobs::Part& part) const override;

 private:
  /// Returns a request that gives this very job. Unlike request(), it names the engine that really
  /// runs.
  [[nodiscard]] SimulationRequest as_run() const;
  [[nodiscard]] u64 first_trial(u64 unit) const;

  SimulationRequest request_;
  kernels::TrialShape shape_{};
  u64 units_ = 1;
  bool stored_compare_ = request_.compare;
};

}  // namespace linprobe::simulation
