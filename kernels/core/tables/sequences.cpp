// Powers, factorials and the other sequences modulo a prime that every back end starts from.
#include "core/tables/sequences.hpp"

#include <algorithm>

namespace linprobe::kernels {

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

Words reciprocals(const Modulus& modulus, int last) {
  Words result(last + 2, 1);
  // From p = (p / k) k + p % k it follows that 1/k = -(p / k) / (p % k), and p % k is below k.
  for (u32 k = 2; k < result.size(); ++k) {
    result[k] = modulus.times(modulus.p - modulus.p / k, result[modulus.p % k]);
  }
  return result;
}

Words split_roots(const Modulus& modulus, u32 root, std::size_t count) {
  Words roots(count, 1);
  for (std::size_t level = 1; level < count; level *= 2) {
    const Twiddle step = modulus.twiddle(modulus.power(root, longest_transform / 4 / level));
    for (std::size_t k = 0; k < level; ++k) roots[level + k] = modulus.times(roots[k], step);
  }
  return roots;
}

/// Let q be the ratio, c the count, and f_k = (1 - q) ... (1 - q^k). By Gauss's binomial theorem,
/// the coefficient of y^(c-k) in V is (-1)^k q^C(k+1,2) f_c / (f_k f_(c-k)). A norm is the
/// reciprocal of the product of a node's differences from the others, and for node j that product
/// is (-1)^j f_j f_(c-1-j) q^(C(j+1,2) + (j+1)(c-1-j)). `inverses` has each 1/f_k.
LagrangeBasis lagrange_basis(const Modulus& modulus, u32 ratio, std::size_t count, u32 scale) {
  const Words powers = geometric(modulus, 1, ratio, count + 1);
  const Words inverse_powers = geometric(modulus, 1, modulus.reciprocal(ratio), count);
  const auto factor = [&](std::size_t k) { return modulus.plus(1, modulus.negated(powers[k])); };
  u32 whole = 1;
  for (std::size_t k = 1; k <= count; ++k) whole = modulus.times(whole, factor(k));
  Words inverses(count + 1, modulus.reciprocal(whole));
  for (std::size_t k = count; k > 0; --k) inverses[k - 1] = modulus.times(inverses[k], factor(k));

  LagrangeBasis basis;
  u32 leading = whole;
  u32 norm = modulus.times(scale, inverse_powers[count - 1]);
  for (std::size_t k = 0; k < count; ++k) {
    basis.vanishing.push_back(
        modulus.times(leading, modulus.times(inverses[k], inverses[count - k])));
    basis.norms.push_back(modulus.times(norm, modulus.times(inverses[k], inverses[count - 1 - k])));
    leading = modulus.negated(modulus.times(leading, powers[k + 1]));
    if (k + 1 < count) norm = modulus.negated(modulus.times(norm, inverse_powers[count - 2 - k]));
  }
  basis.vanishing.push_back(modulus.times(leading, inverses[count]));
  return basis;
}

u32 square_factor_of(const TableShape& shape, const Modulus& modulus) {
  const u32 twice = shape.formula == PointFormula::power
                        ? (shape.problem.cells - shape.items - 1) % modulus.p
                        : modulus.negated(shape.order);
  return modulus.times(twice, modulus.reciprocal(2));
}

/// The kernels leave out the factor r of the power's coefficient. So (1.1) needs no division by r,
/// which would be impossible where p divides r.
u32 table_scale_of(const TableShape& shape, const Modulus& modulus) {
  const u64 rotations = shape.problem.cells - (shape.problem.confined ? shape.items : 0);
  u32 scale = shape.items == 0 ? 1 : static_cast<u32>(rotations % modulus.p);
  for (int k = 2; k <= shape.items; ++k) scale = modulus.times(scale, k);
  return scale;
}

Monomials::Monomials(const TableShape& shape, const Modulus& modulus, u32 generator, int slots)
    : factors(slots),
      exponents(slots),
      steps(slots, 1),
      shape_(shape),
      modulus_(modulus),
      generator_(generator),
      inverse_factorials_(reciprocals(modulus, shape.order)),
      term_steps_(shape.order + 1, 1) {
  const Words powers = geometric(modulus, 1, generator, shape.order);
  for (int k = 1; k <= shape.order; ++k) {
    inverse_factorials_[k] = modulus.times(inverse_factorials_[k], inverse_factorials_[k - 1]);
    term_steps_[k] = modulus.times(term_steps_[k - 1], powers[k - 1]);
  }
}

void Monomials::set_terms(int slot, int first, int end, u32 gain, u64 shift) {
  const Twiddle factor = modulus_.twiddle(gain % modulus_.p);
  const Twiddle unshift = modulus_.twiddle(modulus_.reciprocal(modulus_.power(generator_, shift)));
  for (int k = first; k < end; ++k, ++slot) {
    factors[slot] = modulus_.times(inverse_factorials_[k], factor);
    exponents[slot] = static_cast<u32>(pairs(k) - shift);
    steps[slot] = modulus_.times(term_steps_[k], unshift);
  }
}

void Monomials::set_low(int negated_low, int derivative, u32 gain) {
  set_terms(negated_low + 1, 1, shape_.split + 1, modulus_.negated(1), 0);
  set_terms(derivative + 1, 1, shape_.split + 1, gain, 0);
  for (int k = 2; k <= shape_.split; ++k)
    factors[derivative + k] = modulus_.times(factors[derivative + k], k);
}

void Monomials::set_high(int first, u32 gain) {
  for (int i = first_linear_piece; i < shape_.piece_count; ++i) {
    const Piece& piece = shape_.pieces[i];
    set_terms(first + piece.first_term - shape_.split - 1, piece.first_term, piece.end_term, gain,
              u64(piece.shift) * u64(shape_.coset_size));
  }
}

void Monomials::set_squared_high(int first, u32 gain) {
  set_terms(first, shape_.split + 1, shape_.split + 1 + shape_.square_terms(), gain,
            u64(shape_.pieces[square_piece].shift) * u64(shape_.coset_size / 2));
}

void Monomials::set_powers(int first, int count) {
  const Words powers = geometric(modulus_, 1, generator_, count);
  for (int k = 0; k < count; ++k) {
    factors[first + k] = 1;
    exponents[first + k] = k;
    steps[first + k] = powers[k];
  }
}

}  // namespace linprobe::kernels
