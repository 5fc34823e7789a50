// Blocked convolutions of power series, on top of a back end's `Team`.
//
// With block length B, window w of a kernel is its terms from (w - 1)B to (w + 1)B. Block t of
// a product is the upper half of the cyclic sum over s of window t - s times block s of the data,
// so each window and each block is transformed once and each result is transformed back once.
//
// A Team works on one point in each lane (CPU) or on one point with many threads (GPU). It has:
//   each(count, f)                      f(i) for all i < count, then a barrier
//   transform<half>(from, spectra, i)   2B elements, or B of them and zeros, into slot i
//   add_products(to, windows, data, t, first, end)   adds block t, summed over s in [first, end)
//   solve(block, count, kernel, weights)             the recurrence inside one block
//   dot(a, b, count)                    the sum of a[i] b[-i], for emit() alone
//   stopped()                           whether to give up
//   emit(to, stride, value)             lane i to to[i stride]

/// Which half of a transform's input is read; the other half is taken as zero.
enum class Half { lower, upper, both };

/// `slots` transforms of length 2B, in an order that only the team knows.
struct Spectra {
  u32* words;
  int slots;
};

/// Transforms the windows from `first`, which is 0 or 1, up to but not including `end`.
/// The kernel has one block fewer than `windows` has slots, and is zero outside them.
template <class Team>
LINPROBE_KERNEL void transform_windows(Team& team, const u32* kernel, Spectra windows, int first,
                                       int end) {
  if (first == 0) team.template transform<Half::upper>(kernel, windows, 0);
  for (int w = 1; w < end; ++w) {
    const u32* from = element(kernel, (w - 1) * Team::block);
    if (w + 1 < windows.slots) {
      team.template transform<Half::both>(from, windows, w);
    } else {
      team.template transform<Half::lower>(from, windows, w);
    }
  }
}

/// Replaces y by the solution of y_j = weights_j (y_j + sum_{k>0} kernel_k y_{j-k}), j < length.
/// Null weights are all 1. `spectra` receives every block but the last.
template <class Team>
LINPROBE_KERNEL void solve_online(Team& team, u32* y, int length, const u32* kernel,
                                  Spectra windows, Spectra spectra, const Twiddle* weights) {
  constexpr int block = Team::block;
  for (int t = 0; t * block < length; ++t) {
    u32* current = element(y, t * block);
    if (t > 0) {
      team.template transform<Half::lower>(element(current, -block), spectra, t - 1);
      team.add_products(current, windows, spectra, t, greater(0, t + 1 - windows.slots), t);
    }
    team.solve(current, lesser(block, length - t * block), kernel,
               weights == nullptr ? nullptr : weights + t * block);
  }
}

/// Sets y to the series 1, or to 0.
template <class Team>
LINPROBE_KERNEL void fill_constant(Team& team, u32* y, int length, Word constant) {
  team.each(length,
            [&](int j) { Lanes::store(element(y, j), j == 0 ? constant : Lanes::splat(0)); });
}
