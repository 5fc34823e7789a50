// Draws the Poisson counts of core/trials/counts.hpp in SIMD lanes. A first pass turns the bytes of
// whole vectors into counts, and only notes where the escapes are. They are about one cell in a
// hundred, so a second pass gathers them into full vectors.
#if defined(LINPROBE_DRAWN_COUNTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_DRAWN_COUNTS_INL
#undef LINPROBE_DRAWN_COUNTS_INL
#else
#define LINPROBE_DRAWN_COUNTS_INL
#endif

#include <bit>
#include <utility>
#include <vector>

#include "cpu/trials/cell_counts-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// This says which cells the stretches hold. The stretch of lane i starts at the cell
/// i * cells_per_lane of the leaf, in the trial `trial` + i * trials_per_lane.
struct StretchPlaces {
  u64 trial;
  u32 leaf = 0;
  u32 trials_per_lane = 0;
  u32 cells_per_lane = 0;  ///< This is a multiple of cells_per_call.

  [[nodiscard]] LINPROBE_KERNEL Word low_trials(Word lanes) const {
    return Lanes::plus(Lanes::splat(static_cast<u32>(trial)),
                       Lanes::low_product(lanes, Lanes::splat(trials_per_lane)));
  }
  [[nodiscard]] LINPROBE_KERNEL Word first_cells(Word lanes) const {
    return Lanes::low_product(lanes, Lanes::splat(cells_per_lane));
  }
};

class CountDrawer {
 public:
  CountDrawer(const TrialShape& shape, u64 most_length)
      : shape_(shape),
        marks_(shape.draws_counts ? round_up<u64>(most_length, cells_at_once) / 4 : 0),
        escapes_(marks_.size() + Lanes::width) {}

  /// Draws the count of every cell, and returns the sum of each stretch.
  LINPROBE_KERNEL Word draw(const CellCounts& counts, const StretchPlaces& places) {
    const Source source{shape_.seed, places.trial, places.leaf, Source::counting};
    u32 marked = draw_bytes(counts, source, places);
    // Each turn takes one escape from every vector that still has some. That needs no branch which
    // depends on a single vector.
    u32 waiting = 0;
    while (marked > 0) {
      if (waiting + marked > marks_.size())
        draw_escapes(counts, source, places, std::exchange(waiting, 0));
      u32 kept = 0;
      for (u32 i = 0; i < marked; ++i) {
        const auto [bits, first_index] = marks_[i];
        escapes_[waiting + i] = first_index + std::countr_zero(bits);
        marks_[kept] = {bits & (bits - 1), first_index};
        kept += (bits & (bits - 1)) != 0 ? 1 : 0;
      }
      waiting += std::exchange(marked, kept);
    }
    draw_escapes(counts, source, places, waiting);
    Word sums = Lanes::load(sums_);
    for (u32 cell = counts.length(); cell % cells_at_once != 0; ++cell)
      sums = Lanes::minus(sums, Lanes::plus(counts.surplus(cell), Lanes::splat(1)));
    return sums;
  }

 private:
  static constexpr u32 vector_bytes = 4 * Lanes::width;

  /// The set bits mark the escapes in the vector of counts that starts at this index.
  struct Marks {
    u64 bits;
    u32 first_index;
  };

