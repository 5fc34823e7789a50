// The instructions that each lane computes by itself, as NVIDIA's PTX manual defines them.
#include <algorithm>
#include <limits>
#include <unordered_map>
#include <utility>

#include "virtual_gpu/warp.hpp"

namespace linprobe::virtual_gpu {
namespace {

using u16 = std::uint16_t;
using i16 = std::int16_t;
using Forms = std::unordered_map<std::string, Form>;

/// A result may share its slot with an argument, but each lane touches only its own word.
template <class Function, class... Arguments, class Result>
void compute(Result* results, const Stored<Arguments>*... sources) {
#pragma omp simd
  for (int lane = 0; lane < warp_size; ++lane)
    results[lane] = Function{}(static_cast<Arguments>(sources[lane])...);
}

template <class Function, class Result, class... Arguments>
[[gnu::flatten]] void lanewise(const Instruction& instruction, Warp& warp, u32 lanes) {
  PerLane<Stored<Result>> some;
  auto* results = lanes == all_lanes ? warp.at<Result>(instruction.slots[0]) : some.data();
  [&]<std::size_t... i>(std::index_sequence<i...>) {
    compute<Function, Arguments...>(results, warp.at<Arguments>(instruction.slots[i + 1])...);
  }
  (std::index_sequence_for<Arguments...>{});
  if (lanes != all_lanes) warp.write(instruction.slots[0], some, lanes);
}

template <class Function, class Result, class... Arguments>
Form form_of_call(Result (Function::* /*call*/)(Arguments...) const) {
  return {lanewise<Function, Result, Arguments...>,
          {sizeof(Result) == sizeof(u64), sizeof(Arguments) == sizeof(u64)...}};
}

/// Makes the instruction that applies a lambda in each lane. Its operands have the types of the
/// lambda's result and arguments.
template <class Function>
Form form(Function /*function*/) {
  return form_of_call(&Function::operator());
}

template <class T>
constexpr u32 bits_in = 8 * sizeof(T);

template <class T>
constexpr T low_bits(T count) {
  return ((T{1} << count % bits_in<T>)-1) | (0 - T(count >= bits_in<T>));
}

/// Adds the operations that ignore the sign. They are done on unsigned words, which wrap around.
template <class T>
void add_signless(Forms& forms) {
  using Word = Stored<T>;
  const auto add = [&](const std::string& name, const Form& operation) {
    for (const char* kind : {".u", ".s", ".b"})
      forms[name + kind + std::to_string(bits_in<T>)] = operation;
  };
  add("mov", form([](T a) { return a; }));
  add("add", form([](T a, T b) -> T { return a + b; }));
  add("sub", form([](T a, T b) -> T { return a - b; }));
  add("neg", form([](T a) -> T { return 0 - a; }));
  add("mul.lo", form([](T a, T b) -> T { return Word{a} * b; }));
  add("mad.lo", form([](T a, T b, T c) -> T { return Word{a} * b + c; }));
  add("and", form([](T a, T b) -> T { return a & b; }));
  add("or", form([](T a, T b) -> T { return a | b; }));
  add("xor", form([](T a, T b) -> T { return a ^ b; }));
  add("not", form([](T a) -> T { return ~a; }));
  add("shl", form([](T a, u32 by) -> T { return by < bits_in<T> ? Word{a} << by : 0; }));
  add("selp", form([](T a, T b, u32 first) { return (first & 1) != 0 ? a : b; }));
  add("setp.eq", form([](T a, T b) -> u32 { return a == b; }));
  add("setp.ne", form([](T a, T b) -> u32 { return a != b; }));
}

template <class T>
void add_bit_fields(Forms& forms) {
  const std::string type = ".b" + std::to_string(bits_in<T>);
  forms["popc" + type] = form([](T a) -> u32 { return std::popcount(a); });
  forms["clz" + type] = form([](T a) -> u32 { return std::countl_zero(a); });
  forms["brev" + type] = form([](T a) {
    T reversed = 0;
    for (u32 i = 0; i < bits_in<T>; ++i) reversed = reversed << 1 | (a >> i & 1);
    return reversed;
  });
  forms["bfi" + type] = form([](T field, T into, u32 start, u32 length) -> T {
    const T shift = start % bits_in<T>;
    const T mask = (low_bits<T>(length & 0xFF) << shift) & (0 - T((start & 0xFF) == shift));
    return (into & ~mask) | (field << shift & mask);
  });
}

template <class T>
T extract_field(T a, u32 start, u32 length) {
  using Bits = std::make_unsigned_t<T>;
  start &= 0xFF;
  length &= 0xFF;
  const u32 inside = start < bits_in<T> ? std::min(length, bits_in<T> - start) : 0;
  const Bits field = inside == 0 ? 0 : Bits(a) >> start & low_bits<Bits>(inside);
  const bool negative = std::is_signed_v<T> && length > 0 &&
                        (a >> std::min(start + length - 1, bits_in<T> - 1) & 1) != 0;
  return negative ? field | ~low_bits<Bits>(inside) : field;
}

/// Adds the operations that depend on the sign. The type Double must hold the product of any two T.
template <class T, class Double>
void add_signed_or_unsigned(Forms& forms) {
  using Bits = std::make_unsigned_t<T>;
  const std::string type = (std::is_signed_v<T> ? ".s" : ".u") + std::to_string(bits_in<T>);
  const auto add = [&](const char* name, const Form& operation) { forms[name + type] = operation; };
  add("min", form([](T a, T b) { return lesser(a, b); }));
  add("max", form([](T a, T b) { return greater(a, b); }));
  add("abs", form([](T a) -> Bits { return a > 0 ? Bits(a) : 0 - Bits(a); }));
  add("setp.lt", form([](T a, T b) -> u32 { return a < b; }));
  add("setp.le", form([](T a, T b) -> u32 { return a <= b; }));
  add("setp.gt", form([](T a, T b) -> u32 { return a > b; }));
  add("setp.ge", form([](T a, T b) -> u32 { return a >= b; }));
  add("mul.hi", form([](T a, T b) -> T { return Double{a} * b >> bits_in<T>; }));
  add("mad.hi", form([](T a, T b, T c) -> T { return (Double{a} * b >> bits_in<T>)+c; }));
  // Idle lanes are computed too, so no division may trap.
  add("div", form([](T a, T b) -> T { return b == 0 ? ~T{0} : Double{a} / b; }));
  add("rem", form([](T a, T b) -> T { return b == 0 ? ~T{0} : Double{a} % b; }));
  add("shr", form([](T a, u32 by) -> T {
        if (by < bits_in<T>) return a >> by;
        return std::is_signed_v<T> ? a >> (bits_in<T> - 1) : 0;
      }));
  if constexpr (std::is_unsigned_v<T>)
    forms["shr.b" + std::to_string(bits_in<T>)] = forms["shr" + type];
  if constexpr (sizeof(T) >= sizeof(u32))
    add("bfe", form([](T a, u32 start, u32 length) { return extract_field(a, start, length); }));
  if constexpr (sizeof(T) < sizeof(u64)) {
    using Sum = std::make_unsigned_t<Double>;
    add("mul.wide", form([](T a, T b) { return Double{a} * b; }));
    add("mad.wide", form([](T a, T b, Sum c) { return Sum(Double{a} * b) + c; }));
  }
}

template <class A, class B>
u32 dot_of_bytes(u32 a, u32 b, u32 sum) {
  for (int shift = 0; shift < 32; shift += 8) sum += A(a >> shift) * B(b >> shift);
  return sum;
}

void add_word_tricks(Forms& forms) {
  forms["prmt.b32"] = form([](u32 low, u32 high, u32 selectors) {
    u32 result = 0;
    for (int i = 0; i < 4; ++i, selectors >>= 4) {
      const u32 byte = ((selectors & 4) != 0 ? high : low) >> 8 * (selectors & 3) & 0xFF;
      result |= ((selectors & 8) != 0 ? (byte >> 7) * 0xFF : byte) << 8 * i;
    }
    return result;
  });
  forms["lop3.b32"] = form([](u32 a, u32 b, u32 c, u32 table) {
    u32 result = 0;
    for (u32 row = 0; row < 8; ++row) {
      const auto literal = [&](u32 word, u32 bit) { return (row & bit) != 0 ? word : ~word; };
      result |= (0 - (table >> row & 1)) & literal(a, 4) & literal(b, 2) & literal(c, 1);
    }
    return result;
  });
  forms["shf.l.wrap.b32"] = form(
      [](u32 low, u32 high, u32 by) -> u32 { return (u64{high} << 32 | low) << by % 32 >> 32; });
  forms["shf.r.wrap.b32"] =
      form([](u32 low, u32 high, u32 by) -> u32 { return (u64{high} << 32 | low) >> by % 32; });
  forms["bfind.u32"] = form([](u32 a) -> u32 { return 31 - std::countl_zero(a); });
  forms["bfind.shiftamt.u32"] =
      form([](u32 a) -> u32 { return a == 0 ? ~0U : std::countl_zero(a); });
  using i8 = std::int8_t;
  forms["dp4a.u32.u32"] = form([](u32 a, u32 b, u32 c) { return dot_of_bytes<u8, u8>(a, b, c); });
  forms["dp4a.s32.s32"] = form([](u32 a, u32 b, u32 c) { return dot_of_bytes<i8, i8>(a, b, c); });
}

template <Space space>
void add_address_conversions(Forms& forms, const std::string& name) {
  forms["cvta." + name + ".u64"] = form([](u64 address) { return address + window_of(space); });
  forms["cvta.to." + name + ".u64"] = form([](u64 address) { return address - window_of(space); });
}

/// Adds a conversion between integer types. The source's register may be wider than its type.
template <class From, class To>
void add_conversion(Forms& forms, const std::string& from, const std::string& to) {
  const auto convert = [](From a) { return static_cast<Stored<To>>(static_cast<To>(a)); };
  const std::string name = "cvt." + to + "." + from;
  forms[name] = form(convert);
  if constexpr (sizeof(From) < sizeof(u64) && sizeof(To) == sizeof(u64))
    forms[name + " wide"] = form([](u64 a) { return static_cast<To>(static_cast<From>(a)); });
}

template <class Visit>
void for_each_integer_type(Visit visit) {
  visit(u8{}, "u8");
  visit(std::int8_t{}, "s8");
  visit(u16{}, "u16");
  visit(i16{}, "s16");
  visit(u32{}, "u32");
  visit(i32{}, "s32");
  visit(u64{}, "u64");
  visit(i64{}, "s64");
}

template <class Whole, class Half>
void unpack(const Instruction& instruction, Warp& warp, u32 lanes) {
  const Whole* whole = warp.at<Whole>(instruction.slots[2]);
  PerLane<u32> low;
  PerLane<u32> high;
  for (int lane = 0; lane < warp_size; ++lane) {
    low[lane] = static_cast<Half>(whole[lane]);
    high[lane] = whole[lane] >> bits_in<Half>;
  }
  warp.write(instruction.slots[0], low, lanes);
  warp.write(instruction.slots[1], high, lanes);
}

template <class Whole, class Half>
void add_packing(Forms& forms) {
  const std::string name = "mov.b" + std::to_string(bits_in<Whole>);
  forms[name + " pack"] =
      form([](Half low, Half high) { return Whole{high} << bits_in<Half> | low; });
  forms[name + " unpack"] = {unpack<Whole, Half>, {false, false, sizeof(Whole) == sizeof(u64)}};
}

Forms all_forms() {
  Forms forms;
  add_signless<u16>(forms);
  add_signless<u32>(forms);
  add_signless<u64>(forms);
  add_bit_fields<u32>(forms);
  add_bit_fields<u64>(forms);
  add_signed_or_unsigned<u16, u32>(forms);
  add_signed_or_unsigned<i16, i32>(forms);
  add_signed_or_unsigned<u32, u64>(forms);
  add_signed_or_unsigned<i32, i64>(forms);
  add_signed_or_unsigned<u64, u128>(forms);
  add_signed_or_unsigned<i64, __int128_t>(forms);
  add_word_tricks(forms);
  add_packing<u32, u16>(forms);
  add_packing<u64, u32>(forms);
  add_address_conversions<Space::global>(forms, "global");
  add_address_conversions<Space::shared>(forms, "shared");
  add_address_conversions<Space::local>(forms, "local");
  add_address_conversions<Space::param>(forms, "param");
  for_each_integer_type([&]<class From>(From, const char* from) {
    for_each_integer_type(
        [&]<class To>(To, const char* to) { add_conversion<From, To>(forms, from, to); });
  });
  // Only the lowest bit of a predicate's word is ever read.
  for (const std::string name : {"mov", "and", "or", "xor", "not"})
    forms[name + ".pred"] = forms[name + ".b32"];
  return forms;
}

}  // namespace

Form arithmetic_form(const Statement& statement, const IsWide& is_wide) {
  static const Forms forms = all_forms();
  const std::vector<Operand>& operands = statement.operands;
  std::string key = statement.mnemonic;
  if (statement.opcode() == "mov" && operands.size() == 3)
    key += operands[1].position == 0 ? " unpack" : " pack";
  if (statement.opcode() == "cvt" && is_wide(operands.at(1)) && !key.ends_with("64"))
    key += " wide";
  const auto found = forms.find(key);
  return found == forms.end() ? Form{} : found->second;
}

}  // namespace linprobe::virtual_gpu
