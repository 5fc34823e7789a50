// Reads a file of hashes by deciding its container, then its layout, and then its notation. Each is
// decided from the whole file.
#include "formats/hashes/hash_reader.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "formats/hashes/arrays.hpp"
#include "formats/hashes/grid.hpp"
#include "formats/hashes/notation.hpp"
#include "io/container.hpp"

namespace linprobe::formats {
namespace {

using hash_test::HashValues;

Page without_first_lines(Page page, u64 count) {
  for (; count > 0 && !page.text.empty(); --count, ++page.first_line)
    page.text.remove_prefix(std::min(page.text.find('\n'), page.text.size() - 1) + 1);
  return page;
}

Layout find_layout(Page page, const CheckRequest& request) {
  page = without_first_lines(std::move(page), request.skip);
  page.is_bare = io::every_line(page.text, [](auto line) { return !bare_word(line).empty(); });
  std::optional<Layout> layout = page.is_bare ? std::nullopt : read_listing(page, request);
  if (!layout) layout = read_lists(page, request);
  if (!layout) layout = read_columns(page, request);
  if (request.skip > 0)
    layout->remarks.push_back("left out the first " + counted(request.skip, "line"));
  return std::move(*layout);
}

Layout read_layout(std::unique_ptr<io::ByteInput> bytes, const CheckRequest& request,
                   const Context& context) {
  io::TextInput input(std::move(bytes));
  const std::string text = input.read_rest([&](std::size_t size) {
    context.poll("reading", input.fraction_read());
    context.require_memory(costs::process_bytes + costs::hashes::bytes_per_text_byte * double(size),
                           "test fewer values");
  });
  return find_layout({text, input.name()}, request);
}

HashValues read_container(std::unique_ptr<io::ByteInput> bytes, const CheckRequest& request,
                          const Context& context) {
  if (request.raw_bits != 0) return read_words(*bytes, request, context);
  const io::Container container = io::container_of(*bytes);
  if (container == io::Container::numpy) return read_numpy(*bytes, request, context);
  if (container == io::Container::hdf5)
    throw InputError(bytes->name() + " is HDF5; save the hashes as .npy or as text");
  if (container == io::Container::binary) {
    throw InputError(
        bytes->name() +
        " holds binary data, not text; for little-endian words, give `raw` u64 or `raw` u32");
  }
  Layout layout = read_layout(std::move(bytes), request, context);
  if (layout.tokens.size() == 0)
    throw InputError(layout.tokens.file() + " has no hash values; give one on each line");
  if (layout.tokens.size() > request.cells)
    refuse_surplus(layout.tokens.place(request.cells), request);
  return read_notation(std::move(layout), request);
}

constexpr std::size_t sample_bytes = std::size_t{1} << 17;

/// Guesses the values in the start of a text that cannot be read by itself, such as a list without
/// its closing bracket. A value is taken to be a word that starts with a digit.
HashEstimate count_numerals(std::string_view text) {
  // A 64-bit value has 20 digits, and perhaps a suffix such as ULL.
  constexpr std::size_t longest_narrow_numeral = 23;
  HashEstimate found;
  const auto is_in_word = [](char c) { return std::isalnum(u8(c)) != 0; };
  for (auto end = text.begin(); end != text.end();) {
    const auto start = std::find_if(end, text.end(), is_in_word);
    end = std::find_if_not(start, text.end(), is_in_word);
    const bool is_long = std::size_t(end - start) > longest_narrow_numeral;
    if (is_long || (start != end && std::isdigit(u8(*start)) != 0)) ++found.values;
    found.is_wide = found.is_wide || is_long;
  }
  return found;
}

HashEstimate values_in_sample(std::string_view text, const CheckRequest& request) {
  try {
    Layout layout = find_layout({text, ""}, request);
    if (layout.tokens.size() == 0) return {};
    const HashValues values = read_notation(std::move(layout), request);
    return {double(values.magnitudes.size()), !values.wide.empty()};
  } catch (const InputError&) {
    return count_numerals(text);
  }
}

/// Returns the share of line ends among the bytes of windows that are spread over a plain file.
/// Keys that count up make the lines longer towards the end, so the start alone would mislead.
double line_end_share(const std::string& path, u64 size) {
  constexpr u64 windows = 32;
  const io::Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string window(sample_bytes / 8, '\0');
  double line_ends = 0;
  double bytes = 0;
  for (u64 i = 0; i < windows; ++i) {
    const i64 got =
        io::read_at(file.get(), window.data(), window.size(), size / (2 * windows) * (2 * i + 1));
    if (got <= 0) continue;
    line_ends += double(std::count(window.begin(), window.begin() + got, '\n'));
    bytes += double(got);
  }
  return line_ends / std::max(bytes, 1.0);
}

}  // namespace

HashEstimate estimate_hashes(const std::string& path, double bytes, const CheckRequest& request) {
  if (bytes == 0) return {};
  if (request.raw_bits != 0) return {bytes * 8 / double(request.raw_bits)};
  auto input = std::make_unique<io::ByteInput>(path);
  const io::Container container = io::container_of(*input);
  if (container == io::Container::numpy) {
    const u64 stated = count_numpy_values(input->look_ahead(sample_bytes), input->name(), request);
    return {std::min(bytes, double(stated))};
  }
  if (container != io::Container::text) return {};
  const bool is_plain = !input->is_compressed();
  const double characters = io::wide_encoding(input->look_ahead(4)) == nullptr ? bytes : bytes / 2;
  std::string sample(io::TextInput(std::move(input)).look_ahead(sample_bytes));
  double scale = 1;
  if (sample.size() == sample_bytes) {
    constexpr double least_telling_lines = 20;
    const auto lines = double(std::count(sample.begin(), sample.end(), '\n'));
    const bool has_lines = lines >= least_telling_lines;
    if (has_lines) sample.resize(sample.rfind('\n') + 1);
    scale = has_lines && is_plain ? bytes * line_end_share(path, u64(bytes)) / lines
                                  : characters / double(sample.size());
  }
  io::unify_line_ends(sample);
  HashEstimate found = values_in_sample(sample, request);
  found.values *= scale;
  return found;
}

HashValues read_hashes(const std::string& path, const CheckRequest& request,
                       const Context& context) {
  auto bytes = std::make_unique<io::ByteInput>(path);
  const bool compressed = bytes->is_compressed();
  HashValues values = read_container(std::move(bytes), request, context);
  if (compressed) values.layout += ", compressed by gzip";
  context.poll("reading", 1);
  return values;
}

}  // namespace linprobe::formats
