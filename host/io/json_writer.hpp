// Writes a JSON object key by key, in the layout of Json::document(). It serves results whose
// histograms are too long to be held as Json values, which take over 100 bytes for each bin.
#pragma once

#include <string>
#include <string_view>

#include "io/json.hpp"
#include "io/sink.hpp"

namespace linprobe::io {

class JsonWriter {
 public:
  /// The document starts with the keys of `head`, which is an object with at least one.
  JsonWriter(Sink& sink, const Json& head);

  void set(const std::string& key, const Json& value);

  /// The keys that are set between these two calls go into an inner object.
  void begin_object(const std::string& key);
  void end_object();

  /// Between these calls, add_bin() appends the pairs [value, count] of a list. A number past 2^53
  /// is written as a string, as Json does it.
  void begin_histogram(const std::string& key);
  void add_bin(u64 value, const Integer& count);
  void end_histogram();

  /// Closes the document and hands the rest of it to the sink, but does not commit that.
  void finish();

 private:
  void begin_key(const std::string& key);
  void separate();

  Sink& sink_;
  std::string pending_;
  bool is_in_inner_object_ = false;
  bool is_first_entry_ = false;
};

}  // namespace linprobe::io
