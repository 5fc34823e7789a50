#include "core/prime_tables.hpp"

#include <algorithm>
#include <span>

#include "core/primes.hpp"

namespace linprobe::kernels {
namespace {

using Words = std::vector<u32>;

Words geometric(const Modulus& modulus, u32 first, u32 ratio, std::size_t count) {
  Words terms(count, first);
  // Doubling the known part keeps the products independent of each other.
  for (std::size_t known = 1; known < count; known *= 2, ratio = modulus.times(ratio, ratio)) {
    const Twiddle step = modulus.twiddle(ratio);
    for (std::size_t i = known; i < std::min(2 * known, count); ++i)
      terms[i] = modulus.times(terms[i - known], step);
  }
  return terms;
}

/// Powers of a root of unity of order 4096 with bit-reversed exponents. Any prefix serves a
/// shorter transform.
Words split_roots(const Modulus& modulus, u32 root, std::size_t count) {
  Words roots(count, 1);
  for (std::size_t level = 1; level < count; level *= 2) {
    const Twiddle step = modulus.twiddle(modulus.power(root, longest_transform / 4 / level));
    for (std::size_t k = 0; k < level; ++k) roots[level + k] = modulus.times(roots[k], step);
  }
  return roots;
}

/// 1/k for k from 1 to `last`; entry 0 is unused.
Words reciprocals(const Modulus& modulus, int last) {
  Words result(last + 2, 1);
  for (u32 k = 2; k < result.size(); ++k) {
    result[k] = modulus.times(modulus.p - modulus.p / k, result[modulus.p % k]);
  }
  return result;
}

/// Row j is `scale` times the Lagrange polynomial that is 1 at nodes[j], for j < count.
Words lagrange_matrix(const Modulus& modulus, const Words& nodes, std::size_t count, u32 scale) {
  Words vanishing(count + 1);  // The product of all y - node, highest power first.
  vanishing[0] = 1;
  for (std::size_t j = 0; j < count; ++j) {
    const Twiddle node = modulus.twiddle(modulus.negated(nodes[j]));
    for (std::size_t i = j + 1; i > 0; --i) {
      vanishing[i] = modulus.plus(vanishing[i], modulus.times(vanishing[i - 1], node));
    }
  }
  const std::size_t columns = round_up<std::size_t>(count, row_alignment);
  Words matrix(count * columns);
  // Synthetic division by every node in step, so that no product waits for the one before it.
  std::vector<Twiddle> factors(count);
  for (std::size_t j = 0; j < count; ++j) factors[j] = modulus.twiddle(nodes[j]);
  Words quotients(count);
  Words at_nodes(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j) {
      quotients[j] = modulus.plus(modulus.times(quotients[j], factors[j]), vanishing[i]);
      at_nodes[j] = modulus.plus(modulus.times(at_nodes[j], factors[j]), quotients[j]);
      matrix[j * columns + count - 1 - i] = quotients[j];
    }
  }
  // One inversion serves all rows.
  Words earlier{1};
  for (const u32 value : at_nodes) earlier.push_back(modulus.times(earlier.back(), value));
  u32 inverse = modulus.times(scale, modulus.reciprocal(earlier.back()));
  for (std::size_t j = count; j-- > 0;) {
    const Twiddle norm = modulus.twiddle(modulus.times(inverse, earlier[j]));
    inverse = modulus.times(inverse, at_nodes[j]);
    for (u32& entry : std::span(matrix).subspan(j * columns, count))
      entry = modulus.times(entry, norm);
  }
  return matrix;
}

}  // namespace

