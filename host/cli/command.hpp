// Describes a command of the program, and the arguments that it was given.
#pragma once

#include <linprobe/linprobe.hpp>
#include <map>

namespace linprobe::cli {

inline constexpr int check_said_no = 3;

struct Option {
  /// The names are written as in "-m,--cells". A name without dashes is that of a positional
  /// argument.
  std::string names;
  std::string value;  ///< The help shows this in place of the value. A flag has none.
  std::string help;
};

/// The values are found by their option's last name, such as "--cells". The getters throw
/// InputError for a value that cannot be read.
class Arguments {
 public:
  std::map<std::string, std::string> values;
  RunOptions run;  ///< The process sets these options, and options() adds the user's.
  /// This prints a remark as run.log does, but also under --quiet.
  std::function<void(const std::string&)> say;

  [[nodiscard]] bool has(const std::string& name) const { return values.contains(name); }
  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] std::uint64_t size(const std::string& name) const;
  [[nodiscard]] std::uint64_t size_or(const std::string& name, std::uint64_t otherwise) const;
  /// Splits a value at its commas, and returns an empty list if the option is absent.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;

  /// Returns the problem that -m, -n or --load, and --confined describe.
  [[nodiscard]] Problem problem() const;
  [[nodiscard]] Output output() const;
  [[nodiscard]] RunOptions options() const;

  /// Returns the output, after checking that it can be written in one of these formats.
  [[nodiscard]] Output checked_output(std::initializer_list<Format> formats) const;

  /// Throws InputError if `name` is given together with any of `others`.
  void refuse_with(const std::string& name, const std::vector<std::string>& others) const;

  /// Prints a plan and returns the exit status. The job's own output file is left alone.
  [[nodiscard]] int show(const Plan& plan) const;
};

enum class Reach {
  instant,   ///< The command has no plan.
  planned,   ///< It takes --plan.
  on_ranks,  ///< It takes --plan, and runs on every rank if they can talk.
  in_units,  ///< It takes --plan, --work and --shard, and runs on every rank.
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  Reach reach;
  std::vector<Option> options;
  int (*run)(const Arguments&);
};

/// Returns the options -m, -n and --load, followed by `more`.
std::vector<Option> problem_options(const std::vector<Option>& more);

Option confined_option();
std::vector<Option> common_options();
std::vector<Command> theory_commands();
std::vector<Command> numeric_commands();
std::vector<Command> all_commands();

/// The man page and the completions are made from the table of commands, so they cannot fall behind
/// it.
std::string man_page();
std::string bash_completion();

/// Rewrites a message of the library, with flags and commands in place of its arguments and
/// functions.
std::string in_flags(std::string message);

struct Invocation {
  Command command;
  Arguments arguments;
};

/// Returns the command with its arguments, or nothing if it has printed the help or the version.
std::optional<Invocation> parse_command_line(int argc, const char* const* argv);

}  // namespace linprobe::cli
