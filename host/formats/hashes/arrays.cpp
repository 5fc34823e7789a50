// Reads arrays of binary words. A .npy file has a signature, then a Python dictionary with the type
// and the shape, and then the words.
#include "formats/hashes/arrays.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>

#include "base/integers.hpp"
#include "formats/hashes/layout.hpp"
#include "formats/hashes/rounding.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

using hash_test::HashValues;

struct WordType {
  char kind = 'u';  ///< NumPy's letter is u for unsigned, i for signed and f for floating.
  std::size_t bytes = 8;
  bool big_endian = false;
};

/// A range selects `count` words, with the indices first, first + stride, and so on.
struct WordRange {
  u64 first;
  u64 stride;
  u64 count;
};

u64 word_at(std::string_view bytes, const WordType& type) {
  u64 word = 0;
  for (std::size_t i = 0; i < type.bytes; ++i)
    word = word << 8 | u8(bytes[type.big_endian ? i : type.bytes - 1 - i]);
  return word;
}

/// Converts a floating-point value. It is accepted only if it is a whole number that is too small
/// to have been rounded.
i64 whole_value(u64 word, const WordType& type, const std::function<std::string()>& place) {
  const double value =
      type.bytes == 4 ? std::bit_cast<float>(u32(word)) : std::bit_cast<double>(word);
  if (value != std::floor(value))
    throw InputError(fmt::format("{}: {} is not a whole number", place(), value));
  if (std::abs(value) > std::ldexp(1.0, type.bytes == 4 ? 24 : 53)) {
    throw InputError(fmt::format(
        "{}: the values went through {} and have been rounded; keep them in an array of integers",
        place(), type.bytes == 4 ? "floats" : "doubles"));
  }
  return static_cast<i64>(value);
}

HashValues values_of(std::string_view data, const WordType& type, const WordRange& range,
                     const std::string& name, const CheckRequest& request) {
  HashValues values;
  values.place = [name](u64 i) { return fmt::format("{}, value {}", name, i + 1); };
  if (range.count == 0) throw InputError(name + " has no hash values");
  if (range.count > request.cells) refuse_surplus(values.place(request.cells), request);
  values.magnitudes.reserve(range.count);
  const int spare = static_cast<int>(64 - 8 * type.bytes);
  for (u64 i = 0; i < range.count; ++i) {
    u64 word = word_at(data.substr((range.first + i * range.stride) * type.bytes), type);
    if (type.kind == 'i') word = static_cast<i64>(word << spare) >> spare;
    if (type.kind == 'f') word = whole_value(word, type, [&] { return values.place(i); });
    const bool negative = type.kind != 'u' && static_cast<i64>(word) < 0;
    values.magnitudes.push_back(negative ? 0 - word : word);
    values.negative.push_back(negative);
  }
  values.notation = fmt::format("{}-bit {}", 8 * type.bytes,
                                type.kind == 'f' ? "floating-point numbers" : "words");
  if (type.kind != 'f') values.written_bits = 8 * type.bytes;
  detect_rounding(values, request.base == 10);
  return values;
}

struct NumpyHeader {
  std::string type;
  bool columns_first = false;
  std::vector<u64> shape;
  Integer words = 1;
  std::size_t size = 0;
};

NumpyHeader read_numpy_header(std::string_view bytes, const std::string& name) {
  const auto damaged = [&] { return InputError(name + " has a damaged or cut .npy header"); };
  if (bytes.size() < 12) throw damaged();
  const WordType length_type{'u', bytes[6] == 1 ? 2U : 4U};
  const std::size_t start = 8 + length_type.bytes;
  NumpyHeader header{.size = start + word_at(bytes.substr(8), length_type)};
  if (header.size > bytes.size()) throw damaged();
  io::ViewBuffer buffer(bytes.substr(start, header.size - start));
  for (io::ListReader reader(buffer, name); reader.next();) {
    const std::string key = reader.path().size() > 1 ? reader.path()[1].key.value_or("") : "";
    if (key == "descr") header.type = reader.path().size() == 2 ? reader.text() : "records";
    if (key == "fortran_order") header.columns_first = reader.text() == "True";
    if (key != "shape") continue;
    const std::optional<u64> length = parse_digits(reader.text());
    if (!length) throw damaged();
    header.shape.push_back(*length);
    header.words *= *length;
  }
  return header;
}

