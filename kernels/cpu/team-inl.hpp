// The CPU's Team (see core/convolution-inl.hpp): one thread, with a point in each lane.
//
// A transform of length 2B is two passes in registers: the top levels down each of 8 columns,
// then the last three levels along each row of 8. Spectra are stored row by row, all slots of a
// row together, so a sum of products streams through memory and ends in the first inverse pass.

/// Levels of the forward transform on values in registers. At the top, where the inputs are
/// below p, the first node of each level needs no product and the first levels no trimming.
template <int size, bool top, Half half = Half::both>
LINPROBE_KERNEL void forward_levels(const Field& field, Word (&v)[size], const Twiddle* roots,
                                    int node) {
  LINPROBE_UNROLL
  for (int groups = 1; groups < size; groups *= 2) {
    const int span = size / 2 / groups;
    LINPROBE_UNROLL
    for (int i = 0; i < size / 2; ++i) {
      const int group = i / span;
      Word& x = v[i + group * span];
      Word& y = v[i + group * span + span];
      if (!top) {
        field.forward_butterfly(x, y, roots[node * groups + group]);
      } else if (groups == 1 && half == Half::lower) {
        y = x;
      } else if (groups == 1) {
        const Word difference = Lanes::minus(Lanes::plus(x, field.p), y);
        x = Lanes::plus(x, y);
        y = difference;
      } else {
        if (groups > 2) x = field.trim_twice(x);
        if (group > 0) y = field.scale_lazy(y, roots[group]);
        if (group == 0 && groups > 2) y = field.trim_twice(y);
        field.sum_and_difference(x, y);
      }
    }
  }
}

/// The inverse levels. At the top the last level is left to the caller.
template <int size, bool top>
LINPROBE_KERNEL void inverse_levels(const Field& field, Word (&v)[size], const Twiddle* roots,
                                    int node) {
  LINPROBE_UNROLL
  for (int groups = size / 2; groups > (top ? 1 : 0); groups /= 2) {
    const int span = size / 2 / groups;
    LINPROBE_UNROLL
    for (int i = 0; i < size / 2; ++i) {
      const int group = i / span;
      Word& x = v[i + group * span];
      Word& y = v[i + group * span + span];
      if (top && group == 0) {
        field.sum_and_difference(x, y);
        x = field.trim_twice(x);
        y = field.trim_twice(y);
      } else {
        field.inverse_butterfly(x, y, roots[node * groups + group]);
      }
    }
  }
}

template <int block_length>
class LaneTeam {
 public:
  static constexpr int block = block_length;
  const Field field;

  LaneTeam(const PrimeView& tables, const StopFlag& stop)
      : field(Field::of(tables.modulus)), tables_(tables), stop_(stop) {}

  [[nodiscard]] bool stopped() const { return stop_.load(std::memory_order_relaxed); }

  template <class Step>
  LINPROBE_KERNEL void each(int count, Step step) const {
    for (int i = 0; i < count; ++i) step(i);
  }