PrimeTables::PrimeTables(const TableShape& shape, u32 prime)
    : modulus_(Modulus::of(prime)),
      block_scale_(modulus_.montgomery(modulus_.reciprocal(2 * shape.block))),
      twice_block_(modulus_.twiddle(2 * shape.block)) {
  const u32 generator = primitive_root(modulus_);
  add_roots(shape, generator);
  add_monomials(shape, generator);
  add_cosets(shape, generator);

  // The kernels leave out the factor r of [z^n] A^r, so m/r needs no division, even if p | r.
  const u64 empty = shape.problem.cells - shape.items;
  const u64 rotations = shape.problem.confined ? empty : shape.problem.cells;
  table_scale_ = shape.items == 0 ? 1 : static_cast<u32>(rotations % prime);
  for (int k = 2; k <= shape.items; ++k) table_scale_ = modulus_.times(table_scale_, k);

  const u32 twice_factor =
      shape.method == Method::power ? (empty - 1) % prime : modulus_.negated(shape.order);
  square_factor_ = modulus_.twiddle(modulus_.times(twice_factor, modulus_.reciprocal(2)));

  Words weights = reciprocals(modulus_, shape.order);
  offset_.reciprocals = append_twiddles(weights);
  for (int j = 1; j < shape.order; ++j) weights[j] = modulus_.times(weights[j], empty % prime);
  weights.resize(std::size_t(shape.order_blocks) * shape.block);
  offset_.weights = append_wide_factors(weights);
  offset_.ones = append_wide_factors(Words(shape.block, 1));
}

std::size_t PrimeTables::append(const Words& words) {
  const std::size_t offset = round_up<std::size_t>(words_.size(), row_alignment);
  words_.resize(offset);
  words_.insert(words_.end(), words.begin(), words.end());
  return offset;
}

std::size_t PrimeTables::append_twiddles(const Words& factors) {
  const std::size_t offset = twiddles_.size();
  for (const u32 factor : factors) twiddles_.push_back(modulus_.twiddle(factor));
  return offset;
}

std::size_t PrimeTables::append_wide_factors(const Words& factors) {
  Words words;
  for (const u32 factor : factors) words.insert(words.end(), {modulus_.montgomery(factor), factor});
  return append(words);
}

void PrimeTables::add_roots(const TableShape& shape, u32 generator) {
  const u32 root = modulus_.power(generator, (modulus_.p - 1) / longest_transform);
  const std::size_t count = std::max(shape.coset_size / 2, shape.block);
  const Words roots = split_roots(modulus_, root, count);
  offset_.roots = append_twiddles(roots);
  offset_.inverse_roots = append_twiddles(split_roots(modulus_, modulus_.reciprocal(root), count));
  Words units;
  for (const u32 value : roots) {
    units.push_back(modulus_.montgomery(value));
    units.push_back(modulus_.negated(units.back()));
  }
  offset_.unit_roots = append(units);
}

void PrimeTables::add_monomials(const TableShape& shape, u32 generator) {
  const PointLayout& layout = shape.layout;
  Words factors(layout.monomials);
  Words exponents(layout.monomials);
  const auto set = [&](int slot, u32 factor, u64 exponent) {
    factors[slot] = modulus_.montgomery(factor);
    exponents[slot] = static_cast<u32>(exponent);
  };
  Words inverse_factorial = reciprocals(modulus_, shape.order);
  for (int k = 1; k <= shape.order; ++k) {
    inverse_factorial[k] = modulus_.times(inverse_factorial[k], inverse_factorial[k - 1]);
  }
  // These make up for the divisions by 2B in core/series-inl.hpp.
  const u32 twice_block = 2 * shape.block;
  const bool logarithm = shape.method == Method::logarithm;
  const u32 dividend_gain = logarithm ? 1 : twice_block;
  const u32 high_gain = twice_block * (logarithm ? shape.order : twice_block);
  for (int k = 1; k <= shape.split; ++k) {
    set(layout.negated_low + k, modulus_.negated(inverse_factorial[k]), pairs(k));
    set(layout.derivative + k, modulus_.times(inverse_factorial[k - 1], dividend_gain), pairs(k));
  }
  for (int i = first_linear_piece; i < shape.piece_count; ++i) {
    const Piece& piece = shape.pieces[i];
    for (int k = piece.first_term; k < piece.end_term; ++k) {
      set(layout.high + k - shape.split - 1, modulus_.times(inverse_factorial[k], high_gain),
          pairs(k) - u64(piece.shift) * u64(shape.coset_size));
    }
  }
  const u64 half_shift = u64(shape.pieces[square_piece].shift) * u64(shape.coset_size / 2);
  for (int i = 0; i < shape.square_terms(); ++i) {
    const int k = shape.split + 1 + i;
    set(layout.squared_high + i, modulus_.times(inverse_factorial[k], dividend_gain),
        pairs(k) - half_shift);
  }
  for (int k = 0; layout.powers + k < layout.high; ++k) set(layout.powers + k, 1, k);
  Words steps(layout.monomials);
  for (int i = 0; i < layout.monomials; ++i) {
    steps[i] = modulus_.power(generator, exponents[i]);
    factors[i] = modulus_.times(factors[i], steps[i]);
  }
  offset_.monomial_factors = append(factors);
  offset_.monomial_exponents = append(exponents);
  offset_.steps = append_twiddles(steps);
}

