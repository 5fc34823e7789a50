// One prime's constants for a GPU, in the order in which its kernels read them.
#include "cuda/tables/constants.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/tables/primes.hpp"
#include "core/tables/sequences.hpp"

namespace linprobe::kernels::gpu {
namespace {

/// Describes one value of a thread during a transform, by two exponents of the root w of order 2B.
/// The value is a term of the remainder modulo z^h - w^node, multiplied by w^scale.
struct Tracked {
  int node;
  int scale;
};

/// Returns the table of twiddles for Transform<threads>, where `root` is w. It follows the
/// transform level by level on exponents alone. The opening of transform.cuh defines the terms, and
/// has the table for four threads.
///
/// The butterfly keeps kept - W traded, and that must be w^scale (lower + w^child upper) for some
/// new scale. Let `kept` have the scale s before it. There are two cases.
///
///   `kept` is w^s lower.   The new scale is s, and -W traded must be w^(s + child) upper.
///   `kept` is w^s upper.   The new scale is s - child, and -W traded must be w^(s - child) lower.
///
/// Call the exponent on the right `wanted`. As `traded` has a scale s' of its own,
/// W = -w^(wanted - s'). The other result, kept + W traded, is the other child. Its scale is the
/// new scale in the first case, and that plus B, which is a factor of -1, in the second.
std::vector<Twiddle> transform_twiddles(const Modulus& modulus, u32 root, int threads) {
  const int order = 2 * threads;
  const Words powers = geometric(modulus, 1, root, order);
  const auto power = [&](int exponent) { return powers[exponent & (order - 1)]; };
  const int minus = threads;  // w^B is -1.
  // Transform::join() gives half of the threads the node z^B - 1, and the others z^B + 1.
  std::vector<Tracked> kept(threads);
  for (int t = 0; t < threads; ++t) kept[t] = {t < threads / 2 ? 0 : minus, 0};
  std::vector<Tracked> traded(threads);
  std::vector<Twiddle> twiddles;
  for (int distance = threads / 2; distance > 0; distance /= 2) {
    const std::vector<Tracked> sent = traded;
    for (int t = 0; t < threads; ++t) {
      // `traded` came from thread t ^ distance, or at the first level from join(), with the scale
      // 0. The next lower bit picks the child that t keeps.
      const int child = kept[t].node / 2 + ((t & distance / 2) != 0 ? minus : 0);
      const bool holds_upper = (t & distance) != 0;
      const int scale = kept[t].scale - (holds_upper ? child : 0);
      const int wanted = scale + (holds_upper ? 0 : child);
      twiddles.push_back(modulus.twiddle(power(wanted + minus - sent[t ^ distance].scale)));
      kept[t] = {child, scale};
      traded[t] = {child + minus, scale + (holds_upper ? minus : 0)};
    }
  }
  // The last two lines have a window's factors, w^(node - 3 scale) / 2B. The scale is cancelled
  // three times because the data, the window and the backward transform each bring it in. The
  // factor w^node makes thread t get term 2B - 1 - t of a product, and 1/2B completes the inverse.
  const u32 share = modulus.reciprocal(order);
  for (const std::vector<Tracked>* values : {&kept, &traded}) {
    for (const auto [node, scale] : *values)
      twiddles.push_back(modulus.twiddle(modulus.times(share, power(node - 3 * scale))));
  }
  return twiddles;
}

/// Returns the weights (u_j, v_j) of the recurrences in first_blocks.cu, as plain residues: `terms`
/// pairs for each pass in turn. `inverses` has 1/j, and `empty` is r. Both weights are 0 for j = 0.
Words first_block_weights(const Modulus& modulus, const Words& inverses, u32 empty, int terms) {
  Words weights(std::size_t{2} * first_block_passes * terms);
  for (int j = 1; j < terms; ++j) {
    const u32 ratio = modulus.times(empty, inverses[j]);
    const std::pair<u32, u32> passes[]{{1, 1},
                                       {modulus.negated(j), 1},
                                       {inverses[j], ratio},
                                       {modulus.negated(ratio), modulus.negated(ratio)}};
    for (int pass = 0; pass < first_block_passes; ++pass)
      std::tie(weights[2 * (pass * terms + j)], weights[2 * (pass * terms + j) + 1]) = passes[pass];
  }
  return weights;
}

/// Lists the monomials of a point. Unlike the CPU's, they need no powers of 2B, because a window
/// carries the factor 1/2B. For one empty cell, H gets the factor `order` that z d/dz brings.
Monomials monomials_of(const TablePlan& plan, const Modulus& modulus, u32 generator) {
  const TableShape& shape = plan.shape;
  const MonomialLayout& layout = plan.monomials;
  Monomials monomials(shape, modulus, generator, layout.count);
  monomials.set_low(layout.negated_low, layout.derivative, 1);
  monomials.factors[layout.negated_low] = modulus.negated(1);
  monomials.set_high(layout.high, shape.formula == PointFormula::logarithm ? shape.order : 1);
  monomials.set_squared_high(layout.squared_high, 1);
  monomials.set_powers(layout.powers, layout.count - layout.powers);
  return monomials;
}

}  // namespace

PrimeConstants::PrimeConstants(const TablePlan& plan, u32 prime)
    : modulus(Modulus::of(prime)),
      generator(primitive_root(modulus)),
      sheets(plan.sheets),
      matrices(plan.matrices) {
  const TableShape& shape = plan.shape;
  const Twiddle to_montgomery = modulus.twiddle(modulus.one);
  // These two add an array to `words` and return its offset. The second converts it to Montgomery
  // form.
  const auto append_plain = [&](const Words& part) {
    const u64 start = round_up<u64>(words.size(), row_alignment);
    words.resize(start);
    words.insert(words.end(), part.begin(), part.end());
    return start;
  };
  const auto append = [&](Words part) {
    for (u32& word : part) word = modulus.times(word, to_montgomery);
    return append_plain(part);
  };

  const u32 root = modulus.power(generator, (prime - 1) / longest_transform);
  offset.root_powers = append(geometric(modulus, 1, root, longest_transform));
  twiddles = transform_twiddles(modulus, modulus.power(root, longest_transform / 2 / shape.block),
                                shape.block);
  // Coset j starts at generator^(j+1), so y = x^S is ratio^(j+1) on it.
  const int cosets = std::max({shape.cosets, shape.table_cosets, shape.joined_rows});
  const u32 inverse = modulus.reciprocal(generator);
  const u32 ratio = modulus.power(generator, shape.coset_size);
  offset.cosets = append(geometric(modulus, generator, generator, cosets));
  offset.inverse_cosets = append(geometric(modulus, inverse, inverse, cosets));
  offset.nodes = append(geometric(modulus, 1, ratio, cosets + 1));
  for (Matrix& matrix : matrices) {
    if (!matrix.interpolates) continue;
    const LagrangeBasis basis =
        lagrange_basis(modulus, ratio, matrix.rows, modulus.reciprocal(shape.coset_size));
    matrix.vanishing = append(basis.vanishing);
    matrix.norms = append(basis.norms);
  }

  const Monomials monomials = monomials_of(plan, modulus, generator);
  offset.factors = append(monomials.factors);
  offset.exponents = append_plain(monomials.exponents);
  offset.steps = append(monomials.steps);
  const Words inverses = reciprocals(modulus, shape.order_blocks * shape.block);
  const u32 empty = (shape.problem.cells - shape.items) % prime;
  offset.reciprocals = append(inverses);
  offset.weights = append(first_block_weights(modulus, inverses, empty, shape.block));
  empty_cells = modulus.montgomery(empty);
  square_factor = modulus.montgomery(square_factor_of(shape, modulus));

  // The point kernels compute a table divided by this scale, which for a run of parking tables is
  // n!.
  u32 factorial = 1;
  for (u32 n = 0; shape.formula == PointFormula::series && n <= shape.problem.items;) {
    if (n >= shape.problem.first_items()) sheets[n - shape.problem.first_items()].scale = factorial;
    factorial = modulus.times(factorial, ++n);
  }
  sheets.insert(sheets.end(), {plan.joined, plan.table});
  sheets.back().scale = table_scale_of(shape, modulus);
}

u32 PrimeConstants::point(u32 coset, u32 root) const {
  // Bit b of the root's number stands for the root of unity of order 2^(b+1); see root_exponent().
  u64 exponent = coset + 1;
  for (u32 turn = (modulus.p - 1) / 2; root != 0; root /= 2, turn /= 2) exponent += root % 2 * turn;
  return modulus.power(generator, exponent);
}

}  // namespace linprobe::kernels::gpu
