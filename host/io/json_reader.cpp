// Follows the path to each value through nlohmann/json's event parser.
#include "io/json_reader.hpp"

#include <istream>
#include <nlohmann/json.hpp>

#include "io/list_reader.hpp"

namespace linprobe::io {
namespace {

class Visitor final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit Visitor(const std::function<void(const JsonValue&)>& visit) : visit_(visit) {}

  std::string fault;

  bool null() override { return value("null"); }
  bool boolean(bool flag) override { return value(flag ? "true" : "false"); }
  bool number_integer(i64 number) override { return value(std::to_string(number)); }
  bool number_unsigned(u64 number) override { return value(std::to_string(number)); }
  bool number_float(double /*rounded*/, const std::string& text) override { return value(text); }
  bool string(std::string& text) override { return value(text); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return enter(std::nullopt); }
  bool start_array(std::size_t /*size*/) override { return enter(0); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(std::string& name) override {
    path_.back() = name;
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    fault = "its JSON breaks off at character " + std::to_string(position);
    return false;
  }

 private:
  void advance() {
    if (!indices_.empty() && indices_.back()) path_.back() = std::to_string((*indices_.back())++);
  }

  bool value(std::string_view text) {
    advance();
    visit_({path_, text});
    return true;
  }

  bool enter(std::optional<u64> first_index) {
    if (path_.size() == most_nesting) {
      fault = "its JSON is nested too deeply";
      return false;
    }
    advance();
    path_.emplace_back();
    indices_.push_back(first_index);
    return true;
  }

  bool leave() {
    path_.pop_back();
    indices_.pop_back();
    return true;
  }

  const std::function<void(const JsonValue&)>& visit_;
  std::vector<std::string> path_;
  std::vector<std::optional<u64>> indices_;
};

}  // namespace

std::string read_json(TextInput& input, const std::function<void(const JsonValue&)>& visit) {
  // JSON has no comments, but people put them above it, so they are skipped.
  for (int c = input.sgetc(); c == '#' || std::isspace(c) != 0; c = input.sgetc()) {
    std::string_view comment;
    if (c == '#') {
      input.next_line(comment);
    } else {
      input.sbumpc();
    }
  }
  std::istream stream(&input);
  Visitor visitor(visit);
  const bool whole =
      nlohmann::json::sax_parse(stream, &visitor, nlohmann::json::input_format_t::json,
                                /*strict=*/false, /*ignore_comments=*/true);
  for (std::string_view line; whole && input.next_line(line);) {
    if (!trimmed(line).empty() && !comment_text(line))
      return "it has text after its JSON: " + excerpt(line);
  }
  return visitor.fault;
}

}  // namespace linprobe::io
