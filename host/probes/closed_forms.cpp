// Writes the first two moments of each figure in the functions Q_r of (5.2), and evaluates them as
// fractions or as balls.
#include "probes/closed_forms.hpp"

#include <type_traits>

#include "theory/q_functions.hpp"

namespace linprobe::probes {
namespace {

constexpr u64 moment_digits = 20;

template <class Real>
class ClosedForms {
 public:
  using Pair = std::pair<Real, Real>;  ///< A pair holds the mean and the mean of the square.

  /// Only balls use the precision.
  ClosedForms(const Problem& problem, long precision)
      : m_(problem.cells), n_(problem.items), precision_(precision) {}

  [[nodiscard]] Pair of(Figure figure, Policy policy) const {
    if (figure == Figure::item_displacement) return item(policy);
    if (figure == Figure::early_stop_probes) return early_stop();
    return figure == Figure::cluster_length ? cluster() : miss();
  }

 private:
  [[nodiscard]] Real ratio(u64 top, u64 bottom) const {
    if constexpr (std::is_same_v<Real, Fraction>) {
      return make_fraction(top, bottom);
    } else {
      return {make_fraction(top, bottom), precision_};
    }
  }

  /// Returns Q_0 to Q_3 at m cells and that many items.
  [[nodiscard]] std::vector<Real> q_functions(u64 items) const {
    const std::vector<theory::Polynomial> in_q0 = theory::q_in_terms_of_q0(m_, items, 3);
    std::vector<Real> q;
    if constexpr (std::is_same_v<Real, Fraction>) {
      q.push_back(theory::exact_q0(m_, items, Context({.threads = 1})));
      for (int r = 1; r <= 3; ++r) q.push_back(theory::evaluate(in_q0[r + 2], q.front(), m_));
    } else {
      q.push_back(theory::q0_ball(m_, items, precision_));
      for (int r = 1; r <= 3; ++r) q.push_back(theory::evaluate(in_q0[r + 2], q.front()));
    }
    return q;
  }

  [[nodiscard]] Pair item(Policy policy) const {
    const std::vector<Real> q = q_functions(n_ - 1);
    const Real mean = (q[0] - ratio(1, 1)) * ratio(1, 2);
    if (policy == Policy::fcfs)
      return {mean, q[2] * ratio(1, 3) - q[0] * ratio(1, 2) + ratio(1, 6)};
    return {mean, q[1] * ratio(1, 2) - q[0] * ratio(2, 3) + ratio(m_ + n_ - 1, 6 * m_)};
  }

  /// A miss that stops early takes one probe if its cell is empty. Otherwise its probes have the
  /// law of a Robin Hood item's displacement, plus two.
  [[nodiscard]] Pair early_stop() const {
    const auto [mean, square] = item(Policy::robin_hood);
    const Real load = ratio(n_, m_);
    return {ratio(1, 1) + load * (mean + ratio(1, 1)),
            ratio(1, 1) + load * (square + mean * ratio(4, 1) + ratio(3, 1))};
  }

  /// A miss takes as many probes as the insertion of one more first-come item would.
  [[nodiscard]] Pair miss() const {
    const std::vector<Real> q = q_functions(n_);
    return {(q[1] + ratio(1, 1)) * ratio(1, 2),
            q[3] - q[2] * ratio(2, 3) + q[1] * ratio(1, 2) + ratio(1, 6)};
  }

  /// A cluster of k items and its empty cell add (k + 1)(k + 2)/2 to the probes of the misses from
  /// all cells. So the mean of a miss gives the mean square of a cluster's length. `per_cell` is
  /// the expected number of clusters, divided by m.
  [[nodiscard]] Pair cluster() const {
    const Real stays = ratio(m_ - 1, m_);
    Real untouched = ratio(1, 1);
    for (int bit = 63; bit >= 0; --bit)
      untouched = untouched * untouched * ((n_ - 1) >> bit & 1 ? stays : ratio(1, 1));
    const Real per_cell = ratio(m_ - n_, m_) - ratio(m_ - n_ - 1, m_) * untouched;
    return {ratio(n_, m_) / per_cell,
            (miss().first * ratio(2, 1) - ratio(2 * m_ + n_, m_)) / per_cell};
  }

  u64 m_;
  u64 n_;
  long precision_;
};

}  // namespace

TwoMoments two_moments(const Fraction& mean, const Fraction& square, bool exact) {
  const auto number = [&](const Fraction& value) {
    return exact ? theory::exact_number(value) : theory::decimal_number(value, moment_digits);
  };
  return {number(mean), number(square - mean * mean)};
}

TwoMoments moments_of(Figure figure, const Problem& problem, Policy policy, bool exact) {
  // In a small table, a moment can lie exactly between two roundings, which no ball could settle.
  constexpr u64 most_items_with_ties = 100;
  if (const auto [least, greatest] = support_of(figure, problem); least == greatest)
    return two_moments(least, Fraction(least) * least, exact);
  if (exact || problem.items <= most_items_with_ties) {
    const auto [mean, square] = ClosedForms<Fraction>(problem, 0).of(figure, policy);
    return two_moments(mean, square, exact);
  }
  return theory::with_enough_precision(256, [&](long precision) -> std::optional<TwoMoments> {
    const auto [mean, square] = ClosedForms<theory::Ball>(problem, precision).of(figure, policy);
    const std::optional<Number> first = mean.decimal(moment_digits);
    const std::optional<Number> second = (square - mean * mean).decimal(moment_digits);
    return first && second ? std::optional(TwoMoments{*first, *second}) : std::nullopt;
  });
}

}  // namespace linprobe::probes
