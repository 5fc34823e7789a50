// Says which random bits each cell takes in the engine `counts`, and draws one cell at a time.
//
// Cell i of a leaf takes byte i mod 16 of call i / 16, in round 0. The bytes are numbered from the
// low byte of the first word. If that byte is an escape, the cell also takes call i in round 1. The
// missing items are the first items of the leaf in hashes.hpp.
#pragma once

#include "core/trials/hashes.hpp"

namespace linprobe::kernels {

inline constexpr u32 cells_per_call = 16;
inline constexpr u32 escape_round = 1;

namespace scalar {

/// Returns the count of a cell whose byte is an escape. Its 63 bits are the top 31 of the call's
/// first word, followed by the second word.
LINPROBE_KERNEL u32 escaped_count(const CountLaw& law, const Source& source, u32 cell) {
  const RandomWords random = source.calls(cell, escape_round);
  const u64 bits = Lanes::wide({random.word[1], random.word[0] >> 1});
  u32 count = 0;
  while (count < CountLaw::most_count && bits > law.last_escape[count]) ++count;
  return count;
}

/// Lists the cells of a leaf in `homes`, each as often as its count says, and returns the length of
/// that list. It returns 0 if the counts add up to more than `items`. This is the plain form of
/// what the kernels do, and their oracle.
LINPROBE_KERNEL u64 list_counted_items(const TrialShape& shape, u64 trial, u64 leaf, u64 items,
                                       u64* homes) {
  const CountLaw& law = shape.count_law;
  const Source source{shape.seed, trial, static_cast<u32>(leaf), Source::counting};
  u64 listed = 0;
  for (u32 cell = 0; cell < shape.cells_in(leaf, 1); ++cell) {
    const u32 word = pick(source.calls(cell / cells_per_call, 0), cell % cells_per_call / 4);
    const u32 byte = word >> 8 * (cell % 4) & 0xFF;
    const u32 count =
        law.is_escape(byte) ? escaped_count(law, source, cell) : law.count_of_byte(byte);
    if (listed + count > items) return 0;
    for (u32 i = 0; i < count; ++i) homes[listed++] = (leaf << shape.leaf_bits) + cell;
  }
  return listed;
}

}  // namespace scalar
}  // namespace linprobe::kernels
