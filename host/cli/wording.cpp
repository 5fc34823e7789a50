// The library's messages name arguments and functions, and the program's name flags and commands.
#include <algorithm>
#include <cstddef>

#include "cli/command.hpp"

namespace linprobe::cli {
namespace {

/// Returns the program's word for the library's `name`, or nothing if the program has no such
/// thing.
std::string on_command_line(std::string name) {
  static const std::map<std::string, std::string> renamed{
      {"cells", "-m"},
      {"items", "-n"},
      {"reduction", "--reduce"},
      {"distribution()", "'linprobe dist'"},
      {"write_whole_distribution()", "'linprobe dist --all'"},
      {"machine_info()", "'linprobe info'"},
      {"self_test()", "'linprobe selftest'"}};
  if (renamed.contains(name)) return renamed.at(name);
  std::replace(name.begin(), name.end(), '_', '-');
  std::vector<Option> options = common_options();
  for (const Command& command : all_commands()) {
    if (name == command.name + "()") return "'linprobe " + command.name + "'";
    options.insert(options.end(), command.options.begin(), command.options.end());
  }
  const auto is_named = [&](const Option& option) { return option.names.ends_with("--" + name); };
  return std::any_of(options.begin(), options.end(), is_named) ? "--" + name : "";
}

}  // namespace

std::string in_flags(std::string message) {
  for (std::size_t open = 0; (open = message.find('`', open)) != std::string::npos; ++open) {
    const std::size_t close = message.find('`', open + 1);
    if (close == std::string::npos) break;
    const std::string flag = on_command_line(message.substr(open + 1, close - open - 1));
    if (!flag.empty()) message.replace(open, close - open + 1, flag);
  }
  return message;
}

}  // namespace linprobe::cli
