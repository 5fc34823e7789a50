// Google Benchmark programs for the single CPU kernels, on one thread.
//
// `products` counts the 32 by 32-bit multiplications that a kernel needs: three for a modular
// product, and one for a term of a lazy sum. PeakModularProducts is the yardstick.
#include <benchmark/benchmark.h>

#include <cmath>

#include "core/scalar_lanes.hpp"
#include "core/tables/point_work.hpp"
#include "core/tables/prime_tables.hpp"
#include "core/tables/primes.hpp"
#include "cpu/buffer.hpp"
#include "cpu/cpu_backend.hpp"
#include "cpu/tables/crt.hpp"
#include "cpu/tables/table.hpp"
#include "cpu/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/tables/block_operations-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// Times independent products by a constant, in registers. Returns the multiplications of one pass.
double modular_products(benchmark::State& state) {
  constexpr int chains = Lanes::width == 16 ? 12 : 8;
  constexpr int rounds = 256;
  const Modulus modulus = Modulus::of(primes_for_bits(1).front());
  const Field field = Field::of(modulus);
  const Twiddle factor = modulus.twiddle(123'456'789);
  u32 words[chains * Lanes::width] = {1, 2, 3};
  while (state.KeepRunning()) {
    Word values[chains];
    LINPROBE_UNROLL
    for (int i = 0; i < chains; ++i) values[i] = Lanes::load(element(words, i));
    for (int round = 0; round < rounds; ++round) {
      LINPROBE_UNROLL
      for (int i = 0; i < chains; ++i) values[i] = field.scale_lazy(values[i], factor);
    }
    LINPROBE_UNROLL
    for (int i = 0; i < chains; ++i) Lanes::store(element(words, i), values[i]);
    benchmark::DoNotOptimize(words);
  }
  return 3.0 * chains * rounds * Lanes::width;
}

