// Runs the literal engine of core/trials/literal.hpp, with one thread for each trial.
#include "cuda/trials/recorder.cuh"

namespace linprobe::kernels::gpu {
namespace {

struct AtomicRecorder {
  const Figures& figures;
  u32 trial;

  __device__ static bool stopped() { return false; }
  __device__ void item(u64 displacement) const {
    if (displacement > 0) atomic_add(figures.items.counts + displacement, 1);
  }
  __device__ void cluster(u64 length) const { add_to(figures.clusters, length, 1); }
  __device__ void maxima(u64 displacement, u64 length) const {
    figures.largest[trial] = displacement;
    figures.longest[trial] = length;
  }
};

/// Asking for only one resident block keeps ptxas from spilling registers to fit more.
__global__ void __launch_bounds__(tuning::grid_threads, 1)
    literal_trials(const __grid_constant__ LiteralBatch arguments) {
  const Batch& batch = arguments.batch;
  const LiteralLayout& layout = arguments.layout;
  const u32 trial = thread_in_grid();
  if (trial >= batch.trials) return;
  const AtomicRecorder recorder{arguments.figures, trial};
  batch.displacements[trial] = scalar::literal_trial(
      batch.shape, layout, batch.first_trial + trial, arguments.slots + trial * layout.slots,
      arguments.wide_words + trial * layout.wide_words, recorder);
}

}  // namespace

void insert_literally(Stream& stream, const LiteralBatch& batch) {
  launch(stream, literal_trials, blocks_for(batch.batch.trials), tuning::grid_threads, 0, batch);
}

}  // namespace linprobe::kernels::gpu
