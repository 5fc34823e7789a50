// The pieces of (x-1)^n F_{m,n}(x) / (r n!) at the evaluation points, where r = m - n.
//
// G = L + H, where L ends past order n/3. So H^3 is past order n, and the parts without H, with H
// and with H^2 each span about a third of the degrees in x. docs/algorithms.md has the identities.

/// The work at one point. Only the first `high_cosets` cosets need the parts with H.
template <class Team>
class PointSeries {
 public:
  LINPROBE_KERNEL PointSeries(Team& team, const TableShape& shape, const PrimeView& tables,
                              u32* work, bool with_high)
      : team_(team),
        shape_(shape),
        tables_(tables),
        work_(work),
        with_high_(with_high),
        blocks_(shape.reach_blocks(with_high)) {}

  struct Values {
    Word without_high;
    Word with_square;
  };

  /// One empty cell: [z^order] of z d/dz (ln L - H^2 / 2L^2). Leaves 1/L in the first series.
  LINPROBE_KERNEL Values logarithm() const {
    const Spectra spectra{at(layout().spectra), blocks_};
    u32* inverse = at(layout().first_series);
    u32* quotient = at(layout().quotient);
    divide_online(team_, inverse, 1, blocks_ * block, nullptr, 0, prepare_divisor(), spectra);
    team_.template transform<Half::lower>(element(inverse, (blocks_ - 1) * block), spectra,
                                          blocks_ - 1);
    Values values{newton_step(inverse, spectra), Lanes::splat(0)};
    if (const int terms = square_terms(); terms > 0) {
      transform_windows(team_, at(layout().squared_high), low_windows(), 0, square_blocks());
      multiply_blocks(team_, quotient, low_windows(), spectra, 0, square_blocks());
      const Word square = team_.dot(quotient, element(quotient, terms - 1), terms);
      values.with_square = field().scale(square, tables_.square_factor);
    }
    return values;
  }

  /// Several empty cells. With U = (L(xz)/L(z))^r, the first value is [z^n] U / r. Leaves
  /// (x^n U(z/x) - U(z)) / L(z) in the first series, if H is wanted.
  LINPROBE_KERNEL Values power() const {
    const int n = shape_.order;
    const int length = blocks_ * block;
    const Spectra spectra{at(layout().spectra), shape_.order_blocks};
    const Spectra windows{at(layout().power_windows), blocks_ + 1};
    u32* series = at(layout().first_series);
    u32* power = at(layout().second_series);
    const Divisor low = prepare_divisor();
    divide_online(team_, at(layout().quotient), 0, square_terms(), at(layout().squared_high),
                  square_blocks(), low, spectra);
    divide_online(team_, series, 0, n + 1, at(layout().derivative), shape_.low_blocks, low,
                  spectra);

    // From zL'/L: below `length` the taps of recurrence (2.4), and from there on ln L, which is
    // past order n/2 and so enters U linearly.
    times_powers_less_one(series, series, lesser(length, n + 1), 0, 1);
    team_.each(n + 1 - length, [=, f = field(), reciprocals = tables_.reciprocals](int i) {
      u32* term = element(series, length + i);
      Lanes::store(term, f.scale(Lanes::load(term), reciprocals[length + i]));
    });
    transform_windows(team_, series, windows, 1, lesser(windows.slots, shape_.order_blocks));
    solve_online(team_, power, n + 1, series, windows, tables_.weights, spectra);
    if (shape_.order_blocks == 1) team_.template transform<Half::lower>(power, spectra, 0);

    times_powers_less_one(power, power, lesser(length, n), n, -1);
    const Word lower = team_.dot(element(power, n), at(layout().powers), 1);  // x^0 is 1.
    const Word upper = team_.dot(power, element(series, n), n + 1 - length);
    const Values values{times_twice_block(field().add(lower, upper)),
                        power_with_square(series, windows, spectra)};
    if (with_high_) divide_online(team_, series, 0, n - shape_.split, power, blocks_, low, spectra);
    return values;
  }

 private:
  static constexpr int block = Team::block;

  LINPROBE_KERNEL const PointLayout& layout() const { return shape_.layout; }
  LINPROBE_KERNEL const Field& field() const { return team_.field; }
  LINPROBE_KERNEL u32* at(int offset) const { return element(work_, offset); }
  LINPROBE_KERNEL int square_terms() const { return with_high_ ? shape_.square_terms() : 0; }
  LINPROBE_KERNEL int square_blocks() const { return divide_up(square_terms(), block); }
  LINPROBE_KERNEL Spectra low_windows() const {
    return {at(layout().low_windows), shape_.low_blocks + 1};
  }
  LINPROBE_KERNEL Word times_twice_block(Word a) const {
    return field().scale(a, tables_.twice_block);
  }

  /// Term i times x^(first + i step) - 1.
  LINPROBE_KERNEL void times_powers_less_one(u32* to, const u32* from, int count, int first,
                                             int step) const {
    team_.each(count, [=, f = field(), powers = at(layout().powers + first)](int i) {
      const Word factor = f.subtract(Lanes::load(element(powers, i * step)), f.one);
      Lanes::store(element(to, i), f.multiply(Lanes::load(element(from, i)), factor));
    });
  }

  LINPROBE_KERNEL Divisor prepare_divisor() const {
    const u32* taps = at(layout().negated_low);
    u32* inverse = at(layout().inverse_start);
    transform_windows(team_, taps, low_windows(), 1, low_windows().slots);
    solve_online(team_, inverse, block, taps, {}, tables_.ones, {});
    return {low_windows(), inverse};
  }

