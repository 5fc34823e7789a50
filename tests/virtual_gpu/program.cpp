// Decodes a kernel: lays out its variables, and gives every operand a slot.
#include "virtual_gpu/program.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

namespace linprobe::virtual_gpu {
namespace {

bool writes(const Statement& statement, const Operand& operand) {
  const std::string opcode = statement.opcode();
  return operand.position == 0 && opcode != "st" && opcode != "red" && opcode != "bar" &&
         opcode != "nanosleep";
}

class Decoder {
 public:
  explicit Decoder(const Entry& entry) : entry_(entry) {}

  Program decode() {
    find_lifetimes();
    lay_out_variables();
    for (const Statement& statement : entry_.statements) {
      program_.code.push_back(decode(statement));
      program_.lines.push_back(statement.line);
      release_temporaries(statement);
    }
    find_rejoin_points(program_.code);
    return std::move(program_);
  }

 private:
  /// nvcc names thousands of registers. The temporaries of a basic block share their slots, which
  /// keeps a warp's registers in the host's cache.
  struct Lifetime {
    int basic_block;
    const Statement* last_use;
    bool temporary;
    Slot slot = no_slot;
  };

  void find_lifetimes() {
    std::set<std::ptrdiff_t> labelled;
    for (const auto& [name, index] : entry_.labels) labelled.insert(index);
    int block = 0;
    for (const Statement& statement : entry_.statements) {
      if (labelled.contains(&statement - entry_.statements.data())) ++block;
      const auto note = [&](const Operand& operand, bool defines) {
        Lifetime& life =
            lifetimes_.try_emplace(operand.name, Lifetime{block, nullptr, defines}).first->second;
        life.last_use = &statement;
        life.temporary = life.temporary && life.basic_block == block;
      };
      note(statement.guard, false);
      for (auto operand = statement.operands.rbegin(); operand != statement.operands.rend();
           ++operand) {
        note(*operand, statement.guard.name.empty() && writes(statement, *operand));
      }
      if (statement.opcode() == "bra") ++block;
    }
  }

  void lay_out_variables() {
    const auto place = [&](const Variable& variable, u32& size) {
      size = round_up(size, variable.alignment);
      addresses_[variable.name] = size;
      size += variable.bytes;
    };
    std::vector<Variable> dynamic;
    for (const Variable& variable : entry_.variables) {
      if (variable.space == ".param") {
        place(variable, program_.parameter_bytes);
        program_.parameters.push_back({addresses_[variable.name], variable.bytes});
      } else if (lifetimes_.contains(variable.name)) {
        if (variable.space == ".local") {
          place(variable, program_.local_bytes);
        } else if (variable.space != ".shared") {
          throw Unsupported(variable.space + " variables, such as " + variable.name);
        } else if (variable.bytes > 0) {
          place(variable, program_.static_shared_bytes);
        } else {
          dynamic.push_back(variable);
        }
      }
    }
    for (const Variable& variable : dynamic) place(variable, program_.static_shared_bytes);
  }

  /// Returns the width of a register, or 0 if the name is not that of a register.
  [[nodiscard]] int register_bits(const std::string& name) const {
    auto found = entry_.register_bits.find(name);
    if (found == entry_.register_bits.end())
      found = entry_.register_bits.find(name.substr(0, name.find_last_not_of("0123456789") + 1));
    return found == entry_.register_bits.end() ? 0 : found->second;
  }

  Slot new_slot(bool wide) {
    const Slot slot = program_.register_bytes;
    program_.register_bytes += warp_size * (wide ? sizeof(u64) : sizeof(u32));
    return slot;
  }

  Slot register_slot(const std::string& name, bool wide) {
    Lifetime& life = lifetimes_.at(name);
    if (life.slot != no_slot) return life.slot;
    std::vector<Slot>& spare = spare_slots_[wide ? 1 : 0];
    if (!life.temporary || spare.empty()) return life.slot = new_slot(wide);
    life.slot = spare.back();
    spare.pop_back();
    return life.slot;
  }

