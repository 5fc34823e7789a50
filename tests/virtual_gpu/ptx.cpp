// A recursive-descent parser for the PTX that nvcc writes when every function is inlined.
#include "virtual_gpu/ptx.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>
#include <utility>

namespace linprobe::virtual_gpu {
namespace {

class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { take(); }

  [[nodiscard]] std::string_view peek() const { return next_; }
  [[nodiscard]] int line() const { return line_; }

  std::string take() {
    std::string token(next_);
    skip_blanks();
    std::size_t length = 0;
    while (length < rest_.size() && is_in_word(length)) ++length;
    if (rest_.starts_with('"')) length = rest_.find('"', 1) + 1;
    next_ = rest_.substr(0, std::max<std::size_t>(length, 1));
    rest_.remove_prefix(next_.size());
    return token;
  }

  bool accept(std::string_view token) {
    if (next_ != token) return false;
    take();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) refuse();
  }

  [[nodiscard]] bool at_number() const {
    return !next_.empty() && (next_ == "-" || std::isdigit(next_.front()) != 0);
  }

  i64 number() {
    if (!at_number()) refuse();
    const bool negative = accept("-");
    const u64 value = std::stoull(take(), nullptr, 0);
    return static_cast<i64>(negative ? 0 - value : value);
  }

  [[noreturn]] void refuse() const {
    throw Unsupported("the syntax '" + std::string(next_) + "' in line " + std::to_string(line_));
  }

 private:
  /// One colon ends a label, and two belong to a suffix such as "L2::128B".
  [[nodiscard]] bool is_in_word(std::size_t i) const {
    const char c = rest_[i];
    if (c == ':') return rest_.substr(i, 2) == "::" || (i > 0 && rest_[i - 1] == ':');
    return std::isalnum(c) != 0 || c == '_' || c == '$' || c == '%' || c == '.';
  }