  /// [z^order] zL'/L, from b = 1/L to past half the order: if L b = 1 - e, then that is a
  /// coefficient of zL'b (1 + e). Overwrites the windows of L.
  LINPROBE_KERNEL Word newton_step(u32* inverse, Spectra spectra) const {
    const int length = blocks_ * block;
    const u32* derivative = at(layout().derivative);
    const int first = greater(shape_.order + 1 - length, 1);
    const Word direct = times_twice_block(team_.dot(element(derivative, first),
                                                    element(inverse, shape_.order - first),
                                                    shape_.split + 1 - first));
    const NewtonBlocks step = shape_.newton_blocks(with_high_);
    if (step.terms == 0) return direct;
    u32* error = element(inverse, length);
    u32* product = at(layout().second_series);
    multiply_blocks(team_, error, low_windows(), spectra, blocks_, blocks_ + step.error_blocks);
    transform_windows(team_, derivative, low_windows(), 0, step.end);
    multiply_blocks(team_, product, low_windows(), spectra, step.first, step.end);
    const u32* last = element(product, shape_.order - length - step.first * block);
    return field().add(direct, team_.dot(error, last, step.terms));
  }

  /// With h = H/L and a = h(xz) - h(z), this is [z^n] U a ((r - 1) a / 2 - h).
  LINPROBE_KERNEL Word power_with_square(u32* scratch, Spectra windows, Spectra power) const {
    const int terms = square_terms();
    if (terms == 0) return Lanes::splat(0);
    u32* quotient = at(layout().quotient);
    times_powers_less_one(scratch, quotient, terms, shape_.split + 1, 1);
    team_.each(terms, [=, f = field(), factor = tables_.square_factor](int i) {
      const Word scaled = f.scale(Lanes::load(element(scratch, i)), factor);
      Lanes::store(element(quotient, i), f.subtract(scaled, Lanes::load(element(quotient, i))));
    });
    transform_windows(team_, scratch, windows, 0, square_blocks());
    multiply_blocks(team_, scratch, windows, power, 0, square_blocks());
    return team_.dot(quotient, element(scratch, terms - 1), terms);
  }

  Team& team_;
  const TableShape& shape_;
  const PrimeView& tables_;
  u32* work_;
  bool with_high_;
  int blocks_;  ///< Of 1/L for one empty cell, and of the taps of (2.4) for several.
};

/// Sets the monomials for the point `root` of a coset, and the series to zero.
template <class Team>
LINPROBE_KERNEL void start_monomials(Team& team, const PointLayout& layout, const PrimeView& tables,
                                     Word root, int coset, u32* work) {
  // A power of the root is a product of one entry for each hexadecimal digit of its exponent.
  constexpr int radix = 16;
  constexpr int digits = 3;
  static_assert(longest_transform == radix * radix * radix && digits * radix <= 4 * Team::block);
  const Field field = team.field;
  u32* powers = element(work, layout.low_windows);
  team.each(digits * radix, [=](int i) {
    Lanes::store(element(powers, i), field.power(root, i % radix << (4 * (i / radix))));
  });
  team.each(layout.low_windows, [=, &tables](int i) {
    Word value = Lanes::splat(0);
    if (i < layout.monomials) {
      value = Lanes::splat(tables.monomial_factors[i]);
      if (coset > 0)
        value = field.multiply(value, field.power(field.scale(field.one, tables.steps[i]), coset));
      u32 exponent = tables.monomial_exponents[i];
      for (int digit = 0; digit < digits; ++digit, exponent /= radix) {
        value = field.multiply(
            value,
            Lanes::load(element(powers, digit * radix + static_cast<int>(exponent % radix))));
      }
    }
    Lanes::store(element(work, i), value);
  });
}

/// Evaluates every piece at the points from `first_root` on, one for each lane, in the cosets
/// [first_coset, end_coset). Each monomial reaches the next coset by one product.
template <class Team>
LINPROBE_KERNEL void evaluate_points(Team& team, const TableShape& shape, const PrimeView& tables,
                                     int first_root, int first_coset, int end_coset, u32* work,
                                     u32* values) {
  const PointLayout& layout = shape.layout;
  const Field field = team.field;
  start_monomials(team, layout, tables, Lanes::load(tables.unit_roots + first_root), first_coset,
                  work);
  const int stride = shape.value_columns();
  for (int coset = first_coset; coset < end_coset && !team.stopped(); ++coset) {
    u32* to = values + static_cast<std::ptrdiff_t>(first_root) * stride + coset;
    const bool with_high = coset < shape.high_cosets;
    const PointSeries<Team> series(team, shape, tables, work, with_high);
    const auto [without_high, with_square] = shape.parking ? series.logarithm() : series.power();
    team.emit(to, stride, without_high);
    if (with_high) team.emit(to + shape.first_column(square_piece), stride, with_square);
    for (int i = first_linear_piece; with_high && i < shape.piece_count; ++i) {
      const Piece piece = shape.pieces[i];
      team.emit(to + shape.first_column(i), stride,
                team.dot(element(work, layout.high + piece.first_term - shape.split - 1),
                         element(work, layout.first_series + shape.order - piece.first_term),
                         piece.end_term - piece.first_term));
    }
    const Twiddle* steps = tables.steps;
    team.each(with_high ? layout.monomials : layout.high, [=](int i) {
      Lanes::store(element(work, i), field.scale(Lanes::load(element(work, i)), steps[i]));
    });
  }
}
