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
  /// Readers that keep numbers in doubles may round an integer above this one.
  static constexpr u64 greatest_number = u64{1} << 53;

  Json();  ///< This makes the value null.
  Json(const std::string& text);
  Json(const char* text);
  Json(bool value);
  Json(int value);
  /// An integer up to 2^53 becomes a number. A greater one becomes a string, so that no reader
  /// rounds it.
  Json(u64 value);
  /// A value that is not finite becomes null.
  Json(double value);
  Json(const Json& other);
  Json(Json&& other) noexcept;
  ~Json();

  /// Returns an object that starts with "format": "linprobe-KIND" and "version": 1.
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

  /// Returns the text of an object, with one line for each of its keys.
  [[nodiscard]] std::string document() const;
  [[nodiscard]] std::string compact() const;

 private:
  explicit Json(nlohmann::ordered_json value);
  std::unique_ptr<nlohmann::ordered_json> value_;
};

}  // namespace linprobe::io
