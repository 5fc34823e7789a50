// Hands each entry to the checkpoint and to the consumer, or replays it from an earlier run.
#include "exact/destination.hpp"

#include "io/sink.hpp"

namespace linprobe::exact {

void Destination::write(std::string_view text) {
  if (!replay()) deliver(compressed ? io::gzip_member(text) : std::string(text));
}

void Destination::deliver(std::string_view bytes, std::span<const u32> state) {
  if (checkpoint) checkpoint->append(bytes, state);
  if (consume && !bytes.empty()) consume(bytes);
}

std::optional<jobs::Part> Destination::replay() {
  std::optional<jobs::Checkpoint::Entry> entry = checkpoint ? checkpoint->replay() : std::nullopt;
  if (!entry) return std::nullopt;
  if (consume && !entry->bytes.empty()) consume(entry->bytes);
  return std::move(entry->state);
}

}  // namespace linprobe::exact
