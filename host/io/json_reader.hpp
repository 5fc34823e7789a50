// Reads a small JSON object, such as a manifest.
#pragma once

#include <map>
#include <string>

#include "io/text_input.hpp"

namespace linprobe::io {

/// These are the members of an object that are neither objects nor arrays. A string is given by its
/// contents, and a number or a literal by its JSON text.
using JsonFields = std::map<std::string, std::string>;

/// Returns the fields of the file's object under the key "", and those of each object directly
/// inside it under that object's key. The result is empty if the file is not a JSON object.
std::map<std::string, JsonFields> read_json_fields(TextInput& input);

}  // namespace linprobe::io