  /// Gives each cell the count of its byte, where an escape gets most_direct_count for now. It
  /// returns the number of vectors that have escapes.
  HWY_NOINLINE u32 draw_bytes(const CellCounts& counts, const Source source,
                              const StretchPlaces& places) {
    Word last_bytes[CountLaw::most_direct_count + 1];
    LINPROBE_UNROLL
    for (u32 k = 0; k <= CountLaw::most_direct_count; ++k)
      last_bytes[k] = Lanes::splat(shape_.count_law.last_byte[k] * each_byte);
    const Word trials = places.low_trials(Lanes::ascending(0));
    Word call = Lanes::shift_right(places.first_cells(Lanes::ascending(0)),
                                   std::countr_zero(cells_per_call));
    Word sums = Lanes::splat(0);
    u8* const bytes = counts.bytes();
    Marks* next = marks_.data();
    const u32 end = counts.length() * Lanes::width;
    for (u32 index = 0; index < end;) {
      RandomWords random[calls_at_once]{};
      LINPROBE_UNROLL
      for (RandomWords& counter : random) {
        counter = source.counter(call, trials, 0);
        call = Lanes::plus(call, Lanes::splat(1));
      }
      philox_in_place(random, source.seed);
      Word byte_sums = Lanes::splat(0);
      LINPROBE_UNROLL
      for (u32 w = 0; w < 4 * calls_at_once; ++w, index += vector_bytes) {
        const Word drawn = Lanes::bytes_by_place(random[w / 4].word[w % 4]);
        Word found = Lanes::splat(0);
        LINPROBE_UNROLL
        for (u32 k = 0; k < CountLaw::most_direct_count; ++k)
          found = Lanes::count_bytes_above(found, drawn, last_bytes[k]);
        Lanes::store_bytes(bytes + index, Lanes::bytes_less_one(found));
        byte_sums = Lanes::plus(byte_sums, found);
        const u64 bits = Lanes::bytes_above(drawn, last_bytes[CountLaw::most_direct_count]);
        *next = {bits, index};
        next += bits != 0 ? 1 : 0;
      }
      sums = Lanes::plus(sums, sums_by_lane(byte_sums));
    }
    Lanes::store(sums_, sums);
    return static_cast<u32>(next - marks_.data());
  }

  /// Adds up the four bytes of each lane, in a vector that is arranged by place.
  LINPROBE_KERNEL static Word sums_by_lane(Word by_place) {
    HWY_ALIGN u8 bytes[vector_bytes];
    Lanes::store_bytes(bytes, by_place);
    Word sums = Lanes::load_bytes(bytes);
    LINPROBE_UNROLL
    for (u32 place = 1; place < 4; ++place)
      sums = Lanes::plus(sums, Lanes::load_bytes(bytes + place * Lanes::width));
    return sums;
  }

  /// Gives the first so many cells of `escapes_` their true counts.
  HWY_NOINLINE void draw_escapes(const CellCounts& counts, const Source source,
                                 const StretchPlaces places, u32 escapes) {
    u8* const bytes = counts.bytes();
    const u32* const indices = escapes_.data();
    for (u32 first = 0; first < escapes; first += Lanes::width) {
      const Word index = Lanes::load(indices + first);
      const Word lanes = Lanes::and_not(Lanes::splat(~(Lanes::width - 1U)), index);
      const Word cells =
          Lanes::plus(Lanes::shift_right(index, lane_bits), places.first_cells(lanes));
      u32 found[Lanes::width];
      Lanes::store(found, escaped_counts(source.at(cells, places.low_trials(lanes), escape_round)));
      for (u32 i = 0; i < lesser<u32>(Lanes::width, escapes - first); ++i) {
        const u32 at = indices[first + i];
        bytes[at] = static_cast<u8>(found[i] - 1);
        sums_[at % Lanes::width] += found[i] - CountLaw::most_direct_count;
      }
    }
  }

  /// This is scalar::escaped_count() in each lane. The bits are above a bound if their high word,
  /// raised by 1 where the low word is above the bound's, is above the bound's high word.
  [[nodiscard]] LINPROBE_KERNEL Word escaped_counts(const RandomWords& random) const {
    const Word high = Lanes::shift_right(random.word[0], 1);
    Word counts = Lanes::splat(0);
    for (const u64 bound : shape_.count_law.last_escape) {
      const Word low_above = Lanes::is_above(random.word[1], Lanes::splat(static_cast<u32>(bound)));
      const Word above = Lanes::is_above(Lanes::plus(high, low_above),
                                         Lanes::splat(static_cast<u32>(bound >> 32)));
      if (!Lanes::any_below(Lanes::splat(0), above)) break;
      counts = Lanes::plus(counts, above);
    }
    return counts;
  }

  const TrialShape& shape_;
  std::vector<Marks> marks_;
  std::vector<u32> escapes_;  ///< These are the indices of cells that wait for their counts.
  u32 sums_[Lanes::width] = {};
};

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