/// Times one operation on blocks, with the sizes of a table at n = 1000. Returns the
/// multiplications of one pass. Step 0 is transform(), step 1 is multiply() with four products,
/// step 2 is multiply_within(), and step 3 is solve().
double convolution_step(benchmark::State& state, int step) {
  constexpr int block = 64;
  constexpr int pairs_summed = 4;
  constexpr int levels = 7;  // A transform has 2 * block = 2^7 terms.
  constexpr double butterflies = levels * block;
  constexpr int slots = 9;
  const PrimeTables tables(make_table_shape({1001, 1000, true}, block), primes_for_bits(1).front());
  const PrimeView& view = tables.view();
  const StopFlag never{false};
  const BlockOperations<block> operations(view, never);
  const Buffer<u32> series(2 * block * Lanes::width);
  const Buffer<u32> spectra(2 * slots * 2 * block * Lanes::width);
  const u32* taps = element(series.data(), block);
  const Spectra windows{spectra.data(), slots};
  const Spectra data{element(spectra.data(), slots * 2 * block), slots - 1};
  while (state.KeepRunning()) {
    if (step == 0) operations.transform<Half::both>(series.data(), windows, 1);
    if (step == 1) operations.multiply(series.data(), windows, data, pairs_summed, 0, pairs_summed);
    if (step == 2) operations.multiply_within(series.data(), series.data(), taps, block);
    if (step == 3) operations.solve(series.data(), block, taps, view.weights);
  }
  // Reducing a sum takes two multiplications.
  const double products[]{3 * butterflies, 3 * butterflies + 2 * block * (pairs_summed + 2),
                          block * ((block + 1) / 2.0 + 2), block * ((block + 1) / 2.0 + 4)};
  return products[step] * Lanes::width;
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linprobe::kernels::cpu {

HWY_EXPORT(modular_products);
HWY_EXPORT(convolution_step);

namespace {

const StopFlag never{false};

void count(benchmark::State& state, const char* what, double for_each_pass) {
  state.counters[what] = {for_each_pass, benchmark::Counter::kIsIterationInvariantRate};
}

void PeakModularProducts(benchmark::State& state) {
  count(state, "products", HWY_DYNAMIC_DISPATCH(modular_products)(state));
}
void Transform(benchmark::State& state) {
  count(state, "products", HWY_DYNAMIC_DISPATCH(convolution_step)(state, 0));
}
void ProductsAndInverse(benchmark::State& state) {
  count(state, "products", HWY_DYNAMIC_DISPATCH(convolution_step)(state, 1));
}
void MultiplyWithinBlock(benchmark::State& state) {
  count(state, "products", HWY_DYNAMIC_DISPATCH(convolution_step)(state, 2));
}
void SolveBlock(benchmark::State& state) {
  count(state, "products", HWY_DYNAMIC_DISPATCH(convolution_step)(state, 3));
}

void WholePrime(benchmark::State& state) {
  const TableProblem problem{u64(state.range(0)), u32(state.range(1)), true};
  const TableShape shape = make_table_shape(problem, best_block(problem));
  std::vector<u32> residues(shape.problem.coefficients());
  while (state.KeepRunning()) table_residues(shape, primes_for_bits(1).front(), residues, 1, never);

  count(state, "points", double(shape.points()));
  count(state, "products", double(shape.points()) * point_work(shape).multiplications());
}

/// The second argument is the block, where 0 stands for a single matrix and -1 for the best.
void Crt(benchmark::State& state) {
  constexpr std::size_t numbers = 80;
  const auto count_of_primes = static_cast<std::size_t>(state.range(0));
  std::vector<u32> primes = primes_for_bits(30 * count_of_primes);
  primes.resize(count_of_primes);
  const bool is_best = state.range(1) < 0;
  const DecimalCrt crt = is_best ? DecimalCrt(primes) : DecimalCrt(primes, state.range(1));
  const std::vector<u32> residues(primes.size() * numbers, 12'345);
  std::vector<u32> limbs(crt.limbs() * numbers);
  while (state.KeepRunning()) crt.join(residues.data(), numbers, numbers, limbs.data());
  count(state, "numbers", numbers);
  if (is_best) count(state, "products", numbers * DecimalCrt::products(primes.size()));
}

void Trials(benchmark::State& state) {
  const TrialShape shape =
      make_trial_shape(state.range(0), state.range(1), 1, Insertion(state.range(2)));
  const u64 trials = 1 + (1 << 22) / shape.items;
  const auto backend = make_backend(1);
  while (state.KeepRunning()) backend->simulate(shape, 0, trials, never);
  count(state, "items", double(trials * shape.items));
}

BENCHMARK(PeakModularProducts);
BENCHMARK(Transform);
BENCHMARK(ProductsAndInverse);
BENCHMARK(MultiplyWithinBlock);
BENCHMARK(SolveBlock);
BENCHMARK(WholePrime)
    ->ArgNames({"m", "n"})
    ->Args({301, 300})
    ->Args({1000, 500})
    ->Args({1001, 1000});
BENCHMARK(Crt)->ArgNames({"primes", "block"})->Args({732, -1});
BENCHMARK(Crt)
    ->Name("CrtByBlock")
    ->ArgNames({"primes", "block"})
    ->ArgsProduct({{256, 333, 732, 1641, 3563, 8000}, {0, 64, 128, 256}});
BENCHMARK(Trials)
    ->ArgNames({"m", "n", "literal"})
    ->Args({1024, 921, 0})
    ->Args({1000, 900, 0})
    ->Args({1024, 921, 1})
    ->Args({1 << 24, 15'099'494, 0})
    ->Args({i64{1} << 50, 1'000'000, 0});

}  // namespace
}  // namespace linprobe::kernels::cpu

/// Takes Google Benchmark's options, and then optionally an instruction set.
int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc > 2 || (argc == 2 && !linprobe::kernels::cpu::use_instruction_set(argv[1]))) return 2;
  benchmark::RunSpecifiedBenchmarks();
}
#endif
