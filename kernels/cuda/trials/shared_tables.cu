// A block fills a table of one dense leaf in its shared memory, under first come or last come.
#include "cuda/trials/recorder.cuh"
#include "cuda/trials/residents.cuh"

namespace linprobe::kernels::gpu {
namespace {

struct SharedTable {
  using Word = u32;
  using Cell = u32;
  u32 size;

  static u64 bytes(const TrialShape& shape) {
    return sizeof(u32) * shape.cells * (shape.insertion == Insertion::last_come ? 2 : 1);
  }
  __device__ u32 cells() const { return size; }
  __device__ static u32* claim(u32 cell) { return reinterpret_cast<u32*>(leaf_memory()) + cell; }
  __device__ static u32 at(u32 cell) { return *claim(cell); }
  __device__ u32& link(u32 cell) const { return *claim(size + cell); }
};

static_assert(tuning::most_shared_table_bytes / sizeof(u32) < 1 << 16, "half a word holds a time");

struct SharedArguments {
  DetailBatch batch;
  Tasks tasks;
};

template <int threads, class Visit>
__device__ void for_each_occupied(const SharedTable& table, Visit visit) {
  synchronize_block<threads>();
#pragma unroll 1
  for (u32 cell = threadIdx.x; cell < table.size; cell += threads) {
    if (SharedTable::at(cell) != 0) visit(cell);
  }
}

template <int threads>
__global__ void __launch_bounds__(threads)
    shared_tables(const __grid_constant__ SharedArguments arguments) {
  const Batch& batch = arguments.batch.leaves.batch;
  const SharedTable table{static_cast<u32>(batch.shape.cells)};
  auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(batch.shape, 0, 0);
  BlockRecorder<threads> recorder(arguments.batch.figures);
#pragma unroll 1
  for (u32 trial = arguments.tasks.first + blockIdx.x; trial < arguments.tasks.end;
       trial += gridDim.x) {
    synchronize_block<threads>();
#pragma unroll 1
    for (u32 cell = threadIdx.x; cell < table.size; cell += threads) *SharedTable::claim(cell) = 0;
    synchronize_block<threads>();
    hasher.source.trial = batch.first_trial + trial;
    for_each_arrival(hasher, static_cast<u32>(batch.shape.items), threads,
                     [&](u32 item, u32 home) { insert(table, home, newcomer<u32>(item)); });
    if (batch.shape.insertion == Insertion::last_come) {
      for_each_occupied<threads>(table, [&](u32 cell) { link_to_later(table, cell); });
      for_each_occupied<threads>(
          table, [&](u32 cell) { recorder.item(last_come_displacement(table, cell)); });
    } else {
      for_each_occupied<threads>(
          table, [&](u32 cell) { recorder.item(displacement_of(SharedTable::at(cell))); });
    }
    recorder.finish(trial);
  }
  recorder.flush();
}

}  // namespace

bool fits_shared_memory(const TrialShape& shape) {
  return !shape.sparse && shape.leaves() == 1 &&
         SharedTable::bytes(shape) <= tuning::most_shared_table_bytes;
}

void fill_shared_tables(Stream& stream, const DetailBatch& batch, const DeviceLimits& limits) {
  const Batch& trials = batch.leaves.batch;
  const u64 bytes = SharedTable::bytes(trials.shape);
  const SharedArguments arguments{batch, {}};
  constexpr int many = tuning::table_threads;
  if (bytes <= limits.tuning.warp_leaf_bytes) {
    launch_tasks(stream, shared_tables<warp_threads>, trials.trials, warp_threads, bytes, arguments,
                 limits);
  } else {
    launch_tasks(stream, shared_tables<many>, trials.trials, many, bytes, arguments, limits);
  }
}

}  // namespace linprobe::kernels::gpu
