// The syntax of a PTX module: its kernels, with their variables and statements.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "virtual_gpu/errors.hpp"

namespace linprobe::virtual_gpu {

/// A register, variable or label, plus a number. A constant has no name.
struct Operand {
  std::string name;
  i64 number = 0;
  int position = 0;  ///< The members of {a, b} and of a|b share one.
  bool negated = false;
};

struct Statement {
  std::string mnemonic;  ///< With its suffixes, such as "mul.hi.u32".
  std::vector<Operand> operands;
  Operand guard;
  int line = 0;
  u32 used_bytes = ~0U;  ///< Of a load that the compiler has widened over padding.

  [[nodiscard]] std::string opcode() const { return mnemonic.substr(0, mnemonic.find('.')); }
  [[nodiscard]] std::vector<std::string> suffixes() const;
};

struct Variable {
  std::string space;  ///< ".param", ".shared", ".local", ".global" or ".const".
  std::string name;
  u32 alignment;
  u32 bytes;  ///< 0 for the dynamic shared array.
};

struct Entry {
  std::string name;
  std::vector<Variable> variables;  ///< The parameters in order, its own, and the module's.
  std::map<std::string, int> register_bits;  ///< By name, or by prefix for a numbered family.
  std::map<std::string, int> labels;
  std::vector<Statement> statements;
  int most_threads = 1024;
};

std::vector<Entry> parse_ptx(std::string_view text);

/// 32 for "u32", "s32" and "b32", 1 for "pred", and 0 for what is no type.
int bits_of_type(std::string_view type);

}  // namespace linprobe::virtual_gpu
