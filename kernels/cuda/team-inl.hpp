// The GPU's Team (see core/convolution-inl.hpp): one warp on one point.
//
// A transform has 64 values and each thread does one butterfly of each level. The levels have
// constant geometry (Pease): thread t reads t and t + 32 and writes 2t and 2t + 1, between two
// tiles in shared memory. Spectra lie slot after slot, so every access to them is contiguous.

class WarpTeam {
 public:
  static constexpr int block = tuning::point_threads;
  static constexpr int tile_words = 4 * block;
  const Field field;

  LINPROBE_KERNEL WarpTeam(Block<block>& warp, const PrimeView& tables)
      : field(Field::of(tables.modulus)), warp_(warp), tables_(tables) {}

  /// The host stops between launches instead.
  LINPROBE_KERNEL static bool stopped() { return false; }

  template <class Step>
  LINPROBE_KERNEL void each(int count, Step step) const {
    warp_.phase([&](int thread) {
      LINPROBE_ROLLED
      for (int i = thread; i < count; i += block) step(i);
    });
  }

  template <Half half>
  LINPROBE_KERNEL void transform(const u32* from, Spectra spectra, int slot) const {
    warp_.phase([&](int t) {
      u32 x = half == Half::upper ? 0 : from[t];
      u32 y = half == Half::lower ? 0 : from[half == Half::upper ? t : t + block];
      field.sum_and_difference(x, y);
      tile(0, 2 * t) = x;
      tile(0, 2 * t + 1) = y;
    });
    LINPROBE_UNROLL
    for (int level = 1; level < levels; ++level) {
      warp_.phase([&](int t) {
        u32 x = tile(level - 1, t);
        u32 y = tile(level - 1, t + block);
        field.forward_butterfly(x, y, tables_.roots[t & ((1 << level) - 1)]);
        if (level < levels - 1) {
          tile(level, 2 * t) = x;
          tile(level, 2 * t + 1) = y;
        } else {  // The same thread takes this pair into the first inverse butterfly.
          spectrum(spectra, slot)[t] = field.trim(field.trim_twice(x));
          spectrum(spectra, slot)[t + block] = field.trim(field.trim_twice(y));
        }
      });
    }
  }

  LINPROBE_KERNEL void multiply(u32* to, Spectra windows, Spectra data, int target, int first,
                                int end) const {
    warp_.phase([&](int t) {
      u64 even = 0;
      u64 odd = 0;
      LINPROBE_ROLLED
      for (int s = first; s < end;) {
        LINPROBE_ROLLED
        for (const int stop = lesser(end, s + Field::terms_per_fold); s < stop; ++s) {
          even += u64{spectrum(windows, target - s)[t]} * spectrum(data, s)[t];
          odd += u64{spectrum(windows, target - s)[t + block]} * spectrum(data, s)[t + block];
        }
        even = field.fold(even);
        odd = field.fold(odd);
      }
      inverse_step(levels - 1, t, field.reduce_lazy(even), field.reduce_lazy(odd));
    });
    LINPROBE_UNROLL
    for (int level = levels - 2; level > 0; --level) {
      warp_.phase([&](int t) {
        inverse_step(level, t, tile(level + 1, 2 * t), tile(level + 1, 2 * t + 1));
      });
    }
    warp_.phase(
        [&](int t) { to[t] = field.trim(field.lift_twice(tile(1, 2 * t) - tile(1, 2 * t + 1))); });
  }

  /// Zeros before the taps let every thread take the same steps.
  LINPROBE_KERNEL void multiply_within(u32* to, const u32* from, const u32* taps,
                                       int /*count*/) const {
    u32* terms = warp_.shared();
    u32* padded_taps = terms + block + block;
    warp_.phase([&](int t) {
      terms[t] = from[t];
      padded_taps[t - block] = 0;
      padded_taps[t] = taps[t];
    });
    warp_.phase([&](int t) {
      u64 sum = 0;
      LINPROBE_ROLLED
      for (int first = 0; first < block; first += Field::terms_per_fold) {
        LINPROBE_UNROLL
        for (int i = 0; i < Field::terms_per_fold; ++i) {
          sum += u64{terms[first + i]} * padded_taps[t - first - i];
        }
        sum = field.fold(sum);
      }
      to[t] = field.reduce(sum);
    });
  }

  /// Thread j sums term j in a register, and publishes it in step j.
  LINPROBE_KERNEL void solve(u32* y, int count, const u32* taps, WideFactors weights) const {
    PerThread<u64, block> sums;
    u32* terms = warp_.shared();
    u32* near_taps = terms + block;
    warp_.phase([&](int t) {
      sums[t] = u64{y[t]} * tables_.block_scale;
      near_taps[t] = taps[t];
    });
    LINPROBE_ROLLED
    for (int j = 0; j < count; ++j) {
      warp_.phase([&](int t) {
        if (j > 0 && t >= j)
          sums[t] = field.fold(sums[t] + u64{terms[j - 1]} * near_taps[t - j + 1]);
        if (t == j) terms[j] = field.reduce(sums[t], weights[j]);
      });
    }
    each(count, [&](int j) { y[j] = terms[j]; });
  }

  LINPROBE_KERNEL u32 dot(const u32* a, const u32* b, int count) const {
    PerThread<u64, block> parts;
    warp_.phase([&](int t) {
      u64 sum = 0;
      LINPROBE_ROLLED
      for (int i = t; i < count; i += block) sum = field.fold(sum + u64{a[i]} * b[-i]);
      parts[t] = field.reduce(sum);
    });
    u64 total = warp_.sum(parts);
    LINPROBE_UNROLL
    for (u64 multiple = block / 2; multiple > 0; multiple /= 2)
      total = lesser(total, total - multiple * field.p);
    return static_cast<u32>(total);
  }

  LINPROBE_KERNEL void emit(u32* to, int /*stride*/, u32 value) const {
    each(1, [&](int) { *to = value; });
  }

 private:
  static constexpr int levels = 6;
  static_assert(1 << levels == 2 * block);

  /// Swapping neighbours in the upper half puts the 32 words 2t in 32 different banks.
  LINPROBE_KERNEL u32& tile(int level, int i) const {
    return warp_.shared()[(level % 2) * 2 * block + (i ^ (i / block))];
  }

  LINPROBE_KERNEL static u32* spectrum(Spectra spectra, int slot) {
    return element(spectra.words, slot * 2 * block);
  }

  LINPROBE_KERNEL void inverse_step(int level, int t, u32 x, u32 y) const {
    field.inverse_butterfly(x, y, tables_.inverse_roots[t & ((1 << level) - 1)]);
    tile(level, t) = x;
    tile(level, t + block) = y;
  }

  Block<block>& warp_;
  const PrimeView& tables_;
};
