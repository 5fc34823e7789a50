// Hands each entry to the checkpoint and to the consumer, or replays it from an earlier run.
#include "exact/destination.hpp"

#include "io/sink.hpp"

namespace linprobe::exact {

void Destination::write(std::string_view text) {
  if (!replay()) deliver(compressed ? io::gzip_member(text) : std::string(text));
}

void Destination::deliver(std::string_view bytes, std::span<const u32> note) {
  if (checkpoint) checkpoint->append(bytes, note);
  if (consume && !bytes.empty()) consume(bytes);
}

std::optional<jobs::Part> Destination::replay() {
  std::optional<jobs::Checkpoint::Piece> piece = checkpoint ? checkpoint->replay() : std::nullopt;
  if (!piece) return std::nullopt;
  if (consume && !piece->bytes.empty()) consume(piece->bytes);
  return std::move(piece->note);
}

}  // namespace linprobe::exact
