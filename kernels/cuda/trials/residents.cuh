// Many threads insert into one table at once, and it ends up as if they had taken turns.
//
// A resident is a word with the inverted bits of its time in the upper half, and its displacement
// plus one in the lower. Of two items, the one with the greater word keeps a cell, and the other
// moves on. That gives the table of first come whatever the order of the threads, and if all times
// are equal it gives that of Robin Hood.
//
// A Table has the types Word and Cell, and the functions cells(), at(cell), link(cell) and
// claim(cell). The last returns the address of the cell's word, for an atomic update.
#pragma once

#include "core/trials/hashes.hpp"
#include "cuda/launch.cuh"

namespace linprobe::kernels::gpu {

template <class Word>
inline constexpr int half_bits = 4 * sizeof(Word);

template <class Word>
__device__ Word newcomer(u32 time) {
  return ~static_cast<Word>(time) << half_bits<Word> | 1;
}

template <class Word>
__device__ u32 displacement_of(Word resident) {
  return static_cast<u32>(resident << half_bits<Word> >> half_bits<Word>) - 1;
}

template <class Table>
__device__ typename Table::Cell after(const Table& table, typename Table::Cell cell, u32 steps) {
  return cell + steps - (cell + steps >= table.cells() ? table.cells() : 0);
}

/// Calls visit(item, home) for this thread's share of a leaf. The loop stays rolled, as `visit` is
/// long.
template <class Hasher, class Visit>
__device__ void for_each_arrival(const Hasher& hasher, u32 items, u32 threads, Visit visit) {
#pragma unroll 1
  for (u32 call = threadIdx.x; call * hasher.items_per_call < items; call += threads) {
    const scalar::RandomWords words = hasher.source.calls(call, 0);
    const u32 end = min((call + 1) * hasher.items_per_call, items);
#pragma unroll 1
    for (u32 item = call * hasher.items_per_call; item < end; ++item)
      visit(item, hasher.hash(item, words));
  }
}

template <class Table>
__device__ void insert(const Table& table, typename Table::Cell cell, typename Table::Word moving) {
#pragma unroll 1
  for (;; cell = after(table, cell, 1)) {
    const typename Table::Word resident = atomicMax(table.claim(cell), moving);
    if (resident == 0) return;
    moving = min(resident, moving) + 1;
  }
}

/// Links an occupied cell to the next cell of its cluster whose item came no earlier. The link is
/// the distance to that cell, or 0 if there is none.
template <class Table>
__device__ void link_to_later(const Table& table, typename Table::Cell start) {
  constexpr int bits = half_bits<typename Table::Word>;
  const auto earliness = table.at(start) >> bits;
  u32 steps = 0;
  auto cell = start;
  typename Table::Word resident;
  do {
    cell = after(table, cell, 1);
    resident = table.at(cell);
    ++steps;
  } while (resident >> bits > earliness);
  table.link(start) = resident == 0 || cell == start ? 0 : steps;
}

/// Returns the displacement under last come of the item that first come put in this cell. The item
/// starts at its home, and a later item pushes it on if, under first come, that later item passed
/// the place where it then is. All such items are in the chain of linked cells, in the order of
/// their arrival.
template <class Table>
__device__ u32 last_come_displacement(const Table& table, typename Table::Cell cell) {
  typename Table::Cell from_home = displacement_of(table.at(cell));
  u32 pushes = 0;
#pragma unroll 1
  for (u32 steps = table.link(cell); steps != 0 && (from_home += steps) < table.cells();
       steps = table.link(cell)) {
    cell = after(table, cell, steps);
    if (from_home <= typename Table::Cell{pushes} + displacement_of(table.at(cell))) ++pushes;
  }
  return pushes;
}

}  // namespace linprobe::kernels::gpu
