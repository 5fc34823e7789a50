// Where the bytes of a pass over a table go: to a consumer, to a checkpoint, or to both.
#pragma once

#include "jobs/checkpoint.hpp"

namespace linprobe::exact {

/// Every run makes the same calls in the same order, so a checkpoint's pieces line up with them.
/// On ranks other than 0 it has neither a consumer nor a checkpoint.
struct Destination {
  std::string stage = "checking";
  std::function<void(std::string_view)> consume{};
  std::unique_ptr<jobs::Checkpoint> checkpoint{};
  bool compressed = false;  ///< Each piece is a member of gzip.
  bool shows_progress = true;

  /// Text between the counts.
  void write(std::string_view text);

  /// A piece as it is stored, with what a later run must know of it.
  void deliver(std::string_view bytes, std::span<const u32> note = {});
  /// Delivers the next piece of an earlier run again, and returns its note; nothing after the last.
  std::optional<jobs::Part> replay();
};

}  // namespace linprobe::exact
