// Sums of products that are added up in 64 bits and reduced only at the end. They are computed in
// bands: a few neighbouring sums stay in registers, so that each factor that is loaded serves
// several of them. Field::terms_per_fold says how many products a sum can take.
#if defined(LINPROBE_SUMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_SUMS_INL
#undef LINPROBE_SUMS_INL
#else
#define LINPROBE_SUMS_INL
#endif

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// A sum takes two vector registers, and so does a factor. AVX-512 has 32 registers, and AVX2 has
/// 16.
inline constexpr int sums_in_registers = Lanes::width == 16 ? 8 : 4;
inline constexpr int factors_in_registers = sums_in_registers / 2;

/// Tells whether a sum that has had so many products must be folded before it takes another. A sum
/// that starts from zero has room for twice terms_per_fold, so the answer is yes at 16, 24, 32, ...
LINPROBE_KERNEL bool needs_fold(int terms) {
  return terms > Field::terms_per_fold && terms % Field::terms_per_fold == 0;
}

/// Sets each sums[i] to terms[i] times `scale`.
template <int width>
LINPROBE_KERNEL void start_scaled(Wide (&sums)[width], const u32* terms, u32 scale) {
  const Lanes::Factor factor = Lanes::uniform_factor(Lanes::splat(scale));
  LINPROBE_UNROLL
  for (int i = 0; i < width; ++i) {
    sums[i] = Lanes::factor_product(Lanes::load_factor(element(terms, i)), factor);
  }
}

/// Sets sums[j] to the sum of terms[i] taps[j - i] over i <= j.
LINPROBE_KERNEL void start_triangle(Wide (&sums)[sums_in_registers], const u32* terms,
                                    const u32* taps) {
  constexpr int count = factors_in_registers;
  LINPROBE_UNROLL
  for (int first = 0; first < sums_in_registers; first += count) {
    Lanes::Factor factors[count];
    LINPROBE_UNROLL
    for (int i = 0; i < count; ++i) factors[i] = Lanes::load_factor(element(terms, first + i));
    LINPROBE_UNROLL
    for (int offset = 0; offset < sums_in_registers - first; ++offset) {
      const Lanes::Factor tap = Lanes::load_factor(element(taps, offset));
      LINPROBE_UNROLL
      for (int i = 0; i < count; ++i) {
        const int j = first + i + offset;
        if (j >= sums_in_registers) continue;
        if (first == 0 && (offset == 0 || i == count - 1)) {  // This is the first product of sum j.
          sums[j] = Lanes::factor_product(factors[i], tap);
        } else {
          Lanes::multiply_add(sums[j], factors[i], tap);
        }
      }
    }
  }
}

/// Adds terms[i] taps[j - i] to each sums[j], for all i < count, and loads each factor only once.
/// The index of `taps` may be negative.
template <int count, int width>
LINPROBE_KERNEL void add_band(Wide (&sums)[width], const u32* terms, const u32* taps) {
  Lanes::Factor factors[count];
  LINPROBE_UNROLL
  for (int i = 0; i < count; ++i) factors[i] = Lanes::load_factor(element(terms, i));
  LINPROBE_UNROLL
  for (int offset = 1 - count; offset < width; ++offset) {
    const Lanes::Factor tap = Lanes::load_factor(element(taps, offset));
    LINPROBE_UNROLL
    for (int i = 0; i < count; ++i) {
      if (i + offset >= 0 && i + offset < width) {
        Lanes::multiply_add(sums[i + offset], factors[i], tap);
      }
    }
  }
}

/// These are terms that are the same in every lane, and are stored once.
struct UniformTerms {
  const u32* words;
};

LINPROBE_KERNEL Lanes::Factor factor_at(const u32* terms, int i) {
  return Lanes::load_factor(element(terms, i));
}
LINPROBE_KERNEL Lanes::Factor factor_at(UniformTerms terms, int i) {
  return Lanes::uniform_factor(Lanes::splat(terms.words[i]));
}

/// Sets results[i] to the sum over s < count of window[i - s stride] data[i + s stride], for a band
/// of i. The factors are below p, and the results are in [0, 2p).
template <int stride, class Terms>
LINPROBE_KERNEL void sum_products(const Field& field, Terms window, const u32* data, int count,
                                  Word* results) {
  Wide sums[sums_in_registers];
  LINPROBE_UNROLL
  for (int i = 0; i < sums_in_registers; ++i) {
    sums[i] = Lanes::factor_product(factor_at(window, i), factor_at(data, i));
  }
  for (int s = 1; s < count; ++s) {
    if (needs_fold(s)) field.fold_all(sums);
    LINPROBE_UNROLL
    for (int i = 0; i < sums_in_registers; ++i) {
      Lanes::multiply_add(sums[i], factor_at(window, i - s * stride),
                          factor_at(data, i + s * stride));
    }
  }
  if (count > Field::terms_per_fold) field.fold_all(sums);
  LINPROBE_UNROLL
  for (int i = 0; i < sums_in_registers; ++i) results[i] = field.reduce_lazy(sums[i]);
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
