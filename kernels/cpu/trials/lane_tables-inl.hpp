// Runs one trial of a small dense table in each SIMD lane.
#if defined(LINPROBE_LANE_TABLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LANE_TABLES_INL
#undef LINPROBE_LANE_TABLES_INL
#else
#define LINPROBE_LANE_TABLES_INL
#endif

#include <iterator>
#include <utility>

#include "core/trials/counter.hpp"
#include "cpu/trials/drawn_counts-inl.hpp"
#include "cpu/trials/hashed_items-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// LaneTables runs a table of a single leaf in each lane. The lanes take consecutive trials from
/// `first`, which must be a multiple of their number.
class LaneTables {
 public:
  explicit LaneTables(const TrialShape& shape)
      : shape_(shape), counts_(shape.cells, shape.bucket), drawer_(shape, shape.cells) {
    counts_.set_length(static_cast<u32>(shape.cells));
  }

  HWY_NOINLINE void run(u64 first, u32* displacements) {
    shape_.draws_counts ? draw_counts(first) : hash_all_items(first);
    Word wrapped;
    Word counted;
    counts_.scan(wrapped, counted);
    if (Lanes::any_below(counted, Lanes::splat(static_cast<u32>(shape_.items))))
      throw_leaf_overflow();
    Lanes::store(displacements, counts_.sum_of_carries(wrapped));
  }

 private:
  HWY_NOINLINE void hash_all_items(u64 first) {
    const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape_, first, 0);
    const Source source{shape_.seed, first, 0, Source::hashes};
    const auto items = static_cast<u32>(shape_.items);
    counts_.clear();
    HWY_ALIGN u32 indices[index_batch];
    for (u32 item = 0, call = 0; item < items;) {
      const u32 batch = lesser<u32>(items - item, index_batch / Lanes::width);
      for (u32 done = 0; done < batch; done += hasher.items_per_call) {
        for_each_cell(
            source.trials(call++), hasher,
            [&](u32 lane, u32 i) { return hash_alone(shape_, first + lane, 0, item + done + i); },
            [&](u32 i, Word cells) {
              Lanes::store(indices + (done + i) * Lanes::width, index_of(cells));
            });
      }
      counts_.add(indices, u64{batch} * Lanes::width);
      item += batch;
    }
  }

  HWY_NOINLINE void draw_counts(u64 first) {
    const auto items = static_cast<u32>(shape_.items);
    const Word drawn = drawer_.draw(counts_, {.trial = first, .trials_per_lane = 1});
    u32 sums[Lanes::width];
    Lanes::store(sums, drawn);
    for (u32 lane = 0; lane < Lanes::width; ++lane) {
      if (sums[lane] > items) hash_anew(first, lane);
    }
    hash_missing_items(first, Lanes::positive_part(Lanes::minus(Lanes::splat(items), drawn)));
  }

  /// Drops the counts of one lane, and hashes all its items.
  HWY_NOINLINE void hash_anew(u64 first, u32 lane) {
    for (u32 cell = 0; cell < counts_.length(); ++cell)
      counts_.bytes()[cell * Lanes::width + lane] = counts_.empty_byte();
    ItemCounter counter(shape_, 0, counts_);
    counter.count(first + lane, static_cast<u32>(shape_.items), [&](Word cells) {
      return Lanes::plus(Lanes::shift_left(cells, lane_bits), Lanes::splat(lane));
    });
    counter.flush();
  }

  /// Each lane hashes its first `missing` items. A lane that is done draws on, but marks no item.
  HWY_NOINLINE void hash_missing_items(u64 first, Word missing) {
    const auto hasher = scalar::leaf_hasher<scalar::DenseHasher>(shape_, first, 0);
    const Source source{shape_.seed, first, 0, Source::hashes};
    constexpr u32 most_per_turn =
        calls_at_once * scalar::DenseHasher::most_items_per_call * Lanes::width;
    constexpr u32 turns_in_buffer = 8;
    HWY_ALIGN u32 indices[most_per_turn * turns_in_buffer];
    u32 waiting = 0;
    for (u32 call = 0, item = 0; Lanes::any_below(Lanes::splat(item), missing);) {
      if (waiting + most_per_turn > std::size(indices))
        counts_.add(indices, std::exchange(waiting, 0));
      RandomWords random[calls_at_once]{};
      LINPROBE_UNROLL
      for (RandomWords& counter : random)
        counter =
            source.counter(Lanes::splat(call++), Lanes::ascending(static_cast<u32>(first)), 0);
      philox_in_place(random, source.seed);
      LINPROBE_UNROLL
      for (const RandomWords& words : random) {
        const Word left = Lanes::positive_part(Lanes::minus(missing, Lanes::splat(item)));
        for_each_cell(
            words, hasher,
            [&](u32 lane, u32 i) { return hash_alone(shape_, first + lane, 0, item + i); },
            [&](u32 i, Word cells) {
              waiting +=
                  Lanes::store_marked(indices + waiting, index_of(cells), left, Lanes::splat(i));
            });
        item += hasher.items_per_call;
      }
    }
    counts_.add(indices, waiting);
  }

  LINPROBE_KERNEL static Word index_of(Word cells) {
    return Lanes::plus(Lanes::shift_left(cells, lane_bits), Lanes::ascending(0));
  }

  const TrialShape& shape_;
  CellCounts counts_;
  CountDrawer drawer_;
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
