// Reads and spells numbers in the forms that people use.
#pragma once

#include <string_view>

#include "base/integers.hpp"

namespace linprobe::io {

/// Reads a number exactly, in a form such as "3", "-2/7", "0.9", "1_000", "75%", "1e-4", "2^20",
/// "2**20" or "1<<20". Returns nothing for any other text.
std::optional<Fraction> read_fraction(std::string text);

/// Returns whether the text has the form 1.23E+18 or 1,23E+18, in which spreadsheets write long
/// integers.
bool is_scientific(std::string_view text);

enum class Zeros { drop, keep };

/// Spells a number as printf's %g would, given its significant digits, the first of which stands
/// for 10^exponent.
std::string place_point(std::string_view digits, long exponent, Zeros trailing = Zeros::drop);

}  // namespace linprobe::io
