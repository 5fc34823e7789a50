// The pieces of (x-1)^n F_{m,n}(x) / (r n!) at the evaluation points, where r = m - n.
//
// G = L + H, where L ends at order n/2. H^2 is past order n, so H enters linearly, and what is
// left has half the degree in x. docs/algorithms.md has the identities.

/// One empty cell. Returns [z^order] zL'/L, and leaves 1/L in the first series.
/// 1/L is needed to half the order only: if L b = 1 - e with e = O(z^length), then
/// zL'/L = zL'b (1 + e) to the order that is wanted.
template <class Team>
LINPROBE_KERNEL Word logarithm_without_high(Team& team, const TableShape& shape, u32* work) {
  constexpr int block = Team::block;
  const PointLayout& layout = shape.layout;
  const int blocks = shape.low_blocks;
  const int length = blocks * block;
  const int excess = greater(shape.order - length, 0);  // Terms of e that matter.
  const u32* negated_low = element(work, layout.negated_low);
  const u32* derivative = element(work, layout.derivative);
  u32* inverse = element(work, layout.first_series);  // b, and after it e.
  u32* logarithm = element(work, layout.second_series);
  const Spectra windows{element(work, layout.low_windows), blocks + 1};
  const Spectra spectra{element(work, layout.spectra), blocks};

  fill_constant(team, inverse, 2 * length, team.field.one);
  transform_windows(team, negated_low, windows, 1, blocks + 1);
  solve_online(team, inverse, length, negated_low, windows, spectra, nullptr);
  if (excess > 0) {
    team.template transform<Half::lower>(element(inverse, length - block), spectra, blocks - 1);
    for (int t = blocks; t * block < shape.order; ++t) {
      team.add_products(element(inverse, t * block), windows, spectra, t, t - blocks, blocks);
    }
    const int needed = excess / block + 1;
    fill_constant(team, logarithm, needed * block, Lanes::splat(0));
    transform_windows(team, derivative, windows, 0, needed);
    for (int t = 0; t < needed; ++t) {
      team.add_products(element(logarithm, t * block), windows, spectra, t, 0, t + 1);
    }
  }
  const int first = greater(shape.order + 1 - length, 1);
  const Word direct = team.dot(element(derivative, first), element(inverse, shape.order - first),
                               shape.split + 1 - first);
  return team.field.add(direct,
                        team.dot(element(inverse, length), element(logarithm, excess), excess));
}

/// Several empty cells. With U = (L(xz)/L(z))^r, returns [z^n] U / r, and leaves
/// (x^n U(z/x) - U(z)) / L(z) in the first series. The upper half of ln L enters U linearly, as
/// H does, so both convolutions have kernels of half the length.
template <class Team>
LINPROBE_KERNEL Word power_without_high(Team& team, const TableShape& shape,
                                        const PrimeView& tables, u32* work) {
  const PointLayout& layout = shape.layout;
  const Field& field = team.field;
  const int n = shape.order;
  const int length = shape.low_blocks * Team::block;
  const int excess = greater(n + 1 - length, 0);
  const int padded = shape.order_blocks * Team::block;
  const u32* negated_low = element(work, layout.negated_low);
  const u32* derivative = element(work, layout.derivative);
  const u32* powers = element(work, layout.powers);
  u32* series = element(work, layout.first_series);
  u32* power = element(work, layout.second_series);
  const Spectra low_windows{element(work, layout.low_windows), shape.low_blocks + 1};
  const Spectra power_windows{element(work, layout.power_windows), shape.low_blocks + 1};
  const Spectra spectra{element(work, layout.spectra), shape.order_blocks};
  const auto times_power_less_one = [&](const u32* value, int exponent) {
    const Word factor = field.subtract(Lanes::load(element(powers, exponent)), field.one);
    return field.multiply(Lanes::load(value), factor);
  };

  team.each(padded, [&](int k) {
    Lanes::store(element(series, k),
                 k <= shape.split ? Lanes::load(element(derivative, k)) : Lanes::splat(0));
  });
  transform_windows(team, negated_low, low_windows, 1, low_windows.slots);
  solve_online(team, series, n + 1, negated_low, low_windows, spectra, nullptr);

  // From zL'/L: below `length` the kernel of recurrence (2.4), and from there on ln L.
  team.each(n + 1, [&](int k) {
    u32* term = element(series, k);
    Lanes::store(term, k < length ? times_power_less_one(term, k)
                                  : field.scale(Lanes::load(term), tables.reciprocals[k]));
  });
  fill_constant(team, power, padded, field.one);
  transform_windows(team, series, power_windows, 1, power_windows.slots);
  solve_online(team, power, n + 1, series, power_windows, spectra, tables.weights);

  team.each(n - shape.split, [&](int j) {
    Lanes::store(element(series, j), times_power_less_one(element(power, j), n - j));
  });
  const Word main = field.add(team.dot(element(power, n), powers, 1),  // powers[0] is 1.
                              team.dot(series, element(series, n), excess));
  solve_online(team, series, n - shape.split, negated_low, low_windows, spectra, nullptr);
  return main;
}

/// Evaluates every piece at the points from `first_root` on, one for each lane, in the cosets
/// [first_coset, end_coset). Each monomial reaches the next coset by one product.
template <class Team>
LINPROBE_KERNEL void evaluate_points(Team& team, const TableShape& shape, const PrimeView& tables,
                                     int first_root, int first_coset, int end_coset, u32* work,
                                     u32* values) {
  const PointLayout& layout = shape.layout;
  const Field& field = team.field;
  const Word x = field.multiply(Lanes::load(tables.unit_roots + first_root),
                                Lanes::splat(tables.cosets[first_coset]));
  team.each(layout.monomials, [&](int i) {
    Lanes::store(element(work, i), field.multiply(field.power(x, tables.monomial_exponents[i]),
                                                  Lanes::splat(tables.monomial_factors[i])));
  });
  const int stride = shape.value_columns();
  for (int coset = first_coset; coset < end_coset && !team.stopped(); ++coset) {
    u32* to = values + static_cast<std::ptrdiff_t>(first_root) * stride + coset;
    team.emit(to, stride,
              shape.parking ? logarithm_without_high(team, shape, work)
                            : power_without_high(team, shape, tables, work));
    for (int i = 1; i < shape.piece_count; ++i) {
      const Piece piece = shape.pieces[i];
      to += shape.piece_columns();
      team.emit(to, stride,
                team.dot(element(work, layout.high + piece.first_term - shape.split - 1),
                         element(work, layout.first_series + shape.order - piece.first_term),
                         piece.end_term - piece.first_term));
    }
    team.each(layout.monomials, [&](int i) {
      Lanes::store(element(work, i), field.scale(Lanes::load(element(work, i)), tables.steps[i]));
    });
  }
}
