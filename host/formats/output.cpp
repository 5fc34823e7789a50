// Reads a format's name, or finds the format from the ending of a path.
#include "formats/output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "io/sink.hpp"
#include "io/text_input.hpp"

namespace linprobe {
namespace {

struct FormatName {
  Format format;
  std::string_view name;
  std::string_view ending;
};

constexpr std::array<FormatName, 7> format_names{{{Format::text, "text", ".text"},
                                                  {Format::csv, "csv", ".csv"},
                                                  {Format::json, "json", ".json"},
                                                  {Format::bfile, "bfile", ".txt"},
                                                  {Format::latex, "latex", ".tex"},
                                                  {Format::dot, "dot", ".dot"},
                                                  {Format::hdf5, "hdf5", ".h5"}}};

}  // namespace

std::string_view formats::format_name(Format format) {
  return format_names.at(static_cast<int>(format)).name;
}

Format parse_format(const std::string& name) {
  for (const FormatName& known : format_names) {
    if (known.name == name) return known.format;
  }
  throw InputError(
      fmt::format("there is no format '{}'; use text, csv, json, bfile or hdf5", name));
}

Format resolve_format(const Output& output, std::initializer_list<Format> supported) {
  const auto supports = [&](Format format) {
    return std::find(supported.begin(), supported.end(), format) != supported.end();
  };
  std::filesystem::path name = output.path;
  if (io::names_gzip(output.path)) name.replace_extension();
  const std::string ending = io::lower_case(name.extension().string());
  Format format = Format::text;
  for (const FormatName& known : format_names) {
    if (known.ending == ending || (known.format == Format::hdf5 && ending == ".hdf5"))
      format = known.format;
  }
  if (format == Format::bfile && !supports(format)) format = Format::text;
  format = output.format.value_or(format);
  if (supports(format)) return format;
  std::vector<std::string_view> names;
  for (const Format other : supported) names.push_back(formats::format_name(other));
  throw InputError(fmt::format("this result has no {} format; use `format` {}",
                               formats::format_name(format), fmt::join(names, " or ")));
}

}  // namespace linprobe
