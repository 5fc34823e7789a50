// The functions Q_r(m, n) of (5.2). By (5.6) each is a Q_0 + b with small fractions a and b, so
// everything else is kept as a polynomial in Q_0, and only Q_0 itself is large or inexact.
#pragma once

#include "base/context.hpp"
#include "theory/algebra.hpp"

namespace linprobe::theory {

/// Entry i is Q_(i-2), for i - 2 up to `last`. Q_-1 = 1 and Q_-2 = 1 - n/m continue (5.3).
std::vector<Polynomial> q_in_terms_of_q0(u64 cells, u64 items, u64 last);

/// Returns the integer m^n Q_0(m, n), by binary splitting.
Integer scaled_q0(u64 cells, u64 items, const Context& context);
Fraction exact_q0(u64 cells, u64 items, const Context& context);

/// Estimates what exact_q() would take. Throws InputError if the request is past the limit.
Plan q_plan(u64 r, u64 cells, u64 items);
Fraction exact_q(u64 r, u64 cells, u64 items, const Context& context);

/// Returns about how many bits the numerator of the exact Q_0 has.
double q0_bits(u64 cells, u64 items);

/// Encloses Q_0(m, n) for n <= m. The ball may be wide, or infinite, if the precision is too low.
Ball q0_ball(u64 cells, u64 items, long precision);

/// Encloses Q_0(m, n) in a time that does not grow with n. For that, n must be far above the
/// precision.
Ball q0_by_integral(u64 cells, u64 items, long precision);

/// Returns p(q0) / divisor(q0) in lowest terms. Every prime of q0's denominator must divide
/// `cells`, and divisor(q0) must be positive.
Fraction evaluate(const Polynomial& p, const Fraction& q0, u64 cells,
                  const Polynomial& divisor = Fraction(1));
Ball evaluate(const Polynomial& p, const Ball& q0);

/// Throws InputError unless the digits are from 1 to the limit.
void require_digits(u64 digits);

}  // namespace linprobe::theory
