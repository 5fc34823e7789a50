// Computes one level of the tree that shares out a trial's items (core/trials/sampling-inl.hpp).
// Many threads share a large node, and each adds its count to the items before the node's right
// child.
#include "cuda/launch.cuh"
#include "cuda/trials/kernels.hpp"

namespace linprobe::kernels::gpu {
namespace {

/// A launch takes `count` nodes of one level from `first_node` on, in every trial.
struct Nodes {
  LeafBatch leaves;
  u32 span;  ///< A left child has so many leaves.
  u32 first_node;
  u32 count;
  u32 parts;  ///< So many threads share each node.
};

__global__ void __launch_bounds__(tuning::grid_threads)
    split_nodes(const __grid_constant__ Nodes nodes) {
  const LeafBatch& all = nodes.leaves;
  const u32 part = thread_in_grid() % nodes.parts;
  const u32 node = thread_in_grid() / nodes.parts;
  const u32 trial = node / nodes.count;
  if (trial >= all.batch.trials) return;
  const u32 first = (nodes.first_node + node % nodes.count) * 2 * nodes.span;
  const auto split =
      scalar::Split::at(all.batch.shape, all.batch.first_trial + trial, first, nodes.span);
  const u64 left = split.count_left(all.items_in(trial, first, 2 * nodes.span), part, nodes.parts);
  u64* before = all.items_before + u64{trial} * all.leaves + first;
  atomic_add(before + nodes.span, part == 0 ? *before + left : left);
}

}  // namespace

/// Only the last node of a level can have unequal children. It takes about a dozen rounds of random
/// bits where the others take one, so it gets a launch of its own.
void split_items(Stream& stream, const LeafBatch& batch) {
  const TrialShape& shape = batch.batch.shape;
  const auto split = [&](u64 span, u64 first_node, u64 count, u64 items_per_thread) {
    if (count == 0) return;
    const u64 node_items =
        u128{shape.items} * shape.cells_in(first_node * 2 * span, 2 * span) / shape.cells;
    const u64 parts = 1 + node_items / items_per_thread;
    launch(stream, split_nodes, blocks_for(batch.batch.trials * count * parts),
           tuning::grid_threads, 0,
           Nodes{batch, u32(span), u32(first_node), u32(count), u32(parts)});
  };
  for (u64 span = shape.top_span(); span > 0; span /= 2) {
    const u64 even = shape.cells / (2 * span << shape.leaf_bits);
    split(span, 0, even, tuning::even_split_items);
    split(span, even, shape.splits(span) - even, tuning::uneven_split_items);
  }
}

}  // namespace linprobe::kernels::gpu
