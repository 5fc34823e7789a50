// Builds the JSON of a result. It keeps nlohmann/json, which is slow to compile, in one file.
#pragma once

#include <linprobe/theory.hpp>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <utility>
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
  Json(u32 value) : Json(u64{value}) {}
  /// Numbers of any length become strings of their digits.
  Json(const Integer& value) : Json(value.get_str()) {}
  Json(const Fraction& value) : Json(value.get_str()) {}
  Json(const Number& value) : Json(value.text) {}
  /// An absent value becomes null.
  template <class Value>
  Json(const std::optional<Value>& value) : Json(value ? Json(*value) : Json()) {}
  /// Pairs, bins and vectors become arrays.
  template <class First, class Second>
  Json(const std::pair<First, Second>& pair) : Json(array(pair.first, pair.second)) {}
  Json(const Bin& bin) : Json(array(bin.value, bin.count)) {}
  template <class Value>
  Json(const std::vector<Value>& values) : Json(array()) {
    for (const Value& value : values) add(value);
  }
  Json(const Json& other);
  Json(Json&& other) noexcept;
  ~Json();

  /// Returns an object that starts with "format": "linprobe-KIND" and "version": 1.
  static Json result(const std::string& kind);
  static Json object();
  static Json array();
  template <class... Values>
  static Json array(const Values&... values) {
    Json list = array();
    (list.add(values), ...);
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
