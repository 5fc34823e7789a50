// Tests the reading of sizes as people type them, and of the lines and fields of text files.
#include <map>
#include <optional>
#include <vector>

#include "base/integers.hpp"
#include "io/text_input.hpp"
#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

TEST(Sizes, AreReadInEveryDocumentedForm) {
  for (const char* text : {"1000000", "1_000_000", "1e6", "10^6", "10**6", "15625<<6", "0.1E7",
                           "+1000000", "01000000"}) {
    EXPECT_EQ(parse_size(text, "m"), 1'000'000U) << text;
  }
  EXPECT_EQ(parse_size("999999999999999999", "m"), most_cells - 1);
  EXPECT_EQ(parse_fraction("-2/6", "x"), Fraction(-1, 3));
  EXPECT_EQ(items_at_load(1024, parse_fraction("0.9", "load")), 922U);
}

TEST(Digits, AgreeWithGmpOnBothSidesOfTheLargestWord) {
  const Integer limit = Integer(1) << 64;
  for (const Integer& centre : std::vector<Integer>{20, limit / 10, limit, limit + limit / 9,
                                                    2 * limit, 5 * limit, 10 * limit}) {
    for (Integer number = centre - 20; number < centre + 20; ++number) {
      const auto expected = number < limit ? std::optional<u64>(number.get_ui()) : std::nullopt;
      EXPECT_EQ(parse_digits(number.get_str()), expected) << number.get_str();
      EXPECT_EQ(parse_digits("00" + number.get_str()), expected) << number.get_str();
    }
  }
  for (const char* text : {"", "-1", "+1", " 1", "1 ", "1/", "1:", "1a", "1\xB1"})
    EXPECT_FALSE(parse_digits(text)) << text;
}

TEST(Sizes, AreRefusedWithTheCause) {
  const std::map<std::string, std::string> causes{
      {"-1", "negative"},       {"2.5", "fractional"},   {"1e-1", "fractional"},
      {"2^64", "too large"},    {"", "not a usable"},    {"1e99999", "not a usable"},
      {"0x10", "not a usable"}, {"1/0", "not a usable"}, {"0^-1", "not a usable"},
      {"1,000", "not a usable"}};
  for (const auto& entry : causes) {
    EXPECT_CONTAINS(message_of<InputError>([&] { parse_size(entry.first, "m"); }), entry.second);
  }
}

std::vector<std::string> lines_of(const std::string& bytes) {
  const ScratchFolder scratch;
  io::TextInput input(scratch.file("input", bytes));
  std::vector<std::string> lines;
  for (std::string_view line; input.next_line(line);) lines.emplace_back(line);
  return lines;
}

TEST(TextInput, SplitsLinesAcrossItsBuffers) {
  for (const std::size_t length : {(1U << 18) - 2, (1U << 18) - 1, 1U << 18, 1U << 20}) {
    const std::vector<std::string> lines{std::string(length, '7'), "", "a", "b"};
    const std::string text = lines[0] + "\r\n\na\rb";
    EXPECT_EQ(lines_of(text), lines);
    std::string wide = "\xFF\xFE";
    for (const char c : text) wide += {c, '\0'};
    EXPECT_EQ(lines_of(wide), lines);
  }
}

TEST(TextInput, SplitsFields) {
  std::vector<std::string_view> fields;
  io::split_fields(R"( "a,b" , ="12",,3 # note)", ',', fields);
  EXPECT_EQ(fields, (std::vector<std::string_view>{"a,b", "12", "", "3"}));
  io::split_fields(" 1 \t 2 #note", ' ', fields);
  EXPECT_EQ(fields, (std::vector<std::string_view>{"1", "2"}));
}

}  // namespace
}  // namespace linprobe::testing