  void release_temporaries(const Statement& statement) {
    for (const Operand& operand : statement.operands) {
      Lifetime& life = lifetimes_.at(operand.name);
      if (!life.temporary || life.last_use != &statement || life.slot == no_slot) continue;
      spare_slots_[register_bits(operand.name) == 64 ? 1 : 0].push_back(life.slot);
      life.temporary = false;
    }
  }

  Slot constant_slot(u64 value, bool wide) {
    const auto [entry, added] = constants_.try_emplace({value, wide}, 0);
    if (added) program_.constants.push_back({entry->second = new_slot(wide), value, wide});
    return entry->second;
  }

  Slot slot_of(const Statement& statement, const Operand& operand, bool wide, i64 number) {
    const std::string& name = operand.name;
    if (name.empty()) return constant_slot(number, wide);
    if (addresses_.contains(name)) return constant_slot(addresses_[name] + number, wide);
    if (name == "_") return new_slot(wide);
    if (name == "WARP_SZ") return constant_slot(warp_size, wide);
    const int bits = register_bits(name);
    if (operand.negated || (bits == 64) != wide || (bits == 0 && !name.starts_with('%')))
      throw Unsupported("'" + statement.mnemonic + "' with the operand " + name);
    if (bits > 0) return register_slot(name, wide);
    const auto [entry, added] = program_.special_registers.try_emplace(name, 0);
    return added ? entry->second = new_slot(false) : entry->second;
  }

  Instruction decode(const Statement& statement) {
    Instruction instruction{.guard_negated = statement.guard.negated};
    if (!statement.guard.name.empty())
      instruction.guard = register_slot(statement.guard.name, false);
    const std::string& mnemonic = statement.mnemonic;
    if (statement.opcode() == "bra") {
      instruction.flow = Instruction::Flow::branch;
      instruction.target = entry_.labels.at(statement.operands.at(0).name);
    } else if (mnemonic == "ret" || mnemonic == "exit") {
      instruction.flow = Instruction::Flow::exit;
    } else if ((mnemonic == "bar.sync" || mnemonic == "barrier.sync") &&
               statement.operands.size() == 1) {
      instruction.flow = Instruction::Flow::barrier;
    } else {
      bind(statement, instruction);
    }
    return instruction;
  }

  void bind(const Statement& statement, Instruction& instruction) {
    const IsWide is_wide = [&](const Operand& operand) {
      return register_bits(operand.name) == 64;
    };
    Form form = arithmetic_form(statement, is_wide);
    if (form.run == nullptr) form = warp_form(statement);
    if (form.run == nullptr) form = memory_form(statement, is_wide);
    if (form.run == nullptr || form.wide.size() != statement.operands.size())
      throw Unsupported("the instruction '" + statement.mnemonic + "'");
    instruction.run = form.run;
    instruction.access = form.access;
    const bool is_access = form.access.bytes > 0;
    const int address_position = is_access && writes(statement, statement.operands[0]) ? 1 : 0;
    for (std::size_t i = 0; i < form.wide.size(); ++i) {
      const Operand& operand = statement.operands[i];
      const bool is_address = is_access && operand.position == address_position;
      if (is_address) instruction.access.offset = operand.number;
      instruction.slots.at(i) =
          slot_of(statement, operand, form.wide[i], is_address ? 0 : operand.number);
    }
    const Space space = form.access.space;
    if (statement.opcode() == "st" && (space == Space::shared || space == Space::generic))
      program_.shared_granule = std::min<u32>(program_.shared_granule, form.access.bytes);
  }

  const Entry& entry_;
  Program program_;
  std::unordered_map<std::string, Lifetime> lifetimes_;
  std::map<std::string, u32> addresses_;
  std::map<std::pair<u64, bool>, Slot> constants_;
  std::vector<Slot> spare_slots_[2];
};

}  // namespace

Program decode(const Entry& entry) { return Decoder(entry).decode(); }

}  // namespace linprobe::virtual_gpu