  void skip_blanks() {
    while (!rest_.empty() && (std::isspace(rest_.front()) != 0 || rest_.starts_with("//"))) {
      if (rest_.front() == '\n') ++line_;
      rest_.remove_prefix(rest_.front() == '/' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
  }

  std::string_view rest_;
  std::string_view next_;
  int line_ = 1;
};

bool is_space(std::string_view word) {
  return word == ".shared" || word == ".local" || word == ".global" || word == ".const";
}

Variable parse_variable(Tokens& tokens) {
  Variable variable{tokens.take(), "", 0, 0};
  while (tokens.peek().starts_with('.')) {
    const std::string word = tokens.take();
    if (word == ".align") variable.alignment = tokens.number();
    variable.bytes = std::max<u32>(variable.bytes, bits_of_type(word.substr(1)) / 8);
  }
  variable.alignment = std::max(variable.alignment, variable.bytes);
  variable.name = tokens.take();
  if (tokens.accept("[")) {
    variable.bytes *= tokens.at_number() ? tokens.number() : 0;
    tokens.expect("]");
  }
  // An initial value is dropped, since a kernel that uses such a variable is refused.
  if (tokens.accept("=")) {
    while (!tokens.peek().empty() && tokens.peek() != ";") tokens.take();
  }
  return variable;
}

class EntryParser {
 public:
  explicit EntryParser(Tokens& tokens) : tokens_(tokens) {}

  Entry parse() {
    entry_.name = tokens_.take();
    tokens_.expect("(");
    for (; !tokens_.accept(")"); tokens_.accept(","))
      entry_.variables.push_back(parse_variable(tokens_));
    while (tokens_.peek() != "{") {
      const std::string directive = tokens_.take();
      i64 product = tokens_.number();
      while (tokens_.accept(",")) product *= tokens_.number();
      if (directive == ".maxntid") entry_.most_threads = static_cast<int>(product);
    }
    do {
      parse_item();
    } while (!scopes_.empty());
    return std::move(entry_);
  }

 private:
  void parse_item() {
    if (tokens_.accept("{")) {
      scopes_.emplace_back();
    } else if (tokens_.accept("}")) {
      scopes_.pop_back();
    } else if (tokens_.peek().starts_with('.')) {
      parse_directive();
    } else {
      parse_statement();
    }
  }

  void parse_directive() {
    if (tokens_.peek().starts_with(".reg")) {
      parse_registers();
    } else if (tokens_.accept(".pragma")) {
      const std::string text = tokens_.take();
      if (text.starts_with("\"used_bytes_mask "))
        used_bytes_ = std::stoul(text.substr(text.find(' ')), nullptr, 0);
    } else if (is_space(tokens_.peek())) {
      entry_.variables.push_back(parse_variable(tokens_));
    } else {
      tokens_.refuse();
    }
    tokens_.expect(";");
  }

  /// Inline assembly declares the same names again and again, so each gets a name of its own.
  void parse_registers() {
    std::string type = tokens_.take();
    if (type == ".reg") type = tokens_.take();
    do {
      std::string name = tokens_.take();
      if (tokens_.accept("<")) {
        tokens_.number();
        tokens_.expect(">");
      } else {
        name = scopes_.back()[name] = name + "#" + std::to_string(entry_.register_bits.size());
      }
      entry_.register_bits[name] = bits_of_type(type.substr(type.rfind('.') + 1));
    } while (tokens_.accept(","));
  }

  void parse_statement() {
    Statement statement{.line = tokens_.line()};
    if (tokens_.accept("@")) statement.guard = parse_operand(0);
    statement.mnemonic = tokens_.take();
    if (statement.mnemonic.empty()) tokens_.refuse();
    if (tokens_.accept(":")) {
      entry_.labels[statement.mnemonic] = static_cast<int>(entry_.statements.size());
      return;
    }
    for (int position = 0; !tokens_.accept(";"); ++position, tokens_.accept(",")) {
      const bool braced = tokens_.accept("{");
      do {
        statement.operands.push_back(parse_operand(position));
      } while (tokens_.accept(braced ? "," : "|"));
      if (braced) tokens_.expect("}");
    }
    statement.used_bytes = std::exchange(used_bytes_, ~0U);
    entry_.statements.push_back(std::move(statement));
  }

  Operand parse_operand(int position) {
    Operand operand{.position = position, .negated = tokens_.accept("!")};
    const bool address = tokens_.accept("[");
    if (tokens_.peek().empty()) tokens_.refuse();
    if (!tokens_.at_number()) operand.name = scoped(tokens_.take());
    if (operand.name.empty() || tokens_.accept("+")) operand.number = tokens_.number();
    if (address) tokens_.expect("]");
    return operand;
  }

  [[nodiscard]] std::string scoped(const std::string& name) const {
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      if (const auto found = scope->find(name); found != scope->end()) return found->second;
    }
    return name;
  }

  Tokens& tokens_;
  Entry entry_;
  std::vector<std::map<std::string, std::string>> scopes_;
  u32 used_bytes_ = ~0U;
};

}  // namespace

std::vector<std::string> Statement::suffixes() const {
  std::vector<std::string> words;
  std::istringstream parts(mnemonic);
  for (std::string word; std::getline(parts, word, '.');) words.push_back(word);
  return {words.begin() + 1, words.end()};
}

int bits_of_type(std::string_view type) {
  if (type == "pred") return 1;
  if (type.find_first_of("usbf") != 0) return 0;
  for (const int bits : {8, 16, 32, 64}) {
    if (type.substr(1) == std::to_string(bits)) return bits;
  }
  return 0;
}

std::vector<Entry> parse_ptx(std::string_view text) {
  Tokens tokens(text);
  std::vector<Entry> entries;
  std::vector<Variable> variables;
  while (!tokens.peek().empty()) {
    if (tokens.accept(".version") || tokens.accept(".target") || tokens.accept(".address_size")) {
      tokens.take();
    } else if (tokens.accept(".entry")) {
      Entry& entry = entries.emplace_back(EntryParser(tokens).parse());
      entry.variables.insert(entry.variables.end(), variables.begin(), variables.end());
    } else if (is_space(tokens.peek())) {
      variables.push_back(parse_variable(tokens));
      tokens.expect(";");
    } else if (!tokens.accept(".visible") && !tokens.accept(".extern") && !tokens.accept(".weak")) {
      tokens.refuse();
    }
  }
  return entries;
}

}  // namespace linprobe::virtual_gpu
