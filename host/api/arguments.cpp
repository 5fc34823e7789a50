// Reads the sizes and fractions that people type, and tries an output before the work.
#include <fmt/format.h>

#include <filesystem>
#include <system_error>

#include "base/problem.hpp"
#include "io/numbers.hpp"
#include "io/sink.hpp"
#include "io/text_input.hpp"

namespace linprobe {

Fraction parse_fraction(const std::string& text, const std::string& what) {
  if (const std::optional<Fraction> value = io::read_fraction(text)) return *value;
  if (const auto rest = text.starts_with("1-") ? io::read_fraction(text.substr(2)) : std::nullopt)
    return 1 - *rest;
  throw InputError(
      fmt::format("{} is '{}', which is not a number; write it like 0.9, 1e-4 or 2/3", what, text));
}

u64 parse_size(const std::string& text, const std::string& what) {
  const std::optional<Fraction> value = io::read_fraction(text);
  const auto refuse = [&](const char* reason) {
    return InputError(fmt::format("{} is '{}', which is {}", what, text, reason));
  };
  if (!value) throw refuse("not a usable number; write it like 1000000, 1_000_000, 1e6 or 2^20");
  if (*value < 0) throw refuse("negative; give a whole number from 0");
  if (value->get_den() != 1) throw refuse("fractional; give a whole number");
  if (!value->get_num().fits_ulong_p()) throw refuse("too large; give a number below 2^64");
  return value->get_num().get_ui();
}

u64 parse_memory(const std::string& text, const std::string& what) {
  std::string number = io::lower_case(text);
  for (const char letter : {'b', 'i'}) {
    if (number.ends_with(letter)) number.pop_back();
  }
  const std::size_t unit =
      number.empty() ? std::string::npos : std::string_view("kmgt").find(number.back());
  if (unit != std::string::npos) number.pop_back();
  const Integer scale = Integer(1) << (unit == std::string::npos ? 0 : 10 * (unit + 1));
  const Integer bytes(Fraction(parse_fraction(number, what) * scale));
  if (bytes <= 0 || !bytes.fits_ulong_p()) {
    throw InputError(fmt::format("{} is '{}'; give a size such as 64M or 16G", what, text));
  }
  return bytes.get_ui();
}

Policy parse_policy(const std::string& name) {
  for (const Policy policy : {Policy::fcfs, Policy::lcfs, Policy::robin_hood}) {
    if (name == policy_name(policy)) return policy;
  }
  throw InputError(fmt::format("there is no policy '{}'; use fcfs, lcfs or robin-hood", name));
}

u64 items_at_load(u64 cells, const Fraction& load) {
  if (load < 0 || load > 1) {
    throw InputError(fmt::format("the load is {}; give one from 0 to 1", load.get_d()));
  }
  return Integer(Fraction(load * cells + Fraction(1, 2))).get_ui();
}

void require_writable(const Output& output) {
  // Opening a pipe twice would tell its reader that the output has ended.
  if (std::error_code error; !std::filesystem::is_other(output.path, error)) io::Sink{output};
}

}  // namespace linprobe
