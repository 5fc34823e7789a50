// One prime's constants for the CPU: roots of unity, monomials and interpolation matrices.
#include "core/tables/prime_tables.hpp"

#include <algorithm>
#include <utility>

#include "core/tables/primes.hpp"

namespace linprobe::kernels {
namespace {

/// Returns the matrix that interpolates from the nodes ratio^(j+1), for j < count. Row j has the
/// coefficients of the Lagrange polynomial that is 1 at node j, times `scale`.
Words lagrange_matrix(const Modulus& modulus, u32 ratio, std::size_t count, u32 scale) {
  const LagrangeBasis basis = lagrange_basis(modulus, ratio, count, scale);
  const Words nodes = geometric(modulus, ratio, ratio, count);
  const std::size_t columns = round_up<std::size_t>(count, row_alignment);
  Words matrix(count * columns);
  // Each row is the vanishing polynomial divided by y - node, by synthetic division. Several rows
  // go in step, so that no product has to wait for the one just before it.
  constexpr std::size_t band = 8;
  for (std::size_t first = 0; first < count; first += band) {
    const std::size_t rows = std::min(band, count - first);
    Twiddle factors[band];
    Twiddle norms[band];
    u32 quotients[band]{};
    for (std::size_t j = 0; j < rows; ++j) {
      factors[j] = modulus.twiddle(nodes[first + j]);
      norms[j] = modulus.twiddle(basis.norms[first + j]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j < rows; ++j) {
        quotients[j] = modulus.times(quotients[j], factors[j]) + basis.vanishing[i];
        matrix[(first + j) * columns + count - 1 - i] = modulus.times(quotients[j], norms[j]);
      }
    }
  }
  return matrix;
}

}  // namespace

PrimeTables::PrimeTables(const TableShape& shape, u32 prime) : modulus_(Modulus::of(prime)) {
  view_.modulus = modulus_;
  view_.block_scale = modulus_.montgomery(modulus_.reciprocal(2 * shape.block));
  view_.twice_block = modulus_.twiddle(2 * shape.block);
  const u32 generator = primitive_root(modulus_);
  add_roots(shape, generator);
  add_monomials(shape, generator);
  add_cosets(shape, generator);

  view_.table_scale = table_scale_of(shape, modulus_);
  view_.square_factor = modulus_.twiddle(square_factor_of(shape, modulus_));

  const u64 empty = shape.problem.cells - shape.items;
  Words weights = reciprocals(modulus_, shape.order);
  view_.reciprocals = keep_twiddles(weights);
  for (int j = 1; j < shape.order; ++j) weights[j] = modulus_.times(weights[j], empty % prime);
  weights.resize(std::size_t(shape.order_blocks) * shape.block);
  view_.weights = keep_wide_factors(weights);
  Words ones(shape.block, 1);
  if (shape.formula == PointFormula::logarithm) ones[0] = modulus_.reciprocal(2 * shape.block);
  view_.ones = keep_wide_factors(ones);
}

const u32* PrimeTables::keep(Words words) { return words_.emplace_back(std::move(words)).data(); }

const Twiddle* PrimeTables::keep_twiddles(const Words& factors) {
  std::vector<Twiddle>& twiddles = twiddles_.emplace_back();
  for (const u32 factor : factors) twiddles.push_back(modulus_.twiddle(factor));
  return twiddles.data();
}

WideFactors PrimeTables::keep_wide_factors(const Words& factors) {
  Words words;
  for (const u32 factor : factors) words.insert(words.end(), {modulus_.montgomery(factor), factor});
  return {keep(words)};
}

void PrimeTables::add_roots(const TableShape& shape, u32 generator) {
  const u32 root = modulus_.power(generator, (modulus_.p - 1) / longest_transform);
  const std::size_t count = std::max(shape.coset_size / 2, shape.block);
  const Words roots = split_roots(modulus_, root, count);
  view_.roots = keep_twiddles(roots);
  view_.inverse_roots = keep_twiddles(split_roots(modulus_, modulus_.reciprocal(root), count));
  Words units;
  for (const u32 value : roots) {
    units.push_back(modulus_.montgomery(value));
    units.push_back(modulus_.negated(units.back()));
  }
  view_.unit_roots = keep(units);
}

void PrimeTables::add_monomials(const TableShape& shape, u32 generator) {
  const PointLayout& layout = shape.layout;
  Monomials monomials(shape, modulus_, generator, layout.monomials);
  // These gains cancel the factors of 2B that the convolutions bring in. The opening of
  // cpu/tables/series-inl.hpp has the account.
  const u32 twice_block = 2 * shape.block;
  const bool logarithm = shape.formula == PointFormula::logarithm;
  const u32 square = twice_block * twice_block;
  monomials.set_low(layout.negated_low, layout.derivative, logarithm ? square : twice_block);
  monomials.set_high(layout.high, logarithm ? square * shape.order : square);
  monomials.set_squared_high(layout.squared_high, twice_block);
  monomials.set_powers(layout.powers, layout.high - layout.powers);
  for (int i = 0; i < layout.monomials; ++i) {
    monomials.factors[i] =
        modulus_.montgomery(modulus_.times(monomials.factors[i], monomials.steps[i]));
  }
  view_.monomial_factors = keep(monomials.factors);
  view_.monomial_exponents = keep(monomials.exponents);
  view_.steps = keep_twiddles(monomials.steps);
}

void PrimeTables::add_cosets(const TableShape& shape, u32 generator) {
  const std::size_t columns = std::max(shape.table_columns(), shape.piece_columns(0));
  const u32 inverse = modulus_.reciprocal(generator);
  view_.cosets = keep(geometric(modulus_, modulus_.montgomery(generator), generator, columns));
  view_.inverse_cosets = keep(geometric(modulus_, modulus_.montgomery(inverse), inverse, columns));

  // On coset j, y = x^S is ratio^(j+1).
  const u32 ratio = modulus_.power(generator, shape.coset_size);
  const u32 scale = modulus_.montgomery(modulus_.reciprocal(shape.coset_size));
  const auto matrix = [&](int count) { return lagrange_matrix(modulus_, ratio, count, scale); };
  Words joined;
  const auto join = [&](const Words& part) {
    joined.insert(joined.end(), part.begin(), part.end());
  };
  view_.table_interpolation = keep(matrix(shape.table_cosets));
  if (shape.formula == PointFormula::series) {
    for (int count = row_alignment; count < shape.table_columns(); count += row_alignment)
      join(matrix(count));
    view_.shorter_interpolations = keep(std::move(joined));
    Words before{0};
    for (u32 n = shape.problem.first_items(); n <= shape.problem.items; ++n)
      before.push_back(before.back() + shape.table_columns(n));
    view_.series_columns = keep(before);
    return;
  }
  view_.low_interpolation = keep(matrix(shape.cosets));
  view_.high_interpolation = keep(matrix(shape.high_cosets));
  u32 power = 1;
  for (int row = 0; row < shape.joined_rows; ++row, power = modulus_.times(power, ratio))
    join(geometric(modulus_, modulus_.montgomery(power), power, shape.table_columns()));
  view_.table_evaluation = keep(std::move(joined));
}

}  // namespace linprobe::kernels
