// Loads, stores and atomics. Every access is checked and counted before a byte moves.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "virtual_gpu/warp.hpp"

namespace linprobe::virtual_gpu {
namespace {

/// The lanes of an access that fall in one region of memory.
struct Target {
  u32 lanes;
  bool uniform;      ///< All those lanes use the same offset.
  bool consecutive;  ///< They are all 32, and each uses the bytes just after the one before it.
  u8* base;
  PerLane<u32> offsets;  ///< A lane that is not among them repeats the offset of the first that is.

  /// Returns the offsets in units of T. They are signed where that cannot overflow, because the
  /// host's gather instructions take signed 32-bit indices.
  template <class T>
  [[nodiscard]] auto indices() const {
    PerLane<std::conditional_t<sizeof(T) == 1, u32, int>> result;
    for (int lane = 0; lane < warp_size; ++lane) result[lane] = offsets[lane] / sizeof(T);
    return result;
  }
};

u32 count_sectors(const Target& target) {
  constexpr int sector_shift = 5;
  if (target.uniform || target.consecutive)
    return 1 + (target.offsets.back() >> sector_shift) - (target.offsets.front() >> sector_shift);
  PerLane<u32> sectors;
  for (int lane = 0; lane < warp_size; ++lane) sectors[lane] = target.offsets[lane] >> sector_shift;
  u32 distinct = 0;
  for (int lane = 0; lane < warp_size; ++lane) {
    if (lane > 0 && sectors[lane] == sectors[lane - 1]) continue;
    u32 repeats = 0;
    for (int other = 0; other < warp_size; ++other)
      repeats |= u32(other < lane) & u32(sectors[other] == sectors[lane]);
    distinct += 1 - repeats;
  }
  return distinct;
}

template <u32 bytes>
void track_written(const Allocation& allocation, const Target& target, u64 start, Use use,
                   u32 used_bytes) {
  std::array<u8, bytes> ones;
  ones.fill(1);
  u8* written = allocation.written() + start;
  if (target.consecutive && use != Use::write &&
      std::memchr(written + target.offsets[0], 0, warp_size * bytes) == nullptr) {
    return;
  }
  for (int lane = 0; lane < (target.uniform ? 1 : warp_size); ++lane) {
    const u32 offset = target.offsets[lane];
    if (use == Use::write) {
      std::memcpy(written + offset, ones.data(), bytes);
    } else if (std::memcmp(written + offset, ones.data(), bytes) != 0) {
      for (u32 i = 0; i < bytes; ++i) {
        if ((used_bytes >> i & 1) != 0) allocation.require_written(start + offset + i, 1);
      }
    }
  }
}

void require_inside(const char* space, u64 end, u64 size) {
  if (end <= size) return;
  throw Finding(fmt::format("out of bounds: an access up to byte {} of {} bytes of {} memory", end,
                            size, space));
}

void reach_global(Warp& warp, const MemoryAccess& access, Use use, u64 address, u32 last,
                  Target& target) {
  Memories& memories = warp.memories;
  const Allocation& allocation = memories.global.find(address, memories.device);
  const u64 start = offset_in_region(address);
  allocation.require_inside(start + last, access.bytes);
  constexpr std::array trackers{track_written<1>, track_written<2>, track_written<4>,
                                track_written<8>, track_written<16>};
  trackers.at(std::countr_zero(access.bytes))(allocation, target, start, use, access.used_bytes);
  memories.traffic.global_sectors += count_sectors(target);
  target.base = allocation.data() + start;
}

void reach_shared(Warp& warp, const MemoryAccess& access, Use use, u64 end, Target& target) {
  Memories& memories = warp.memories;
  require_inside("shared", end, memories.shared.size());
  target.base = memories.shared.data();
  const u32* offsets = target.offsets.data();
  const u32 first = std::countr_zero(target.lanes);
  // In a broadcast, the first and the last lane reveal every race that the others would.
  if (target.uniform && use == Use::read) {
    const u32 ends[]{first, u32(31 - std::countl_zero(target.lanes))};
    return memories.shared.record<Use::read, 2>(access, warp.index, ends, offsets);
  }
  if (!target.consecutive)
    memories.traffic.bank_conflicts += bank_conflicts(offsets, target.lanes, access.bytes);
  PerLane<u32> lanes;
  for (u32 lane = 0; lane < warp_size; ++lane)
    lanes[lane] = (target.lanes >> lane & 1) != 0 ? lane : first;
  constexpr std::array recorders{&SharedMemory::record<Use::read, warp_size>,
                                 &SharedMemory::record<Use::write, warp_size>,
                                 &SharedMemory::record<Use::update, warp_size>};
  (memories.shared.*recorders.at(u32(use)))(access, warp.index, lanes.data(), offsets);
}

/// Locates the access of those of `lanes` whose addresses have the same upper 32 bits as the first
/// lane's. The caller repeats this for the lanes that remain.
Target locate(const MemoryAccess& access, Slot address, Warp& warp, u32 lanes, Use use) {
  const int first = std::countr_zero(lanes);
  Target target;
  u64 upper = window_of(access.space);
  if (access.wide_address) {
    const u64* addresses = warp.at<u64>(address);
    const u64 high = (addresses[first] + access.offset) >> 32;
    PerLane<u32> highs;
    for (int lane = 0; lane < warp_size; ++lane) {
      target.offsets[lane] = addresses[lane] + access.offset;
      highs[lane] = (addresses[lane] + access.offset) >> 32;
    }
    u32 others = 0;
    for (u32 lane = 0; lane < warp_size; ++lane) others |= u32(highs[lane] != u32(high)) << lane;
    lanes &= ~others;
    upper += high << 32;
  } else {
    const u32* addresses = warp.at<u32>(address);
    for (int lane = 0; lane < warp_size; ++lane)
      target.offsets[lane] = addresses[lane] + u32(access.offset);
  }
  const u32 leading = target.offsets[first];
  u32 last = 0;
  u32 differing = 0;
  u32 out_of_step = ~lanes;
  for (u32 lane = 0; lane < warp_size; ++lane) {
    const u32 offset = target.offsets[lane] =
        (lanes >> lane & 1) != 0 ? target.offsets[lane] : leading;
    last = greater(last, offset);
    differing |= offset ^ leading;
    out_of_step |= offset ^ (leading + lane * access.bytes);
  }
  if (((leading | differing) & (access.bytes - 1U)) != 0)
    throw Finding(fmt::format("a misaligned access of {} bytes", access.bytes));
  target.lanes = lanes;
  target.uniform = differing == 0;
  target.consecutive = out_of_step == 0;

  Space space = access.space;
  if (space == Space::generic) {
    const u64 region = upper >> region_shift;
    space = region == 0 ? Space::global : Space(lesser(region, u64(Space::global)));
  }
  const u64 end = upper - window_of(space) + last + access.bytes;
  if (space == Space::global) {
    reach_global(warp, access, use, upper, last, target);
  } else if (space == Space::shared) {
    reach_shared(warp, access, use, end, target);
  } else if (space == Space::local) {
    require_inside("local", end, warp.memories.local_bytes);
    for (u32 lane = 0; lane < warp_size; ++lane)
      target.offsets[lane] += lane * warp.memories.local_bytes;
    target.uniform = target.consecutive = false;
    target.base = warp.local.data();
  } else {
    if (use != Use::read) throw Finding("a write to a kernel's parameters");
    require_inside("parameter", end, warp.memories.parameters.size());
    target.base = const_cast<u8*>(warp.memories.parameters.data());
  }
  return target;
}

/// Executes a load. A T that is narrower than its register is extended by its sign, or by zeros if
/// it is unsigned.
template <class T, class Word>
void load(const Instruction& instruction, Warp& warp, u32 lanes) {
  const MemoryAccess& access = instruction.access;
  while (lanes != 0) {
    const Target target =
        locate(access, instruction.slots[access.elements], warp, lanes, Use::read);
    const auto indices = target.indices<T>();
    for (int i = 0; i < access.elements; ++i) {
      const T* from = reinterpret_cast<const T*>(target.base) + i;
      PerLane<Word> values;
      if (target.uniform) {
        values.fill(static_cast<Word>(from[indices[0]]));
      } else if (target.consecutive && access.elements == 1) {
        std::copy_n(from + indices[0], warp_size, values.begin());
      } else {
        for (int lane = 0; lane < warp_size; ++lane)
          values[lane] = from[indices[lane]];  // NOLINT(bugprone-signed-char-misuse): as PTX does.
      }
      warp.write(instruction.slots[i], values, target.lanes);
    }
    lanes &= ~target.lanes;
  }
}

template <class T, class Word>
void store(const Instruction& instruction, Warp& warp, u32 lanes) {
  while (lanes != 0) {
    const Target target = locate(instruction.access, instruction.slots[0], warp, lanes, Use::write);
    const auto indices = target.indices<T>();
    for (int i = 0; i < instruction.access.elements; ++i) {
      const Word* values = warp.at<Word>(instruction.slots[1 + i]);
      T* to = reinterpret_cast<T*>(target.base) + i;
      for_each_lane(target.lanes,
                    [&](int lane) { to[indices[lane]] = static_cast<T>(values[lane]); });
    }
    lanes &= ~target.lanes;
  }
}

enum class Atomic { add, min, max, bit_and, bit_or, exchange, compare_and_swap };

template <Atomic operation, class T>
T updated(T old, T operand, T replacement) {
  using Bits = std::make_unsigned_t<T>;
  if constexpr (operation == Atomic::add) return Bits(old) + Bits(operand);
  if constexpr (operation == Atomic::min) return lesser(old, operand);
  if constexpr (operation == Atomic::max) return greater(old, operand);
  if constexpr (operation == Atomic::bit_and) return old & operand;
  if constexpr (operation == Atomic::bit_or) return old | operand;
  if constexpr (operation == Atomic::exchange) return operand;
  return old == operand ? replacement : old;
}

/// Executes an atomic operation. The last lane goes first, because a GPU promises no order, and a
/// faulty program is likelier to assume the opposite one.
template <Atomic operation, class T, bool returns>
void update(const Instruction& instruction, Warp& warp, u32 lanes) {
  const Slot* slots = &instruction.slots[returns ? 1 : 0];
  const auto* operands = warp.at<T>(slots[1]);
  const auto* replacements = warp.at<T>(slots[operation == Atomic::compare_and_swap ? 2 : 1]);
  while (lanes != 0) {
    const Target target = locate(instruction.access, slots[0], warp, lanes, Use::update);
    PerLane<Stored<T>> olds{};
    for (int lane = warp_size - 1; lane >= 0; --lane) {
      if ((target.lanes >> lane & 1) == 0) continue;
      T& word = *reinterpret_cast<T*>(target.base + target.offsets[lane]);
      olds[lane] =
          std::exchange(word, updated<operation, T>(word, operands[lane], replacements[lane]));
    }
    if (returns) warp.write(instruction.slots[0], olds, target.lanes);
    lanes &= ~target.lanes;
  }
}

template <class T, bool returns>
Handler atomic_handler(const std::string& name) {
  if (name == "add") return update<Atomic::add, T, returns>;
  if (name == "min") return update<Atomic::min, T, returns>;
  if (name == "max") return update<Atomic::max, T, returns>;
  if (name == "and") return update<Atomic::bit_and, T, returns>;
  if (name == "or") return update<Atomic::bit_or, T, returns>;
  if (name == "exch") return update<Atomic::exchange, T, returns>;
  return name == "cas" ? update<Atomic::compare_and_swap, T, returns> : nullptr;
}

template <class T>
Handler handler_of(const std::string& opcode, const std::string& operation, bool wide) {
  using Bits = std::make_unsigned_t<T>;
  if (opcode == "ld" && operation.empty()) return wide ? load<T, u64> : load<T, u32>;
  if (opcode == "st" && operation.empty()) return wide ? store<Bits, u64> : store<Bits, u32>;
  if constexpr (sizeof(T) >= sizeof(u32)) {
    if (opcode == "atom") return atomic_handler<T, true>(operation);
    if (opcode == "red") return atomic_handler<T, false>(operation);
  }
  return nullptr;
}

template <class Bits>
Handler handler_of(const std::string& opcode, const std::string& operation, bool wide, bool sign) {
  return sign ? handler_of<std::make_signed_t<Bits>>(opcode, operation, wide)
              : handler_of<Bits>(opcode, operation, wide);
}

}  // namespace

Form memory_form(const Statement& statement, const IsWide& is_wide) {
  static const std::map<std::string, Space> spaces{{"global", Space::global},
                                                   {"shared", Space::shared},
                                                   {"local", Space::local},
                                                   {"param", Space::param}};
  static const std::set<std::string> orderings{"volatile", "relaxed", "acquire", "release"};
  static const std::set<std::string> hints{"nc", "ca", "cg", "cs", "wb", "cta", "gpu", "sys"};
  const std::string opcode = statement.opcode();
  const std::vector<std::string> suffixes = statement.suffixes();
  const int bits = suffixes.empty() ? 0 : bits_of_type(suffixes.back());
  if (bits < 8 || suffixes.back().starts_with('f')) return {};

  Form form;
  MemoryAccess& access = form.access;
  access = {.elements = 1,
            .synchronizing = opcode == "atom" || opcode == "red",
            .used_bytes = statement.used_bytes};
  std::string operation;
  for (const std::string& suffix : std::span(suffixes).first(suffixes.size() - 1)) {
    if (spaces.contains(suffix)) {
      access.space = spaces.at(suffix);
    } else if (suffix == "v2" || suffix == "v4") {
      access.elements = suffix[1] - '0';
    } else if (orderings.contains(suffix)) {
      access.synchronizing = true;
    } else if (!hints.contains(suffix)) {
      operation += suffix;
    }
  }
  access.bytes = access.elements * bits / 8;

  const int address_position = opcode == "ld" || opcode == "atom" ? 1 : 0;
  bool wide = bits == 64;
  for (const Operand& operand : statement.operands)
    (operand.position == address_position ? access.wide_address : wide) |= is_wide(operand);
  for (const Operand& operand : statement.operands)
    form.wide.push_back(operand.position == address_position ? access.wide_address : wide);
  const bool sign = suffixes.back().starts_with('s');
  if (bits == 8) form.run = handler_of<u8>(opcode, operation, wide, sign);
  if (bits == 16) form.run = handler_of<std::uint16_t>(opcode, operation, wide, sign);
  if (bits == 32) form.run = handler_of<u32>(opcode, operation, wide, sign);
  if (bits == 64) form.run = handler_of<u64>(opcode, operation, wide, sign);
  return access.bytes <= 16 ? form : Form{};
}

}  // namespace linprobe::virtual_gpu
