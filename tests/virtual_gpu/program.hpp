// A kernel in the form that is executed: each instruction has its function and its registers.
#pragma once

#include <array>
#include <functional>

#include "virtual_gpu/ptx.hpp"

namespace linprobe::virtual_gpu {

inline constexpr int warp_size = 32;

/// The offset of a value in a warp's register file, in bytes. A value has a 64-bit word for each
/// lane if it is wide, and otherwise a 32-bit word. Constants and predicates have slots too.
using Slot = u32;
inline constexpr Slot no_slot = ~0U;

struct Instruction;
struct Warp;
using Handler = void (*)(const Instruction&, Warp&, u32 lanes);

/// The bits of a generic address from region_shift up hold its space, or for global memory the
/// number of its allocation's region.
enum class Space : u8 { generic, shared, local, param, global };
inline constexpr int region_shift = 40;

constexpr u64 window_of(Space space) {
  return space == Space::global ? 0 : u64{static_cast<u8>(space)} << region_shift;
}

struct MemoryAccess {
  Space space;
  u8 bytes;  ///< The size of the access, with all elements of a vector together.
  u8 elements;
  bool wide_address;
  bool synchronizing;  ///< The access is atomic or volatile. Two such accesses do not race.
  u32 used_bytes;      ///< This is Statement::used_bytes.
  i64 offset;
};

struct Instruction {
  enum class Flow : u8 { next, branch, exit, barrier };

  Handler run = nullptr;
  Slot guard = no_slot;
  bool guard_negated = false;
  Flow flow = Flow::next;
  std::array<Slot, 6> slots{};
  int target = 0;
  int rejoin = 0;  ///< The instruction at which the lanes that part at this branch meet again.
  MemoryAccess access{};
};

/// The function that executes an instruction, and for each operand whether it has 64 bits.
struct Form {
  Handler run = nullptr;
  std::vector<bool> wide;
  MemoryAccess access{};
};

/// Tells whether an operand is a register of 64 bits.
using IsWide = std::function<bool(const Operand&)>;

/// Each of these three knows one family of instructions. For any other statement it returns a Form
/// whose function is null.
Form arithmetic_form(const Statement& statement, const IsWide& is_wide);
Form memory_form(const Statement& statement, const IsWide& is_wide);
Form warp_form(const Statement& statement);

struct Program {
  struct Constant {
    Slot slot;
    u64 value;
    bool wide;
  };
  struct Parameter {
    u32 offset;
    u32 bytes;
  };

  std::vector<Instruction> code;
  std::vector<int> lines;
  std::vector<Constant> constants;
  std::map<std::string, Slot> special_registers;
  std::vector<Parameter> parameters;
  u32 register_bytes = 0;
  u32 parameter_bytes = 0;
  u32 local_bytes = 0;
  u32 static_shared_bytes = 0;
  /// So many bytes of shared memory are watched for races as one. That is the size of the kernel's
  /// narrowest store, but at most a word.
  u32 shared_granule = 4;
};

/// Translates a parsed kernel. For an instruction that it lacks, it throws an Unsupported that
/// names it.
Program decode(const Entry& entry);

/// Sets `rejoin` of each instruction to its immediate post-dominator.
void find_rejoin_points(std::vector<Instruction>& code);

}  // namespace linprobe::virtual_gpu
