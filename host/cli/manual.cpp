// Generates the man page and the bash completions.
#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "cli/command.hpp"

namespace linprobe::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char c : text) escaped += c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

std::string roff_options(const std::vector<Option>& options) {
  std::string text;
  for (const Option& option : options) {
    const std::string name = option.names.starts_with('-') ? roff(option.names) + " " : "";
    text +=
        fmt::format(".TP\n\\fB{}\\fI{}\\fR\n\\&{}\n", name, roff(option.value), roff(option.help));
  }
  return text;
}

std::string flags_of(const std::vector<Option>& options) {
  std::string words;
  for (const Option& option : options) {
    if (option.names.starts_with('-')) words += " " + option.names;
  }
  std::replace(words.begin(), words.end(), ',', ' ');
  return words;
}

}  // namespace

std::string man_page() {
  std::string text = fmt::format(R"(.TH LINPROBE 1 "" "linprobe {}"
.SH NAME
linprobe \- the distribution of the total displacement in linear probing
.SH SYNOPSIS
\fBlinprobe\fI COMMAND \fR[\fIOPTIONS\fR]
.SH DESCRIPTION
N items go into M cells by linear probing, and d is their total displacement.
Sizes may be typed as 1000000, 1_000_000, 1e6, 2^20, 2**20 or 1<<20.
Results go to standard output or to a file, and progress to standard error.
.SH COMMANDS
)",
                                 version());
  for (const Command& command : all_commands()) {
    text +=
        fmt::format(".SS {}\n{}.\n.br\nExample: linprobe {}\n{}", command.name,
                    roff(command.summary), roff(command.example), roff_options(command.options));
  }
  return text + ".SH COMMON OPTIONS\n" + roff_options(common_options()) + R"(.SH EXIT STATUS
0 when done; 1 if the run failed; 2 for bad input or a job past a limit; 3 if a check said no;
75 if interrupted, and then with \-\-work the same command resumes.
)";
}

std::string bash_completion() {
  std::string names;
  std::string cases;
  for (const Command& command : all_commands()) {
    names += " " + command.name;
    cases += fmt::format("      {}) words='{}' ;;\n", command.name, flags_of(command.options));
  }
  return fmt::format(R"sh(_linprobe() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
    --format) words='text csv json bfile hdf5 latex dot' ;;
    --device) words='auto cpu cuda' ;;
    --simd) words='avx512 avx2 neon portable' ;;
    --engine) words='fast literal stream' ;;
    --policy) words='fcfs lcfs robin-hood' ;;
    --reduce) words='mod mask high fastrange floormod' ;;
    --raw) words='u32 u64' ;;
  esac
  if ((COMP_CWORD == 1)); then
    words='{} --help --version'
  elif [[ $current == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
    words+='{} --help'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _linprobe linprobe
)sh",
                     names, cases, flags_of(common_options()));
}

}  // namespace linprobe::cli
