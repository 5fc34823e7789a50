// Tests the tables modulo one prime on every back end, against the literal recurrence (2.1).
#include "cpu/tables/table.hpp"

#include <flint/ulong_extras.h>

#include <random>

#include "core/tables/primes.hpp"
#include "exact/known_answers.hpp"
#include "exact/table_job.hpp"
#include "simulation/known_answers.hpp"
#include "support/fixtures.hpp"
#include "support/oracles.hpp"

namespace linprobe::testing {
namespace {

std::vector<u32> residues_on(kernels::Backend& backend, const Problem& problem, u32 prime) {
  std::vector<u32> residues(pairs(problem.items) + 1);
  backend.table_residues(exact::kernel_problem(problem), prime, residues, never);
  return residues;
}

/// Compares a table with the recurrence at three points. A wrong polynomial of these degrees agrees
/// at a random point with a probability below 1e-3.
void expect_literal(const std::vector<u32>& residues, const Problem& problem, u32 prime) {
  ASSERT_LT(*std::max_element(residues.begin(), residues.end()), prime);
  for (const u64 x : {1U, 123'456'789U, 98'765'431U}) {
    u64 value = 0;
    for (auto c = residues.rbegin(); c != residues.rend(); ++c) value = (value * x + *c) % prime;
    ASSERT_EQ(value, literal_value(problem, x, prime)) << problem.cells << " " << problem.items;
  }
}

const std::vector<u32>& all_primes() {
  static const std::vector<u32> primes =
      kernels::primes_for_bits(exact::bits_needed({most_cells, most_table_items}));
  return primes;
}

TEST(TableKernels, EveryBackEndMatchesTheRecurrenceAtBlockBoundaries) {
  on_every_backend([](kernels::Backend& backend) {
    for (const u64 n : {0, 1, 2, 3, 15, 16, 17, 30, 31, 32, 33, 62, 63, 64, 65, 95, 96}) {
      for (const u64 m : {n + 1, 2 * n + 2, std::max<u64>(n, 1)}) {
        const u32 prime = n % 2 == 0 ? all_primes().front() : all_primes().back();
        expect_literal(residues_on(backend, {m, n}, prime), {m, n}, prime);
      }
    }
  });
}

TEST(CpuTables, EveryBlockLengthMatchesTheRecurrenceOnEachSideOfEachBoundary) {
  const u32 prime = all_primes().front();
  for (const u64 block : {16, 32, 64, 128}) {
    for (u64 edge = block; edge <= std::min<u64>(4 * block, 256); edge += block) {
      for (u64 n = edge - 2; n <= edge + 1; ++n) {
        for (const Problem problem : {parking_problem(n), Problem{n + 2, n}}) {
          std::vector<u32> residues(pairs(n) + 1);
          kernels::cpu::table_residues(
              kernels::make_table_shape(exact::kernel_problem(problem), int(block)), prime,
              residues, 2, never);
          expect_literal(residues, problem, prime);
        }
      }
    }
  }
}

/// The chosen split follows a cost model, so any other must be right too. Among them are the
/// shapes in which a piece has exactly as many points as it needs.
TEST(CpuTables, EverySplitMatchesTheRecurrence) {
  const u32 prime = all_primes().back();
  for (u64 n = 0; n <= u64(cases(100)); ++n) {
    for (const Problem problem : {parking_problem(n), Problem{3 * n + 2, n}}) {
      const kernels::TableProblem narrow = exact::kernel_problem(problem);
      const auto [least, most] = kernels::possible_splits(narrow);
      for (int split = least; split <= most; ++split) {
        std::vector<u32> residues(pairs(n) + 1);
        kernels::cpu::table_residues(kernels::make_table_shape(narrow, 16, split), prime, residues,
                                     1, never);
        expect_literal(residues, problem, prime);
      }
    }
  }
}

TEST(TableKernels, RandomProblemsGiveTheSameResiduesOnEveryBackEnd) {
  std::mt19937_64 random(1);
  for (int i = 0; i < cases(12); ++i) {
    const u64 n = random() % 110;
    const Problem problem{n + 1 + random() % (i % 2 == 0 ? 200 : most_cells - n), n, i % 3 == 0};
    const u32 prime = all_primes()[random() % all_primes().size()];
    const std::vector<u32> expected = residues_on(*kernels::cpu::make_backend(1), problem, prime);
    expect_literal(expected, problem, prime);
    on_every_backend([&](kernels::Backend& backend) {
      EXPECT_EQ(residues_on(backend, problem, prime), expected);
    });
  }
}

TEST(TableKernels, EveryBackEndGivesARunOfParkingTablesInOnePass) {
  on_every_backend([](kernels::Backend& backend) {
    for (const auto& [first, last] :
         {std::pair<u32, u32>{0, 1}, {0, 14}, {14, 15}, {3, 31}, {0, 48}, {60, 64}}) {
      const u32 prime = all_primes()[last];
      const kernels::TableProblem problem{last + 1, last, true, last - first};
      std::vector<u32> residues(problem.coefficients());
      backend.table_residues(problem, prime, residues, never);
      auto next = residues.begin();
      for (u64 n = first; n <= last; ++n) {
        const auto start = std::exchange(next, next + i64(pairs(n) + 1));
        expect_literal({start, next}, parking_problem(n), prime);
      }
      EXPECT_EQ(next, residues.end());
    }
  });
}

/// Runs the kernels at n = 8192 on a few points only, where the sums of products are longest.
/// The pieces must add up to (x-1)^n F(x) / (r n!) there.
TEST(LargeTables, SinglePointsMatchTheRecurrence) {
  constexpr u64 n = 8192;
  const kernels::Modulus modulus = kernels::Modulus::of(all_primes().front());
  const u32 x = kernels::primitive_root(modulus);  // The first coset starts at this point.
  for (const Problem problem : {parking_problem(n), Problem{most_cells, n}}) {
    u32 divisor = problem.confined ? 1 : problem.cells % modulus.p;
    for (u32 k = 2; k <= n; ++k) divisor = modulus.times(divisor, k);
    const u32 expected = modulus.times(
        modulus.times(u32(literal_value(problem, x, modulus.p)), modulus.power(x - 1, n)),
        modulus.reciprocal(divisor));
    const kernels::TableProblem narrow = exact::kernel_problem(problem);
    kernels::TableShape shape = kernels::make_table_shape(narrow, kernels::cpu::best_block(narrow));
    shape.coset_size = kernels::row_alignment;
    shape.cosets = shape.high_cosets = shape.joined_rows = shape.table_cosets = 1;
    shape.piece_count = kernels::first_linear_piece + 1;
    shape.pieces[kernels::square_piece] = {};
    shape.pieces[kernels::first_linear_piece] = {shape.split + 1, shape.order + 1, 0};
    const std::vector<u32> values = kernels::cpu::piece_values(shape, modulus.p);
    u32 sum = 0;
    for (int i = 0; i < shape.piece_count; ++i)
      sum = modulus.plus(sum, values[shape.first_column(i)]);
    EXPECT_EQ(sum, modulus.montgomery(expected));
  }
}

TEST(TableKernels, EveryBackEndTakesAMultipleOfThePrimeAsItsEmptyCells) {
  const u32 prime = all_primes().front();
  const Problem problem{u64{prime} * 3 + 40, 40};
  const ExactTable table = exact_distribution(problem, {.device = "cpu"});
  on_every_backend([&](kernels::Backend& backend) {
    const std::vector<u32> residues = residues_on(backend, problem, prime);
    for (u64 d = 0; d < residues.size(); ++d) ASSERT_EQ(residues[d], table.counts[d] % prime);
  });
}

TEST(CpuTables, TheNumberOfEmptyCellsMayBeAMultipleOfThePrime) {
  const u32 prime = all_primes().front();
  const Problem problem{u64{prime} * 3 + 20, 20};
  const ExactTable table = exact_distribution(problem);
  const std::vector<u32> residues = residues_on(*kernels::cpu::make_backend(1), problem, prime);
  Integer no_collisions = 1;
  for (u64 k = 0; k < problem.items; ++k) no_collisions *= problem.cells - k;
  EXPECT_EQ(table.counts.front(), no_collisions);
  EXPECT_EQ(table.counts.back(), problem.cells);
  EXPECT_EQ(residues.back(), problem.cells % prime);
}

TEST(TableKernels, EveryBackEndPassesTheKnownAnswerTest) {
  on_every_backend([](kernels::Backend& backend) {
    EXPECT_EQ(exact::small_table_failure(backend) + simulation::trial_failure(backend), "");
  });
}

TEST(TableKernels, EveryBackEndStopsWhenAsked) {
  on_every_backend([](kernels::Backend& backend) {
    const kernels::StopFlag raised{true};
    std::vector<u32> residues(pairs(40) + 1);
    EXPECT_THROW(backend.table_residues({41, 40, true}, all_primes().front(), residues, raised),
                 kernels::Stopped);
  });
}

TEST_F(Gpu, PointsOfSeveralWarpsGiveWholeTables) {
  const u32 prime = all_primes().back();
  for (const auto& [threads, items] :
       {std::pair{64, 65}, {64, 129}, {128, 30}, {256, 12}, {512, 7}}) {
    const u64 n = items;
    on_every_gpu({.least_point_threads = threads}, [&](kernels::Backend& backend) {
      for (const Problem problem : {parking_problem(n), Problem{n + 2, n}})
        expect_literal(residues_on(backend, problem, prime), problem, prime);
    });
  }
}

/// Most of these sizes are just where a filter's twelve windows run out, so that its sums are as
/// long as they can be.
TEST_F(Gpu, PointsOfEverySizeMatchTheRecurrence) {
  std::vector<u32> sizes{351, 352, 703, 704, 767, 769, 1054, 1055, 1056, 1535, 2110, 4222, 6000};
  std::mt19937_64 random(2);
  for (int i = 0; i < cases(12); ++i) sizes.push_back(100 + random() % (i % 4 == 0 ? 5000 : 1200));
  on_every_gpu({}, [&](kernels::Backend& backend) {
    for (const u32 n : sizes) {
      const u32 prime = all_primes()[n % 2 == 0 ? 0 : random() % all_primes().size()];
      std::vector<kernels::TableProblem> problems{{n + 1, n, true},
                                                  {n + 2 + random() % 1000, n, false}};
      if (n <= 1000) problems.push_back({n + 1, n, true, 1 + n / 2});
      for (const kernels::TableProblem& problem : problems) {
        const auto sample = backend.sample_table(problem, prime, kernels::SampleSize::few_points);
        EXPECT_EQ(sample->value,
                  literal_value({problem.cells, n, problem.confined}, sample->point, prime))
            << problem.cells << " " << n << " " << problem.earlier_tables;
      }
    }
  });
}

TEST_F(Gpu, EveryKernelOfLargeTablesPassesItsTest) {
  on_every_gpu(
      {}, [](kernels::Backend& backend) { EXPECT_EQ(exact::large_table_failure(backend), ""); });
}

TEST_F(Gpu, EveryTableHasAPlan) {
  on_every_gpu({}, [](kernels::Backend& backend) {
    for (u32 n = most_table_items; n > 0; n -= 1 + n / 200) {
      for (const u64 m : {u64{n}, u64{n} + 1, most_cells})
        ASSERT_GE(backend.table_work({m, n, false}).points, u64{n} * n / 7);
    }
  });
}

TEST_F(Gpu, LittleMemoryMeansMoreLaunchesAndTooLittleIsNamed) {
  on_every_gpu({.most_memory_bytes = 500'000}, [](kernels::Backend& backend) {
    const u32 prime = all_primes().front();
    expect_literal(residues_on(backend, {100, 80}, prime), {100, 80}, prime);
    EXPECT_CONTAINS(message_of<std::runtime_error>([&] {
                      residues_on(backend, {900, 800}, prime);
                    }),
                    "device memory");
  });
}

TEST(LargeTables, ThePrimesSufficeAndSuitTheKernels) {
  Integer product = 1;
  for (const u32 prime : all_primes()) {
    ASSERT_TRUE(n_is_prime(prime));
    ASSERT_EQ(prime % kernels::longest_transform, 1U);
    ASSERT_LT(prime, kernels::prime_ceiling);
    product *= prime;
  }
  Integer total;
  mpz_ui_pow_ui(total.get_mpz_t(), most_cells, most_table_items);
  EXPECT_GT(product, 4 * total);
  EXPECT_LT(product / all_primes().back(), 16 * total);
  EXPECT_LT(all_primes().size(), 1U << 16);  // The CRT's error bounds assume this.
  EXPECT_TRUE(std::is_sorted(all_primes().rbegin(), all_primes().rend()));
}

TEST(LargeTables, ShapesCoverTheDegreesAndKeepCosetsDistinct) {
  for (const u32 n : {2000U, 4096U, 8191U, 8192U, u32{most_table_items}}) {
    for (const u64 m : {u64{n}, u64{n} + 1, most_cells}) {
      const kernels::TableShape shape = kernels::make_table_shape({m, n, false}, 64);
      EXPECT_GE(u64(shape.table_cosets) * shape.coset_size, pairs(n) + 1);
      EXPECT_GE(u64(shape.joined_rows) * shape.coset_size, pairs(shape.items + 1) + 1);
      EXPECT_LT(u64(shape.table_columns() + 1) * shape.coset_size, all_primes().back() - 1);
      EXPECT_LT(shape.value_words(), u64{1} << 32);  // The device's grid counts in 32 bits.
    }
  }
}

TEST(LargeTables, SizesPassThirtyTwoBits) {
  const exact::TableJob job({parking_problem(8192)});
  EXPECT_EQ(job.tables().back().rows(), 33'550'337U);
  EXPECT_EQ(job.residue_bytes(), 4.0 * 33'550'337 * double(job.units()));
  EXPECT_GT(job.residue_bytes(), 4e11);
}

}  // namespace
}  // namespace linprobe::testing
