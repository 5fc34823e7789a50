// The instructions that a warp's lanes execute together: shuffles, votes and the warp's barrier.
#include <fmt/format.h>

#include "virtual_gpu/warp.hpp"

namespace linprobe::virtual_gpu {
namespace {

/// Throws Finding unless each lane is in its own member mask, and all members that have not exited
/// execute this instruction together.
void require_members(Warp& warp, Slot masks, u32 lanes) {
  const u32* members = warp.at<u32>(masks);
  const u32 absent = warp.alive & ~lanes;
  u32 common = all_lanes;
  for (int lane = 0; lane < warp_size; ++lane) common &= members[lane];
  if (common == all_lanes && absent == 0) return;
  u32 wrong = 0;
  for (u32 lane = 0; lane < warp_size; ++lane)
    wrong |= u32((members[lane] & absent) != 0 || (members[lane] >> lane & 1) == 0) << lane;
  if ((wrong &= lanes) == 0) return;
  throw Finding(fmt::format("divergence: the lanes {:#010x} are here, but the mask is {:#010x}",
                            lanes, members[std::countr_zero(wrong)]));
}

enum class Shuffle { up, down, butterfly, index };

template <Shuffle mode, bool with_predicate>
void shuffle(const Instruction& instruction, Warp& warp, u32 lanes) {
  constexpr u32 undefined = 0xDEADBEEF;
  const Slot* sources = &instruction.slots[with_predicate ? 2 : 1];
  require_members(warp, sources[3], lanes);
  const u32* values = warp.at<u32>(sources[0]);
  const u32* amounts = warp.at<u32>(sources[1]);
  const u32* limits = warp.at<u32>(sources[2]);
  PerLane<int> from;
  PerLane<u32> in_range;
  for (int lane = 0; lane < warp_size; ++lane) {
    const int amount = static_cast<int>(amounts[lane] & 31);
    const int segment = static_cast<int>(limits[lane] >> 8 & 31);
    const int bound = (lane & segment) | (static_cast<int>(limits[lane] & 31) & ~segment);
    int source = (lane & segment) | (amount & ~segment);
    if constexpr (mode == Shuffle::up) source = lane - amount;
    if constexpr (mode == Shuffle::down) source = lane + amount;
    if constexpr (mode == Shuffle::butterfly) source = lane ^ amount;
    in_range[lane] = mode == Shuffle::up ? source >= bound : source <= bound;
    from[lane] = in_range[lane] != 0 ? source : lane;
  }
  PerLane<u32> results;
  for (int lane = 0; lane < warp_size; ++lane) results[lane] = values[from[lane]];
  for (int lane = 0; lanes != all_lanes && lane < warp_size; ++lane) {
    if ((lanes >> from[lane] & 1) == 0) results[lane] = undefined;
  }
  warp.write(instruction.slots[0], results, lanes);
  if (with_predicate) warp.write(instruction.slots[1], in_range, lanes);
}

template <Shuffle mode>
Form shuffle_form(std::size_t operands) {
  if (operands == 6) return {shuffle<mode, true>, std::vector<bool>(6)};
  return {shuffle<mode, false>, std::vector<bool>(5)};
}

enum class Vote { all, any, ballot };

template <Vote mode>
void vote(const Instruction& instruction, Warp& warp, u32 lanes) {
  require_members(warp, instruction.slots[2], lanes);
  const u32 in_favour = warp.lanes_where(instruction.slots[1]);
  const u32* members = warp.at<u32>(instruction.slots[2]);
  PerLane<u32> results;
  for (int lane = 0; lane < warp_size; ++lane) {
    const u32 voters = members[lane] & lanes;
    results[lane] = in_favour & voters;
    if constexpr (mode == Vote::all) results[lane] = results[lane] == voters;
    if constexpr (mode == Vote::any) results[lane] = results[lane] != 0;
  }
  warp.write(instruction.slots[0], results, lanes);
}

void active_mask(const Instruction& instruction, Warp& warp, u32 lanes) {
  PerLane<u32> results;
  results.fill(lanes);
  warp.write(instruction.slots[0], results, lanes);
}

void warp_barrier(const Instruction& instruction, Warp& warp, u32 lanes) {
  require_members(warp, instruction.slots[0], lanes);
  warp.memories.shared.synchronize_warp(warp.index);
}

/// Every access here is complete before the next begins, so fences and pauses have no effect.
void nothing(const Instruction& /*instruction*/, Warp& /*warp*/, u32 /*lanes*/) {}

}  // namespace

Form warp_form(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  const std::size_t operands = statement.operands.size();
  if (name == "shfl.sync.up.b32") return shuffle_form<Shuffle::up>(operands);
  if (name == "shfl.sync.down.b32") return shuffle_form<Shuffle::down>(operands);
  if (name == "shfl.sync.bfly.b32") return shuffle_form<Shuffle::butterfly>(operands);
  if (name == "shfl.sync.idx.b32") return shuffle_form<Shuffle::index>(operands);
  if (name == "vote.sync.all.pred") return {vote<Vote::all>, std::vector<bool>(3)};
  if (name == "vote.sync.any.pred") return {vote<Vote::any>, std::vector<bool>(3)};
  if (name == "vote.sync.ballot.b32") return {vote<Vote::ballot>, std::vector<bool>(3)};
  if (name == "activemask.b32") return {active_mask, std::vector<bool>(1)};
  if (name == "bar.warp.sync") return {warp_barrier, std::vector<bool>(1)};
  if (name == "nanosleep.u32") return {nothing, std::vector<bool>(1)};
  if (statement.opcode() == "membar" || statement.opcode() == "fence") return {nothing, {}};
  return {};
}

}  // namespace linprobe::virtual_gpu
