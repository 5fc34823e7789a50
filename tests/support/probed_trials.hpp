// Compares the trials of every back end with real probing of the same hashes.
#pragma once

#include <unordered_set>

#include "core/trials/counter.hpp"
#include "core/trials/literal.hpp"
#include "support/fixtures.hpp"

namespace linprobe::testing {

struct NeverStops {
  [[nodiscard]] static bool stopped() { return false; }
};

inline std::vector<u64> hashes_of(const kernels::TrialShape& shape, u64 trial) {
  std::vector<u64> leaf_items(shape.leaves());
  std::vector<u64> hashes(shape.items);
  kernels::scalar::draw_hashes(shape, trial, leaf_items.data(), hashes.data(), NeverStops{});
  return hashes;
}

/// Probes in a set of the occupied cells, which shares nothing with any engine and suits any m.
inline kernels::Runs probed_totals(const kernels::TrialShape& shape, u64 first, u64 count) {
  kernels::Counter totals;
  for (u64 trial = first; trial < first + count; ++trial) {
    std::unordered_set<u64> occupied;
    u64 total = 0;
    for (u64 cell : hashes_of(shape, trial)) {
      EXPECT_LT(cell, shape.cells);
      for (; !occupied.insert(cell).second; cell = (cell + 1) % shape.cells) ++total;
    }
    totals.add(total);
  }
  return totals.runs();
}

inline void expect_probed_totals(const kernels::TrialShape& shape, u64 first, u64 count) {
  const kernels::Runs expected = probed_totals(shape, first, count);
  on_every_backend([&](kernels::Backend& backend) {
    EXPECT_EQ(backend.simulate(shape, first, count, never).totals, expected)
        << shape.cells << " cells, " << shape.items << " items, " << shape.leaves() << " leaves";
  });
}

}  // namespace linprobe::testing
