// Gathers the text of a JSON document, and hands it to the sink in portions.
#include "io/json_writer.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <iterator>
#include <utility>

namespace linprobe::io {
namespace {

constexpr std::string_view end_of_document = "\n}\n";

}  // namespace

JsonWriter::JsonWriter(Sink& sink, const Json& head) : sink_(sink), pending_(head.document()) {
  pending_.resize(pending_.size() - end_of_document.size());
}

void JsonWriter::separate() {
  if (!std::exchange(is_first_entry_, false)) pending_ += ',';
}

void JsonWriter::begin_key(const std::string& key) {
  separate();
  const std::string quoted = Json(key).compact();
  pending_ += is_in_inner_object_ ? quoted + ":" : "\n  " + quoted + ": ";
}

void JsonWriter::set(const std::string& key, const Json& value) {
  begin_key(key);
  pending_ += value.compact();
}

void JsonWriter::begin_object(const std::string& key) {
  begin_key(key);
  pending_ += '{';
  is_in_inner_object_ = is_first_entry_ = true;
}

void JsonWriter::end_object() {
  pending_ += '}';
  is_in_inner_object_ = is_first_entry_ = false;
}

void JsonWriter::begin_histogram(const std::string& key) {
  begin_key(key);
  pending_ += '[';
  is_first_entry_ = true;
}

void JsonWriter::add_bin(u64 value, const Integer& count) {
  constexpr std::size_t most_pending_bytes = std::size_t{1} << 18;
  separate();
  if (value <= Json::greatest_number && count <= Json::greatest_number) {
    fmt::format_to(std::back_inserter(pending_), FMT_COMPILE("[{},{}]"), value, count.get_ui());
  } else {
    const Json counted = count.fits_ulong_p() ? Json(count.get_ui()) : Json(count);
    pending_ += Json::array(value, counted).compact();
  }
  if (pending_.size() < most_pending_bytes) return;
  sink_.write(pending_);
  pending_.clear();
}

void JsonWriter::end_histogram() {
  pending_ += ']';
  is_first_entry_ = false;
}

void JsonWriter::finish() { sink_.write(pending_.append(end_of_document)); }

}  // namespace linprobe::io