  template <Half half>
  HWY_NOINLINE void transform(const u32* from, Spectra spectra, int slot) const {
    const Field f = field;  // A local copy stays in registers across stores.
    const Twiddle* roots = tables_.roots;
    Word tile[rows][row_length];
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) {
        const int source = half == Half::upper ? row - rows / 2 : row;
        const bool zero = half != Half::both && (source < 0 || source >= rows / 2);
        v[row] = zero ? Lanes::splat(0) : Lanes::load(element(from, source * row_length + column));
      }
      forward_levels<rows, true, half>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) tile[row][column] = v[row];
    }
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) v[i] = tile[row][i];
      forward_levels<row_length, false>(f, v, roots, row);
      u32* to = row_of(spectra, row, slot);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) Lanes::store(element(to, i), f.trim(f.trim_twice(v[i])));
    }
  }

  HWY_NOINLINE void add_products(u32* to, Spectra windows, Spectra data, int t, int first,
                                 int end) const {
    const Field f = field;
    const Twiddle* roots = tables_.inverse_roots;
    Word tile[rows][row_length];
    for (int row = 0; row < rows; ++row) {
      Word v[row_length];
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; i += sums_in_registers) {
        sum_products(f, element(row_of(windows, row, t - first), i),
                     element(row_of(data, row, first), i), end - first, &v[i]);
      }
      inverse_levels<row_length, false>(f, v, roots, row);
      LINPROBE_UNROLL
      for (int i = 0; i < row_length; ++i) tile[row][i] = v[i];
    }
    const Twiddle scale = tables_.block_scale;
    for (int column = 0; column < row_length; ++column) {
      Word v[rows];
      LINPROBE_UNROLL
      for (int row = 0; row < rows; ++row) v[row] = tile[row][column];
      inverse_levels<rows, true>(f, v, roots, 0);
      LINPROBE_UNROLL
      for (int row = 0; row < rows / 2; ++row) {
        const Word upper = Lanes::minus(Lanes::plus(v[row], f.twice_p), v[row + rows / 2]);
        u32* result = element(to, row * row_length + column);
        Lanes::store(result, f.add(Lanes::load(result), f.scale(upper, scale)));
      }
    }
  }

  /// Each term waits for the one before it. To fill that wait, the sums of the next band over
  /// the earlier bands are interleaved with the terms of this band.
  HWY_NOINLINE void solve(u32* y, int count, const u32* kernel, const Twiddle* weights) const {
    const Field f = field;
    Wide sums[band];
    clear(sums);
    for (int first = 0; first < count; first += band) {
      const bool is_last = first + band >= count;
      Wide next[band];
      clear(next);
      int earlier = 0;
      LINPROBE_UNROLL
      for (int j = 0; j < band; ++j) {
        Word value = f.add(f.reduce(f.fold(sums[j])), Lanes::load(element(y, first + j)));
        if (weights != nullptr && first + j < count) value = f.scale(value, weights[first + j]);
        Lanes::store(element(y, first + j), value);
        LINPROBE_UNROLL
        for (int later = j + 1; later < band; ++later) {
          sums[later] = Lanes::wide_plus(
              sums[later], Lanes::product(value, Lanes::load(element(kernel, later - j))));
        }
        for (; !is_last && earlier < (first + band) * (j + 1) / band - band + 1; earlier += band) {
          add_band(next, element(y, earlier), element(kernel, first + band - earlier));
          if (earlier % Field::terms_per_fold == 0) continue;
          LINPROBE_UNROLL
          for (Wide& sum : next) sum = f.fold(sum);
        }
      }
      LINPROBE_UNROLL
      for (int j = 0; j < band; ++j) sums[j] = next[j];
    }
  }

  HWY_NOINLINE Word dot(const u32* a, const u32* b, int count) const {
    Wide sum = Lanes::wide_zero();
    for (int first = 0; first < count; first += Field::terms_per_fold) {
      for (int i = first; i < lesser(first + Field::terms_per_fold, count); ++i) {
        Lanes::multiply_add(sum, Lanes::load_factor(element(a, i)),
                            Lanes::load_factor(element(b, -i)));
      }
      sum = field.fold(sum);
    }
    return field.reduce(sum);
  }

  void emit(u32* to, int stride, Word value) const {
    u32 lanes[Lanes::width];
    Lanes::store(lanes, value);
    for (int i = 0; i < Lanes::width; ++i) to[std::ptrdiff_t{i} * stride] = lanes[i];
  }

 private:
  static constexpr int row_length = 8;
  static constexpr int rows = 2 * block / row_length;
  static constexpr int sums_in_registers = Lanes::width == 16 ? 8 : 4;

  static constexpr int band = 4;

  template <int count>
  LINPROBE_KERNEL static void clear(Wide (&sums)[count]) {
    LINPROBE_UNROLL
    for (Wide& sum : sums) sum = Lanes::wide_zero();
  }

  /// Adds terms[i] taps[j - i] to sums[j], for all i and j in a band, loading each factor once.
  LINPROBE_KERNEL static void add_band(Wide (&sums)[band], const u32* terms, const u32* taps) {
    Lanes::Factor factors[band];
    LINPROBE_UNROLL
    for (int i = 0; i < band; ++i) factors[i] = Lanes::load_factor(element(terms, i));
    LINPROBE_UNROLL
    for (int offset = 1 - band; offset < band; ++offset) {
      const Lanes::Factor tap = Lanes::load_factor(element(taps, offset));
      LINPROBE_UNROLL
      for (int i = 0; i < band; ++i) {
        if (i + offset >= 0 && i + offset < band)
          Lanes::multiply_add(sums[i + offset], factors[i], tap);
      }
    }
  }

  LINPROBE_KERNEL static u32* row_of(Spectra spectra, int row, int slot) {
    return element(spectra.words, (row * spectra.slots + slot) * row_length);
  }

  /// Sums `count` products, going down the windows' slots and up the data's, into [0, 2p).
  LINPROBE_KERNEL static void sum_products(const Field& f, const u32* window, const u32* data,
                                           int count, Word* results) {
    Wide sums[sums_in_registers];
    clear(sums);
    for (int s = 0; s < count;) {
      // Sums that start at zero have room for twice as many terms.
      const int stop = lesser(count, s + (s == 0 ? 2 : 1) * Field::terms_per_fold);
      for (; s < stop; ++s) {
        LINPROBE_UNROLL
        for (int i = 0; i < sums_in_registers; ++i) {
          Lanes::multiply_add(sums[i], Lanes::load_factor(element(window, i - s * row_length)),
                              Lanes::load_factor(element(data, i + s * row_length)));
        }
      }
      if (count <= Field::terms_per_fold) break;
      LINPROBE_UNROLL
      for (Wide& sum : sums) sum = f.fold(sum);
    }
    LINPROBE_UNROLL
    for (int i = 0; i < sums_in_registers; ++i) results[i] = f.reduce_lazy(sums[i]);
  }

  const PrimeView& tables_;
  const StopFlag& stop_;
};
