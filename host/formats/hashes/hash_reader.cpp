// Reads a file of hashes by deciding its container, then its layout, and then its notation. Each is
// decided from the whole file.
#include "formats/hashes/hash_reader.hpp"

#include <fcntl.h>

#include <algorithm>
#include <regex>

#include "formats/hashes/accounting.hpp"
#include "formats/hashes/arrays.hpp"
#include "formats/hashes/grid.hpp"
#include "io/container.hpp"

namespace linprobe::formats {
namespace {

using hash_test::HashValues;

/// Also moves the page past the lines that the request skips.
Layout find_layout(Page& page, const CheckRequest& request) {
  for (; page.first_line <= request.skip && !page.text.empty(); ++page.first_line)
    page.text.remove_prefix(std::min(page.text.find('\n'), page.text.size() - 1) + 1);
  page.is_bare = io::every_line(page.text, [](auto line) { return !bare_word(line).empty(); });
  std::optional<Layout> layout;
  if (!page.is_bare) {
    if (request.column.empty() || request.column == "1") refuse_dump(page);
    layout = read_listing(page, request);
    if (!layout) refuse_omissions(page);
    if (!layout) layout = read_lists(page, request);
  }
  if (!layout) layout = read_columns(page, request);
  if (request.skip > 0)
    layout->remarks.push_back("left out the first " + counted(request.skip, "line"));
  if (layout->tokens.size() == 0)
    throw Refusal(page.file + " has no hash values in fields of their own");
  return std::move(*layout);
}

HashValues read_contents(Page contents, io::Container container, const CheckRequest& request,
                         bool is_trial) {
  const std::string& name = contents.file;
  if (request.raw_bits == 0 && container == io::Container::text) {
    Layout layout = find_layout(contents, request);
    account_for_numbers(contents, layout, request, is_trial);
    return read_notation(std::move(layout), request);
  }
  if (request.skip != 0) throw InputError(name + " is binary and has no lines; leave out `skip`");
  if (request.raw_bits != 0) return read_words(contents.text, name, request);
  if (container == io::Container::binary) {
    throw Refusal(name + " holds binary data, not text, and may be little-endian words",
                  {{.raw_bits = 64}, {.raw_bits = 32}}, "od -An -v -w8 -tx8 FILE");
  }
  HashValues values = read_numpy(contents.text, name, request);
  if (!is_trial) return values;
  // The rules for text also judge the first values of an array, as if they stood in rows of four.
  const u64 count = std::min<u64>(values.magnitudes.size(), sampled_values);
  Layout first{.tokens = Tokens(name), .rows = divide_up<u64>(count, 4)};
  for (u64 i = 0; i < count; ++i) first.tokens.add(std::to_string(values.magnitudes[i]), 1);
  account_for_numbers({"", name}, first, request, true);
  return values;
}

/// Reads the whole file into memory, where advice can be tried on it even if it came from a pipe.
std::string load(std::unique_ptr<io::ByteInput> input, bool is_text, const Context& context) {
  const io::ByteInput& bytes = *input;
  const auto on_growth = [&](std::size_t size) {
    context.poll("reading", bytes.fraction_read());
    const double factor = is_text ? costs::hashes::bytes_per_text_byte : 2;
    context.require_memory(costs::process_bytes + factor * double(size), "test fewer values");
  };
  if (is_text) return io::TextInput(std::move(input)).read_rest(on_growth);
  std::string contents;
  do on_growth(std::max<u64>(contents.size(), bytes.stored_size()));
  while (input->append_to(contents) > 0);
  return contents;
}

constexpr std::size_t sample_bytes = std::size_t{1} << 17;

/// The start of a text may not be readable by itself, like a list without its closing bracket. Each
/// word that starts with a digit then counts, and so does each that is too long for 64 bits.
HashEstimate values_in_sample(const std::string& text, CheckRequest request) {
  request.cells = text.size();
  try {
    Page page{text, ""};
    const HashValues values = read_notation(find_layout(page, request), request);
    return {double(values.magnitudes.size()), !values.wide.empty()};
  } catch (const InputError&) {
    static const std::regex value(R"(\b(\w{24}|\d))");
    const std::sregex_iterator first(text.begin(), text.end(), value);
    const std::sregex_iterator end;
    const auto is_wide = [](const std::smatch& match) { return match.length() > 1; };
    return {double(std::ranges::distance(first, end)), std::any_of(first, end, is_wide)};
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
  const std::string name = bytes->name();
  const io::Container container = io::container_of(*bytes);
  if (container == io::Container::hdf5)
    throw InputError(name + " is HDF5; save the hashes as .npy or as text");
  const std::string contents =
      load(std::move(bytes), container == io::Container::text && request.raw_bits == 0, context);
  HashValues values = read_or_advise(
      [&](const CheckRequest& tried, bool is_trial) {
        context.poll("reading", 1);
        return read_contents({contents, name}, container, tried, is_trial);
      },
      request);
  if (compressed) values.layout += ", compressed by gzip";
  return values;
}

}  // namespace linprobe::formats
