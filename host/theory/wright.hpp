// Wright's functions of section 4, as rational functions of the tree function T.
#pragma once

#include "base/context.hpp"
#include "theory/algebra.hpp"

namespace linprobe::theory {

/// Both lists are indexed by k. The entries w[0], w[1] and f[0] are zero, because those functions
/// have other forms.
struct WrightSeries {
  std::vector<Polynomial> w;  ///< Entry k is W_k (1 - T)^(3k-3).
  /// Entry k is (1 - T)^(3k-1) times the coefficient of w^k in f(w, T), which is z W_k' / T.
  std::vector<Polynomial> f;
};

WrightSeries wright_series(u64 order, const Context& context);

/// Returns the sum of term(i) for i from 1 to `count`, computed on the context's threads.
Polynomial parallel_sum(u64 count, const Context& context,
                        const std::function<Polynomial(u64)>& term);

/// These estimate one thread's time and the memory for wright_series(), or for the power of f in
/// (5.1).
double series_seconds(u64 order, double extra_bits_per_order);
double series_bytes(u64 order);

WrightFunction wright_function(u64 k, const Context& context);
Plan wright_plan(u64 k, const Context& context);

}  // namespace linprobe::theory
