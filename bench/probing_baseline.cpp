// The baseline of the simulation ratios: a plain probing loop on one thread, with a byte for
// each cell and a fast generator (SplitMix64).
//
// Usage: probing_baseline M N TRIALS
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 4) {
    std::fputs("usage: probing_baseline M N TRIALS\n", stderr);
    return 2;
  }
  const std::uint64_t cells = std::strtoull(argv[1], nullptr, 10);
  const std::uint64_t items = std::min<std::uint64_t>(cells, std::strtoull(argv[2], nullptr, 10));
  const std::uint64_t trials = std::strtoull(argv[3], nullptr, 10);
  std::vector<std::uint8_t> table(cells);
  std::uint8_t* occupied = table.data();
  std::uint64_t state = 1;
  std::uint64_t total = 0;
  for (std::uint64_t trial = 0; trial < trials; ++trial) {
    std::fill(table.begin(), table.end(), 0);
    for (std::uint64_t item = 0; item < items; ++item) {
      std::uint64_t word = state += 0x9E3779B97F4A7C15;
      word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
      word = (word ^ word >> 27) * 0x94D049BB133111EB;
      auto cell = static_cast<std::uint64_t>(__uint128_t{word ^ word >> 31} * cells >> 64);
      for (; occupied[cell] != 0; ++total) {
        if (++cell == cells) cell = 0;
      }
      occupied[cell] = 1;
    }
  }
  std::printf("mean %.10g\n", static_cast<double>(total) / static_cast<double>(trials));
}
