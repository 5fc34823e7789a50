// Streams the values of a strict JSON file, such as a manifest.
#pragma once

#include "io/text_input.hpp"

namespace linprobe::io {

struct JsonValue {
  /// These keys lead to the value. For an array, the key is the index in decimal.
  const std::vector<std::string>& path;
  /// This is the contents of a string, or a number or literal as it is written.
  std::string_view text;
};

/// Visits every string, number and literal. Returns what is wrong with the syntax, or an empty
/// string.
std::string read_json(TextInput& input, const std::function<void(const JsonValue&)>& visit);

}  // namespace linprobe::io
