// single_items.hpp sums a tail over all the values from k on. Here it is instead 1 less the chances
// of the values below k. That sum has at most k terms and needs no truncation. Its terms cancel,
// which ball arithmetic allows for. B(j, l) and g(j) are those of single_items.hpp, and r = m - n.
#include "probes/head_sums.hpp"

#include "theory/algebra.hpp"

namespace linprobe::probes {
namespace {

using theory::Ball;

/// Returns the sum over 0 <= j < end of weight(j) B(j, j + shift). The formula of B also serves for
/// a negative number of cells.
template <class Weight>
Ball window_sum(const Problem& problem, long shift, u64 end, long bits, const Weight& weight) {
  Ball sum(0, bits);
  Ball choices(1, bits);  // C(n, j)
  for (u64 j = 0; j < end; ++j) {
    const Ball share(make_fraction(long(j) + shift, problem.cells), bits);
    sum = sum +
          choices * share.power(j) * (Ball(1, bits) - share).power(problem.items - j) * weight(j);
    choices = choices * make_fraction(problem.items - j, j + 1);
  }
  return sum;
}

/// Returns the sum over 0 <= j < end of weight(j) g(j), for end <= n.
template <class Weight>
Ball cluster_sum(const Problem& problem, u64 end, long bits, const Weight& weight) {
  const u64 others = problem.cells - problem.items - 1;
  // With one empty cell the only cluster has all n items, so every term is 0.
  if (others == 0) return {0, bits};
  return window_sum(problem, 1, end, bits, [&](u64 j) {
    return make_fraction(Integer(others) * weight(j), Integer(j + 1) * (problem.cells - j - 1));
  });
}

/// Returns the chance that t or more items pass from a given cell to the next. By Abel's binomial
/// identity, the terms B(j, j - t) (r + t) / (m - j + t) sum to 1 over 0 <= j <= n, and the chance
/// is the part with j > t. The other terms alternate, and reach at most about 4^t.
Ball carry_ball(const Problem& problem, u64 t, long bits) {
  const u64 m = problem.cells;
  const auto weight = [&](u64 j) { return make_fraction(m - problem.items + t, m - j + t); };
  return Ball(1, bits) - window_sum(problem, -long(t), t, bits + 2 * long(t), weight);
}

}  // namespace

Bounds single_tail_bounds(const Problem& problem, Policy policy, Figure figure, u64 k, long bits) {
  const u64 m = problem.cells;
  const u64 n = problem.items;
  const Fraction load = make_fraction(n, m);
  // A power of order n loses log2(n) bits, and a division by the load up to log2(m).
  bits += 128;
  // The fraction is kept out of the ball, so that an empty sum gives an exact result.
  const auto plus = [](const Fraction& fraction, const Ball& sum) {
    if (arb_is_zero(sum.raw()) != 0) return bounds_around(fraction, 0);
    return (Ball(fraction, sum.precision()) + sum).bounds();
  };
  if (figure == Figure::cluster_length) {
    // The g(j) sum to r/m, the chance that a cell is empty.
    const auto from = [&](u64 length) {
      return Ball(1 - load, bits) - cluster_sum(problem, length, bits, [](u64) { return 1; });
    };
    return (from(k) / from(1)).bounds();
  }
  if (figure == Figure::unsuccessful_probes) {
    // A miss takes t + 1 probes with the chance r/m less the g(j) with j < t.
    return plus(1 - (k - 1) * (1 - load),
                cluster_sum(problem, k - 2, bits, [&](u64 j) { return k - 2 - j; }));
  }
  if (figure == Figure::early_stop_probes)
    return k == 2 ? bounds_around(load, 0) : carry_ball(problem, k - 2, bits).bounds();
  if (policy == Policy::robin_hood)
    return (carry_ball(problem, k, bits) * Fraction(1 / load)).bounds();
  // A first-come item stays at home with the chance 1 - (n - 1)/2m. The chance of a displacement t
  // is that, less m/n times the B(l, l) / l^2 with 1 <= l <= t.
  const auto weight = [&](u64 l) {
    return l == 0 ? Fraction(0) : Fraction(make_fraction(k - l, Integer(l) * l) / load);
  };
  return plus(1 - k * (1 - make_fraction(n - 1, 2 * m)), window_sum(problem, 0, k, bits, weight));
}

}  // namespace linprobe::probes
