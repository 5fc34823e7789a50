// Simulated trials on a device, in batches that fit its memory.

/// The map of a trial's leaves up to some leaf. The scan starts afresh at each trial's first.
struct TrialPrefix {
  CarryMap map;
  bool has_first;
};

struct JoinPrefixes {
  LINPROBE_ANYWHERE TrialPrefix operator()(const TrialPrefix& a, const TrialPrefix& b) const {
    return b.has_first ? b : TrialPrefix{a.map.then(b.map), a.has_first};
  }
};

struct Larger {
  LINPROBE_ANYWHERE u64 operator()(u64 a, u64 b) const { return greater(a, b); }
};

/// Arrays have an entry for each leaf of each trial, except `displacements`.
struct Batch {
  static constexpr u64 bytes_per_leaf = 3 * sizeof(u64) + sizeof(TrialPrefix);
  TrialShape shape;
  u64 first_trial;
  u64* items;
  u64* guesses;
  u64* steps;
  TrialPrefix* prefixes;
  u64* displacements;
  u32* overflows;
};

/// A thread adds its share of a node's left items into the entry of the right child.
struct CountLeft {
  Batch batch;
  u64 span;
  u64 parts;

  LINPROBE_KERNEL void operator()(u64 task) const {
    const u64 splits = batch.shape.splits(span);
    const u64 trial = task / parts / splits;
    const u64 first = task / parts % splits * 2 * span;
    u64* items = batch.items + trial * batch.shape.leaves() + first;
    const auto split = scalar::Split::at(batch.shape, batch.first_trial + trial, first, span);
    atomic_add(items + span,
               split.count_left(span == batch.shape.top_span() ? batch.shape.items : *items,
                                task % parts, parts));
  }
};

struct ShareItems {
  Batch batch;
  u64 span;

  LINPROBE_KERNEL void operator()(u64 node) const {
    const u64 splits = batch.shape.splits(span);
    u64* items = batch.items + node / splits * batch.shape.leaves() + node % splits * 2 * span;
    const u64 all = span == batch.shape.top_span() ? batch.shape.items : items[0];
    items[0] = items[span];
    items[span] = all - items[0];
  }
};

/// First each block sums a few leaves in a row, with the carry among them as its guess. After
/// the scan, each block settles one leaf, and draws it again only if the guess was wrong.
template <class Leaf>
struct LeafKernel {
  static constexpr int threads = leaf_threads;
  Batch batch;
  bool settling;

  LINPROBE_KERNEL void operator()(LeafBlock& block) const {
    const u64 leaves = batch.shape.leaves();
    const u64 in_a_row = settling ? 1 : tuning::leaves_per_block;
    const auto blocks_per_trial = static_cast<u32>(divide_up(leaves, in_a_row));
    const u64 trial = block.index() / blocks_per_trial;
    const u64 first = block.index() % blocks_per_trial * in_a_row;
    const u64 base = trial * leaves;
    i64 carry = 0;
    if (settling) {
      carry = batch.prefixes[base + leaves - 1].map.floor;  // It wraps around.
      if (first > 0) carry = batch.prefixes[base + first - 1].map(carry);
      if (static_cast<u64>(carry) == batch.guesses[base + first]) {
        return as_leader(
            block, [&] { atomic_add(batch.displacements + trial, batch.steps[base + first]); });
      }
    }
    for (u64 i = first; i < lesser(first + in_a_row, leaves); ++i) {
      const u64 items = leaves == 1 ? batch.shape.items : batch.items[base + i];
      Leaf leaf;
      const bool fits = leaf.load(block, batch.shape, batch.first_trial + trial, i, items);
      const u64 steps = leaf.steps(block, leaves == 1 ? leaf.floor : carry);
      const CarryMap map{static_cast<i64>(items - batch.shape.cells_in(i, 1)), leaf.floor};
      as_leader(block, [&] {
        if (!fits) atomic_add(batch.overflows, 1U);
        if (settling || leaves == 1) return atomic_add(batch.displacements + trial, steps);
        batch.guesses[base + i] = carry;
        batch.steps[base + i] = steps;
        batch.prefixes[base + i] = {map, i == 0};
      });
      carry = map(carry);
    }
  }

 private:
  template <class Step>
  LINPROBE_KERNEL static void as_leader(LeafBlock& block, Step step) {
    block.phase([&](int t) {
      if (t == 0) step();
    });
  }
};

/// Each of the three histograms has an entry for every value from 0 to n.
struct AtomicRecorder {
  u64* counts;
  u64 values;

  LINPROBE_KERNEL static bool stopped() { return false; }
  LINPROBE_KERNEL void item(u64 displacement) const { atomic_add(counts + displacement, u64{1}); }
  LINPROBE_KERNEL void largest(u64 displacement) const { item(values + displacement); }
  LINPROBE_KERNEL void cluster(u64 length) const { item(2 * values + length); }
};

struct LiteralTrials {
  TrialShape shape;
  LiteralLayout layout;
  u64 first_trial;
  u32* slots;
  u64* wide_words;
  AtomicRecorder recorder;
  u64* displacements;

  LINPROBE_KERNEL void operator()(u64 i) const {
    displacements[i] =
        scalar::literal_trial(shape, layout, first_trial + i, slots + i * layout.slots,
                              wide_words + i * layout.wide_words, recorder);
  }
};