WordType word_type(const std::string& type, const std::string& name) {
  for (const std::string_view known :
       {"u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8"}) {
    if (type.size() == 3 && type.ends_with(known))
      return {type[1], std::size_t(type[2] - '0'), type[0] == '>'};
  }
  throw InputError(fmt::format("{} holds the type {}; save an array of integers, such as uint64",
                               name, io::excerpt(type)));
}

/// Returns the words that the request selects, or nothing if it does not fit the array's shape.
std::optional<WordRange> chosen_words(const NumpyHeader& header, const CheckRequest& request) {
  const bool is_flat =
      std::count(header.shape.begin(), header.shape.end(), 1) + 1 >= std::ssize(header.shape);
  if (request.all_fields || (is_flat && (request.column.empty() || request.column == "1")))
    return WordRange{0, 1, header.words.get_ui()};
  const u64 columns = header.shape.size() == 2 ? header.shape[1] : 0;
  const u64 column = request.column == "-1" ? columns : parse_digits(request.column).value_or(0);
  if (column == 0 || column > columns) return std::nullopt;
  const u64 rows = header.shape[0];
  return header.columns_first ? WordRange{(column - 1) * rows, 1, rows}
                              : WordRange{column - 1, columns, rows};
}

}  // namespace

HashValues read_words(std::string_view bytes, const std::string& name,
                      const CheckRequest& request) {
  const WordType type{'u', request.raw_bits / 8};
  const auto is_printed = [](char c) {
    return std::isprint(u8(c)) != 0 || std::isspace(u8(c)) != 0;
  };
  // Text may have a stray control character, whereas only two of five random bytes are printed.
  const bool is_text =
      bytes.size() >= 32 && 10 * std::ranges::count_if(bytes, is_printed) > 9 * std::ssize(bytes);
  if (is_text || bytes.starts_with("\x93NUMPY"))
    throw Refusal(name + " is text or a .npy file, not bare words");
  if (!request.column.empty()) throw InputError("bare words have no columns; leave out `column`");
  if (bytes.size() % type.bytes != 0) {
    throw InputError(
        fmt::format("{} has {} bytes, which is no whole number of {}-bit words; it is cut short, "
                    "or has other words",
                    name, bytes.size(), request.raw_bits));
  }
  HashValues values = values_of(bytes, type, {0, 1, bytes.size() / type.bytes}, name, request);
  values.layout = "little-endian binary";
  return values;
}

u64 count_numpy_values(std::string_view start, const std::string& name,
                       const CheckRequest& request) {
  return chosen_words(read_numpy_header(start, name), request).value_or(WordRange{}).count;
}

HashValues read_numpy(std::string_view bytes, const std::string& name,
                      const CheckRequest& request) {
  const NumpyHeader header = read_numpy_header(bytes, name);
  const WordType type = word_type(header.type, name);
  const std::string_view data = bytes.substr(header.size);
  if (header.words * type.bytes != data.size()) {
    const bool is_cut = header.words * type.bytes > data.size();
    throw InputError(fmt::format("{} {} values than its header says", name,
                                 is_cut ? "is cut short: it has fewer" : "has more"));
  }
  const std::optional<WordRange> range = chosen_words(header, request);
  if (!range) {
    // In Fortran's order, an index would not show among the first values of a trial.
    throw Refusal(
        fmt::format(
            "{} has the shape ({}); if only one column has the hashes, name it with `column`", name,
            fmt::join(header.shape, ", ")),
        std::vector<CheckRequest>(header.columns_first ? 0 : 1, {.all_fields = true}),
        R"py(python3 -c "import numpy; print(*numpy.load('FILE')[:, N], sep='\n')")py");
  }
  HashValues values = values_of(data, type, *range, name, request);
  values.layout = "a NumPy array";
  return values;
}

}  // namespace linprobe::formats
