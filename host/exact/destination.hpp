// A destination takes the bytes of a pass over a table, and sends them to a consumer, to a
// checkpoint, or to both.
#pragma once

#include "jobs/checkpoint.hpp"

namespace linprobe::exact {

/// Every run makes the same calls in the same order, so each call matches one entry of the
/// checkpoint. On ranks other than 0, a destination has neither a consumer nor a checkpoint.
struct Destination {
  std::string stage = "checking";
  std::function<void(std::string_view)> consume{};
  std::unique_ptr<jobs::Checkpoint> checkpoint{};
  bool compressed = false;  ///< If this is set, each entry's bytes are a member of gzip.
  bool shows_progress = true;

  /// Writes text that stands between the counts, such as a header, unless the checkpoint has it
  /// already.
  void write(std::string_view text);

  /// Delivers an entry: bytes in the form in which they are stored, and the state that a later run
  /// needs to resume after them.
  void deliver(std::string_view bytes, std::span<const u32> state = {});
  /// Delivers the next entry of an earlier run again, and returns its state. Returns nothing if the
  /// checkpoint has no more entries.
  std::optional<jobs::Part> replay();
};

}  // namespace linprobe::exact