class TrialPipeline {
 public:
  TrialCounts run(Stream& stream, const DeviceLimits& limits, const TrialShape& shape, u64 first,
                  u64 count, const StopFlag& stop) {
    const bool literal = shape.insertion != Insertion::none;
    const u64 values = literal ? shape.items + 1 : 0;
    const u64 fixed_bytes = 3 * sizeof(u64) * values + sizeof(u32) * tuning::most_histogram_bins;
    const u64 trial_bytes =
        sizeof(u64) + (literal              ? LiteralLayout(shape).bytes()
                       : shape.leaves() > 1 ? Batch::bytes_per_leaf * shape.leaves()
                                            : 0);
    require_device_memory(fixed_bytes + trial_bytes, limits);
    const u64 batch = lesser(
        lesser((limits.free_bytes - fixed_bytes) / trial_bytes, tuning::most_trials_per_batch),
        1 + tuning::items_per_batch / (shape.items + 1));
    const AtomicRecorder recorder{figures_.zeroed(stream, 3 * values), values};
    TrialCounts counts;
    for (u64 done = 0; done < count; done += batch) {
      throw_if_stopped(stop);
      const u64 trials = lesser(batch, count - done);
      u64* displacements = displacements_.zeroed(stream, trials);
      if (literal) {
        const LiteralLayout layout(shape);
        for_each(
            stream, trials,
            LiteralTrials{shape, layout, first + done, slots_.reserve(trials * layout.slots),
                          items_.reserve(trials * layout.wide_words), recorder, displacements});
      } else {
        count_and_scan(stream, shape, first + done, trials, displacements);
      }
      merge_into(counts.totals, histogram(stream, displacements, trials));
    }
    counts.items = runs_of(downloaded(stream, recorder.counts, values));
    counts.largest = runs_of(downloaded(stream, recorder.counts + values, values));
    counts.clusters = runs_of(downloaded(stream, recorder.counts + 2 * values, values));
    return counts;
  }

 private:
  void count_and_scan(Stream& stream, const TrialShape& shape, u64 first, u64 trials,
                      u64* displacements) {
    if (TinyTables::suits(shape)) {
      return stream.launch(TinyTables{shape, first, trials, displacements},
                           divide_up<u64>(trials, leaf_threads), TinyTables::shared_bytes(shape));
    }
    const u64 records = shape.leaves() == 1 ? 0 : trials * shape.leaves();
    const Batch batch{shape,
                      first,
                      items_.zeroed(stream, records),
                      guesses_.reserve(records),
                      steps_.reserve(records),
                      prefixes_.reserve(records),
                      displacements,
                      overflows_.zeroed(stream, 1)};
    for (u64 span = shape.top_span(); span > 0; span /= 2) {
      const u64 splits = shape.splits(span);
      const u64 parts = 1 + shape.items / splits / tuning::split_items_per_thread;
      for_each(stream, trials * splits * parts, CountLeft{batch, span, parts});
      for_each(stream, trials * splits, ShareItems{batch, span});
    }
    using SmallLeaf = SparseLeaf<2>;
    if (!shape.sparse) {
      sum_leaves<DenseLeaf>(stream, batch, trials);
    } else if (shape.items <= SmallLeaf::capacity) {
      sum_leaves<SmallLeaf>(stream, batch, trials);
    } else {
      sum_leaves<SparseLeaf<sparse_leaf_capacity / leaf_threads>>(stream, batch, trials);
    }
    if (downloaded(stream, batch.overflows, 1).front() != 0) throw_leaf_overflow();
  }

  template <class Leaf>
  static void sum_leaves(Stream& stream, const Batch& batch, u64 trials) {
    const u64 leaves = batch.shape.leaves();
    const u64 shared_bytes = Leaf::shared_bytes(batch.shape);
    stream.launch(LeafKernel<Leaf>{batch, false},
                  trials * divide_up(leaves, tuning::leaves_per_block), shared_bytes);
    if (leaves == 1) return;
    thrust::inclusive_scan(stream.policy(), batch.prefixes, batch.prefixes + trials * leaves,
                           batch.prefixes, JoinPrefixes{});
    stream.launch(LeafKernel<Leaf>{batch, true}, trials * leaves, shared_bytes);
  }

  /// Large displacements come from slow trials, so there are few, and the host can sort them.
  Runs histogram(Stream& stream, const u64* displacements, u64 trials) {
    const u64 bins = 1 + thrust::reduce(stream.policy(), displacements, displacements + trials,
                                        u64{0}, Larger{});
    if (bins <= lesser(tuning::most_histogram_bins, 4 * trials)) {
      u32* counts = bins_.reserve(tuning::most_histogram_bins);
      stream.histogram(displacements, static_cast<int>(trials), counts, static_cast<int>(bins));
      return runs_of(downloaded(stream, counts, bins));
    }
    Counter counter;
    for (const u64 displacement : downloaded(stream, displacements, trials))
      counter.add(displacement);
    return counter.runs();
  }

  DeviceArray<u64> displacements_;
  DeviceArray<u64> items_;
  DeviceArray<u64> guesses_;
  DeviceArray<u64> steps_;
  DeviceArray<TrialPrefix> prefixes_;
  DeviceArray<u32> overflows_;
  DeviceArray<u32> bins_;
  DeviceArray<u32> slots_;
  DeviceArray<u64> figures_;
};
