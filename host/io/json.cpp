// Implements Json with nlohmann/json. A document has one line for each key, and long integers are
// strings.
#include "io/json.hpp"

#include <nlohmann/json.hpp>
#include <utility>

namespace linprobe::io {
namespace {

using Value = nlohmann::ordered_json;

std::string dump(const Value& value) {
  return value.dump(-1, ' ', false, Value::error_handler_t::replace);
}

}  // namespace

Json::Json(Value value) : value_(std::make_unique<Value>(std::move(value))) {}
Json::Json() : Json(Value()) {}
Json::Json(const std::string& text) : Json(Value(text)) {}
Json::Json(const char* text) : Json(Value(text)) {}
Json::Json(bool value) : Json(Value(value)) {}
Json::Json(int value) : Json(Value(value)) {}
Json::Json(u64 value)
    : Json(value <= greatest_number ? Value(value) : Value(std::to_string(value))) {}
Json::Json(double value) : Json(Value(value)) {}
Json::Json(const Json& other) : Json(*other.value_) {}
Json::Json(Json&& other) noexcept = default;
Json::~Json() = default;

Json Json::object() { return Json(Value::object()); }
Json Json::array() { return Json(Value::array()); }

Json Json::result(const std::string& kind) {
  return object().set("format", "linprobe-" + kind).set("version", 1);
}

Json& Json::set(const std::string& key, Json value) {
  (*value_)[key] = std::move(*value.value_);
  return *this;
}

Json& Json::add(Json value) {
  value_->push_back(std::move(*value.value_));
  return *this;
}

std::string Json::compact() const { return dump(*value_); }

std::string Json::document() const {
  std::string text = "{";
  for (const auto& item : value_->items()) {
    text += (text.size() > 1 ? ",\n  " : "\n  ") + dump(item.key()) + ": " + dump(item.value());
  }
  return text + "\n}\n";
}

}  // namespace linprobe::io
