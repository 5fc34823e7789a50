// Parses a file with nlohmann/json, and keeps the values of its first two levels.
#include "io/json_reader.hpp"

#include <nlohmann/json.hpp>

namespace linprobe::io {
namespace {

JsonFields fields_of(const nlohmann::json& object) {
  JsonFields fields;
  for (const auto& member : object.items()) {
    const nlohmann::json& value = member.value();
    if (value.is_primitive())
      fields[member.key()] = value.is_string() ? value.get<std::string>() : value.dump();
  }
  return fields;
}

}  // namespace

std::map<std::string, JsonFields> read_json_fields(TextInput& input) {
  // JSON has no comments, but people add them.
  std::string text;
  for (std::string_view line; input.next_line(line);) {
    if (!comment_text(line)) text.append(line).push_back('\n');
  }
  const auto json =
      nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false, /*ignore_comments=*/true);
  if (!json.is_object()) return {};
  std::map<std::string, JsonFields> objects{{"", fields_of(json)}};
  for (const auto& member : json.items()) {
    if (member.value().is_object()) objects.emplace(member.key(), fields_of(member.value()));
  }
  return objects;
}

}  // namespace linprobe::io
