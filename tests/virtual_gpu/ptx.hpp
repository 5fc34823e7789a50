// The syntax of a PTX module: its kernels, with their variables and statements.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "virtual_gpu/errors.hpp"

namespace linprobe::virtual_gpu {

/// An operand is the name of a register, a variable or a label, plus a number. A constant has an
/// empty name.
struct Operand {
  std::string name;
  i64 number = 0;
  /// Its place in the statement. The members of {a, b} or of a|b share one place.
  int position = 0;
  bool negated = false;
};

struct Statement {
  std::string mnemonic;  ///< The opcode with its suffixes, such as "mul.hi.u32".
  std::vector<Operand> operands;
  Operand guard;
  int line = 0;
  /// The compiler may widen a load over padding, and then marks the bytes that it really uses. This
  /// has a bit for each of those, and only they must have been written.
  u32 used_bytes = ~0U;

  [[nodiscard]] std::string opcode() const { return mnemonic.substr(0, mnemonic.find('.')); }
  [[nodiscard]] std::vector<std::string> suffixes() const;
};

struct Variable {
  std::string space;  ///< ".param", ".shared", ".local", ".global" or ".const".
  std::string name;
  u32 alignment;
  u32 bytes;  ///< The size, which is 0 for the dynamic shared array.
};

struct Entry {
  std::string name;
  /// The kernel's parameters in their order, its own variables, and those of the module.
  std::vector<Variable> variables;
  /// The width of each register by its name, or of a numbered family of registers by its prefix.
  std::map<std::string, int> register_bits;
  std::map<std::string, int> labels;
  std::vector<Statement> statements;
  int most_threads = 1024;
};

std::vector<Entry> parse_ptx(std::string_view text);

/// Returns 32 for "u32", "s32" or "b32", and so on. It returns 1 for "pred", and 0 for a word that
/// is not a type.
int bits_of_type(std::string_view type);

}  // namespace linprobe::virtual_gpu