void PrimeTables::add_cosets(const TableShape& shape, u32 generator) {
  const std::size_t columns = std::max(shape.table_columns(), shape.piece_columns(0));
  const u32 inverse = modulus_.reciprocal(generator);
  offset_.cosets = append(geometric(modulus_, modulus_.montgomery(generator), generator, columns));
  offset_.inverse_cosets =
      append(geometric(modulus_, modulus_.montgomery(inverse), inverse, columns));

  // On coset j, x^coset_size is nodes[j].
  const u32 ratio = modulus_.power(generator, shape.coset_size);
  const Words nodes = geometric(modulus_, ratio, ratio, columns);
  const u32 scale = modulus_.montgomery(modulus_.reciprocal(shape.coset_size));
  const auto append_matrix = [&](int count) {
    return append(lagrange_matrix(modulus_, nodes, count, scale));
  };
  offset_.table_interpolation = append_matrix(shape.table_cosets);
  if (shape.method == Method::series) {
    offset_.shorter_interpolations = append({});
    for (int count = row_alignment; count < shape.table_columns(); count += row_alignment)
      append_matrix(count);
    Words before{0};
    for (u32 n = shape.problem.first_items(); n <= shape.problem.items; ++n)
      before.push_back(before.back() + shape.table_columns(n));
    offset_.series_columns = append(before);
    return;
  }
  offset_.low_interpolation = append_matrix(shape.cosets);
  offset_.high_interpolation = append_matrix(shape.high_cosets);
  offset_.table_evaluation = append({});
  u32 power = 1;
  for (int row = 0; row < shape.joined_rows; ++row, power = modulus_.times(power, ratio)) {
    append(geometric(modulus_, modulus_.montgomery(power), power, shape.table_columns()));
  }
}

PrimeView PrimeTables::view(const u32* words, const Twiddle* twiddles) const {
  return {.modulus = modulus_,
          .block_scale = block_scale_,
          .twice_block = twice_block_,
          .square_factor = square_factor_,
          .table_scale = table_scale_,
          .roots = twiddles + offset_.roots,
          .inverse_roots = twiddles + offset_.inverse_roots,
          .steps = twiddles + offset_.steps,
          .reciprocals = twiddles + offset_.reciprocals,
          .weights = {words + offset_.weights},
          .ones = {words + offset_.ones},
          .monomial_factors = words + offset_.monomial_factors,
          .monomial_exponents = words + offset_.monomial_exponents,
          .unit_roots = words + offset_.unit_roots,
          .cosets = words + offset_.cosets,
          .inverse_cosets = words + offset_.inverse_cosets,
          .low_interpolation = words + offset_.low_interpolation,
          .high_interpolation = words + offset_.high_interpolation,
          .table_evaluation = words + offset_.table_evaluation,
          .table_interpolation = words + offset_.table_interpolation,
          .shorter_interpolations = words + offset_.shorter_interpolations,
          .series_columns = words + offset_.series_columns};
}

}  // namespace linprobe::kernels
