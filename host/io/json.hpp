// Builds the JSON of a result. It keeps nlohmann/json, which is slow to compile, in one file.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::io {

class Json {
 public:
  /// Readers that keep numbers in doubles may round a greater integer.
  static constexpr u64 greatest_number = u64{1} << 53;

  Json();  ///< null
  Json(const std::string& text);
  Json(const char* text);
  Json(bool value);
  Json(int value);
  /// A number up to 2^53, and a string past that, where readers would round it.
  Json(u64 value);
  /// null if not finite.
  Json(double value);
  Json(const Json& other);
  Json(Json&& other) noexcept;
  ~Json();

  /// An object that starts with "format": "linprobe-KIND" and "version": 1.
  static Json result(const std::string& kind);
  static Json object();
  static Json array();

  template <class Range>
  static Json array_of(const Range& values) {
    Json list = array();
    for (const auto& value : values) list.add(value);
    return list;
  }

  Json& set(const std::string& key, Json value);
  Json& add(Json value);

  /// One line for each key of an object.
  [[nodiscard]] std::string document() const;
  [[nodiscard]] std::string compact() const;

 private:
  explicit Json(nlohmann::ordered_json value);
  std::unique_ptr<nlohmann::ordered_json> value_;
};

}  // namespace linprobe::io
