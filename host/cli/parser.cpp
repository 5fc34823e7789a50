// Parses the command line, and is the only file that knows CLI11. Values stay text, so that the
// library's parsers name the faults.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <numeric>

#include "cli/command.hpp"
#include "io/sink.hpp"
#include "io/text_input.hpp"

namespace linprobe::cli {
namespace {

void declare(CLI::App& app, const std::vector<Option>& options, const std::string& group,
             Arguments& arguments) {
  for (const Option& option : options) {
    const std::string key = option.names.substr(option.names.rfind(',') + 1);
    const auto keep = [&arguments, key](const std::string& value) {
      arguments.values[key] = value;
    };
    CLI::Option* added = option.value.empty()
                             ? app.add_flag_callback(
                                   option.names, [keep] { keep(""); }, option.help)
                             : app.add_option_function<std::string>(option.names, keep, option.help)
                                   ->type_name(option.value);
    added->group(group);
  }
}

void require_reach(const Command& command, const Arguments& arguments) {
  if (command.reach == Reach::instant && arguments.has("--plan")) {
    throw InputError(fmt::format("'{}' has no plan; leave out --plan", command.name));
  }
  for (const char* name : {"--work", "--shard"}) {
    if (command.reach == Reach::in_units || !arguments.has(name)) continue;
    throw InputError(fmt::format("'{}' is not done in parts; leave out {}", command.name, name));
  }
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j)
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
  }
  return row.back();
}

/// Returns "; did you mean ...?" if one of the names is near enough to the word, and otherwise
/// nothing.
std::string suggestion(const std::string& word, const std::vector<std::string>& names) {
  const auto distance = [&](const std::string& name) {
    const bool is_part =
        word.size() > 2 && (name.starts_with(word) || word.starts_with(name)) && name.size() > 2;
    return is_part ? 1 : edit_distance(io::lower_case(word), name);
  };
  const auto nearest =
      std::min_element(names.begin(), names.end(),
                       [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  return distance(*nearest) <= 1 + word.size() / 4 ? "; did you mean '" + *nearest + "'?"
                                                   : "; see --help";
}

/// Names the first word that nothing took.
[[noreturn]] void refuse_extra(const CLI::App& app, const std::vector<Command>& commands) {
  const std::string word = app.remaining(true).front();
  std::vector<std::string> names;
  std::vector<Option> options = common_options();
  for (const Command& command : commands) {
    names.push_back(command.name);
    if (app.got_subcommand(command.name))
      options.insert(options.end(), command.options.begin(), command.options.end());
  }
  if (app.get_subcommands().empty() && !word.starts_with('-'))
    throw InputError(fmt::format("there is no command '{}'{}", word, suggestion(word, names)));
  if (!word.starts_with('-'))
    throw InputError(fmt::format("'{}' belongs to no option; see --help", word));
  if (word.starts_with("--bucket") && !app.get_subcommands().empty() &&
      std::none_of(options.begin(), options.end(),
                   [](const Option& option) { return option.names == "--bucket"; })) {
    throw InputError(fmt::format(
        "'{}' has no buckets; 'linprobe simulate --bucket B' and 'linprobe moments --bucket B' do",
        app.get_subcommands().front()->get_name()));
  }
  names.clear();
  for (const Option& option : options)
    names.push_back(option.names.substr(option.names.rfind(',') + 1));
  throw InputError(fmt::format("there is no option '{}' here{}", word,
                               suggestion(word.substr(0, word.find('=')), names)));
}

/// This formats the help with the commands before the options.
class CommandsFirst final : public CLI::Formatter {
 public:
  std::string make_help(const CLI::App* app, std::string name,
                        CLI::AppFormatMode mode) const override {
    if (app->get_parent() != nullptr) return CLI::Formatter::make_help(app, std::move(name), mode);
    return make_description(app) + "Usage: linprobe COMMAND [OPTIONS]\n" +
           make_subcommands(app, mode) + make_groups(app, mode) + "\n" + make_footer(app);
  }
};

/// Returns the words in reverse order, as CLI11 takes them. An empty command line and "help
/// COMMAND" become requests for help.
std::vector<std::string> words_for_parser(int argc, const char* const* argv) {
  std::vector<std::string> words(argv + 1, argv + argc);
  if (words.empty() || words.front() == "help") {
    if (!words.empty()) words.erase(words.begin());
    words.emplace_back("--help");
  }
  return {words.rbegin(), words.rend()};
}

}  // namespace

std::optional<Invocation> parse_command_line(int argc, const char* const* argv) {
  const std::vector<Command> commands = all_commands();
  Arguments arguments;
  CLI::App app(
      "The distribution of the total displacement when n items go into m cells by linear probing.",
      "linprobe");
  app.footer(
      "Sizes may be typed as 1000000, 1_000_000, 1e6, 2^20, 2**20 or 1<<20.\n"
      "'linprobe help COMMAND' shows a command's options and an example.");
  app.formatter(std::make_shared<CommandsFirst>());
  app.set_version_flag("--version", "linprobe " + version());
  app.require_subcommand(0, 1);
  std::string page;
  app.add_option("--print", page, "Print the man page, or the completions for bash")
      ->check(CLI::IsMember({"man", "bash"}));
  declare(app, common_options(), "Common options", arguments);
  for (const Command& command : commands) {
    CLI::App& sub = *app.add_subcommand(command.name, command.summary);
    sub.group("Commands")->footer("Example: linprobe " + command.example);
    sub.set_version_flag("--version", "linprobe " + version());
    declare(sub, command.options, "Options", arguments);
    declare(sub, common_options(), "Common options", arguments);
  }
  try {
    app.parse(words_for_parser(argc, argv));
  } catch (const CLI::CallForVersion& request) {
    io::publish({}, std::string(request.what()) + "\n");
    return std::nullopt;
  } catch (const CLI::ExtrasError&) {
    refuse_extra(app, commands);
  } catch (const CLI::CallForHelp&) {
    if (app.get_subcommands().empty() && app.remaining_size() > 0) refuse_extra(app, commands);
    io::publish({}, app.help());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  if (!page.empty()) {
    io::publish(arguments.output(), page == "man" ? man_page() : bash_completion());
    return std::nullopt;
  }
  for (const Command& command : commands) {
    if (!app.got_subcommand(command.name)) continue;
    require_reach(command, arguments);
    return Invocation{command, arguments};
  }
  throw InputError("no command was given; try 'linprobe exact -m 16 -n 8', or see --help");
}

}  // namespace linprobe::cli
