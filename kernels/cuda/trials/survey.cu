// A second scan of each dense leaf, with its true carry, finds the clusters and the displacements
// under Robin Hood. For each t >= 1, as many items have the displacement t under that policy as
// cells have the carry t.
#include <cub/block/block_scan.cuh>

#include "cuda/trials/dense_leaf.cuh"
#include "cuda/trials/recorder.cuh"

namespace linprobe::kernels::gpu {
namespace {

/// A Tail counts the occupied cells at the end of a stretch, as ClusterEnds::tail does.
struct Tail {
  u32 length;
  u32 has_empty;
};

struct JoinTails {
  __device__ Tail operator()(Tail first, Tail second) const {
    return second.has_empty != 0 ? second : Tail{first.length + second.length, first.has_empty};
  }
};

/// Records the carries of a thread's stretch, and the clusters inside it.
template <int threads>
struct StretchSurvey {
  BlockRecorder<threads>& recorder;
  bool counts_carries;
  i32 carry;
  u32 head = 0;
  Tail tail{0, 0};

  __device__ void append(const u32 (&words)[4]) {
#pragma unroll
    for (int i = 0; i < 16; ++i) {
      // Flipping the top bit of a byte takes off its bias, and leaves a signed byte.
      const auto surpluses = static_cast<i32>(words[i / 4] ^ 0x80808080);
      const i32 surplus = __dp4a(surpluses, 1 << 8 * (i % 4), carry);
      carry = max(surplus, 0);
      if (counts_carries) recorder.item(carry);
      if (surplus < 0 && tail.has_empty != 0) recorder.cluster(tail.length);
      head = tail.has_empty != 0 ? head : tail.length;
      tail = surplus < 0 ? Tail{0, 1} : Tail{tail.length + 1, tail.has_empty};
    }
  }
};

template <int threads>
class SurveyedLeaf : DenseLeaf<threads> {
 public:
  __device__ SurveyedLeaf(const TrialShape& shape, u32 leaf) : DenseLeaf<threads>(shape, leaf) {}

  __device__ void survey(const LeafBatch& all, u32 entry, BlockRecorder<threads>& recorder,
                         ClusterEnds& ends) {
    const u32 trial = entry / all.leaves;
    const ShortMap whole =
        this->count_and_scan(all.batch.first_trial + trial,
                             static_cast<u32>(all.items_in(trial, entry % all.leaves, 1)));
    const i64 into_leaf = all.leaves == 1 ? whole.carry_out : all.records[entry].carry;
    const auto carry =
        static_cast<i32>(CarryMap{this->before_.drift, this->before_.carry_out}(into_leaf));
    auto own = this->scanned(StretchSurvey<threads>{
        recorder, all.batch.shape.insertion == Insertion::robin_hood, carry});
    if (this->first_ < this->end_ && this->end_ == this->vectors_) {
      own.tail.length -= this->padding();
      if (own.counts_carries) recorder.item(own.carry, -static_cast<i32>(this->padding()));
    }
    using Scan = cub::BlockScan<Tail, threads, cub::BLOCK_SCAN_WARP_SCANS>;
    __shared__ typename Scan::TempStorage storage;
    Tail before;
    Tail last;
    Scan(storage).ExclusiveScan(own.tail, before, Tail{0, 0}, JoinTails{}, last);
    if (own.tail.has_empty != 0 && before.has_empty != 0)
      recorder.cluster(before.length + own.head);
    if (own.tail.has_empty != 0 && before.has_empty == 0) ends.head = before.length + own.head;
    if (threadIdx.x != 0) return;
    ends.tail = last.length;
    ends.has_empty = last.has_empty != 0;
  }
};

struct SurveyArguments {
  DetailBatch batch;
  ClusterEnds* ends;
  Tasks tasks;
};

template <int threads>
__global__ void __launch_bounds__(threads, tuning::least_recording_blocks)
    surveyed_leaves(const __grid_constant__ SurveyArguments arguments) {
  const LeafBatch& all = arguments.batch.leaves;
  BlockRecorder<threads> recorder(arguments.batch.figures);
#pragma unroll 1
  for (u32 entry = arguments.tasks.first + blockIdx.x; entry < arguments.tasks.end;
       entry += gridDim.x) {
    SurveyedLeaf<threads>(all.batch.shape, entry % all.leaves)
        .survey(all, entry, recorder, arguments.ends[entry]);
    recorder.finish(entry / all.leaves);
  }
  recorder.flush();
}

/// Each leaf has a thread, which records the cluster that ends at the leaf's first empty cell.
__global__ void __launch_bounds__(tuning::grid_threads)
    joined_leaves(const __grid_constant__ SurveyArguments arguments) {
  const LeafBatch& all = arguments.batch.leaves;
  const u32 trial = thread_in_grid() / all.leaves;
  if (trial >= all.batch.trials) return;
  const ClusterEnds* ends = arguments.ends + trial * all.leaves;
  u32 leaf = thread_in_grid() % all.leaves;
  const TrialShape& shape = all.batch.shape;
  u64 length = leaf == 0 && shape.is_full() ? shape.cells : 0;
  if (ends[leaf].has_empty) {
    length = ends[leaf].head;
    do {
      leaf = (leaf == 0 ? all.leaves : leaf) - 1;
      length += ends[leaf].tail;
    } while (!ends[leaf].has_empty);
  }
  if (length == 0) return;
  add_to(arguments.batch.figures.clusters, length, 1);
  atomic_max(arguments.batch.figures.longest + trial, length);
}

}  // namespace

void survey_leaves(Stream& stream, const DetailBatch& batch, ClusterEnds* ends,
                   const DeviceLimits& limits) {
  const Batch& trials = batch.leaves.batch;
  const u64 entries = u64{trials.trials} * batch.leaves.leaves;
  const u64 bytes = DenseLeaf<warp_threads>::shared_bytes(trials.shape);
  const SurveyArguments arguments{batch, ends, {}};
  constexpr int many = tuning::dense_leaf_threads;
  if (bytes + 2 * sizeof(u32) * tuning::shared_figure_bins <= limits.tuning.warp_leaf_bytes) {
    launch_tasks(stream, surveyed_leaves<warp_threads>, entries, warp_threads, bytes, arguments,
                 limits);
  } else {
    launch_tasks(stream, surveyed_leaves<many>, entries, many, bytes, arguments, limits);
  }
  launch(stream, joined_leaves, blocks_for(entries), tuning::grid_threads, 0, arguments);
}

}  // namespace linprobe::kernels::gpu
