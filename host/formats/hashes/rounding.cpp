// Detects rounding by the zeros, decimal or binary, that it leaves at the end of every long value.
#include "formats/hashes/rounding.hpp"

#include <fmt/format.h>

#include <array>
#include <set>

#include "formats/hashes/advice.hpp"

namespace linprobe::formats {
namespace {

/// This gathers the evidence that the values were rounded to `kept` significant digits in a base.
struct Precision {
  int base;
  std::size_t kept;
  /// Chance gives so many zeros in all in fewer than one of 1e9 files.
  std::size_t telling_zeros;
  const char* cause;

  bool possible = true;
  std::size_t zeros = 0;
  std::optional<u64> first{};
  /// These are the lengths of the values that use all the kept digits. Rounding gives several
  /// lengths, whereas a hash with a fixed number of zeros at its end gives only one.
  std::set<std::size_t> full_lengths{};

  void add(const Integer& value, u64 index) {
    const std::string digits = value.get_str(base);
    if (digits.size() <= kept) return;
    possible = digits.find_first_not_of('0', kept) == std::string::npos;
    zeros += digits.size() - kept;
    if (!first) first = index;
    if (digits[kept - 1] != '0') full_lengths.insert(digits.size());
  }
};

}  // namespace

void detect_rounding(hash_test::HashValues& values, bool insists) {
  constexpr u64 least_long_value = 1'000'000'000'000'000;
  std::array<Precision, 3> precisions{
      {{10, 15, 6, "have been rounded to 15 digits, as spreadsheets do; export the column as text"},
       {2, 53, 30,
        "went through doubles, as in awk or NumPy, and have been rounded to 53 bits; keep them as "
        "integers or as text"},
       {10, 17, 9,
        "went through doubles, as in jq or JavaScript, and have been rounded to 17 digits; keep "
        "them as strings"}}};
  for (Precision& precision : precisions) {
    auto wide = values.wide.begin();
    for (u64 i = 0; i < values.magnitudes.size() && precision.possible; ++i) {
      if (wide != values.wide.end() && wide->first == i) {
        precision.add((wide++)->second, i);
      } else if (values.magnitudes[i] >= least_long_value) {
        precision.add(values.magnitudes[i], i);
      }
    }
    if (!precision.possible || !precision.first || precision.zeros < precision.telling_zeros)
      continue;
    if (!insists && (precision.base == 10 || precision.full_lengths.size() > 1)) {
      throw Refusal(fmt::format("{}: this and all other long values {}; but the zeros may be real",
                                values.place(*precision.first), precision.cause),
                    {{.base = 10}});
    }
    values.remarks.push_back(
        fmt::format("all long values end in zeros, as if they {}", precision.cause));
    return;
  }
}

}  // namespace linprobe::formats
