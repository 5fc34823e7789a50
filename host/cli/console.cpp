// Draws the progress bar, and keeps remarks from running into it.
#include "cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdio>

#include "base/quantities.hpp"

namespace linprobe::cli {
namespace {

constexpr double seconds_before_bar = 0.5;
constexpr double seconds_between_bars = 0.2;
constexpr double seconds_between_lines = 30;
constexpr std::size_t widest_bar = 30;
constexpr std::size_t narrowest_bar = 5;
constexpr std::size_t usual_figures = 18;

std::size_t terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void print(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

Console::Console() : is_terminal_(::isatty(STDERR_FILENO) != 0) {}

void Console::erase_bar() {
  if (bar_is_drawn_) print("\r\033[K");
  bar_is_drawn_ = false;
}

void Console::say(std::string line) {
  erase_bar();
  std::replace(line.begin(), line.end(), '\n', ' ');
  print("linprobe: " + speaker_ + line + "\n");
}

void Console::show(const Progress& progress) {
  if (progress.stage != last_.stage || progress.fraction < last_.fraction) {
    erase_bar();
    since_stage_ = {};
  }
  last_ = progress;
  if (progress.fraction >= 1) return erase_bar();  // A result may follow on the same terminal.
  const double elapsed = since_stage_.seconds();
  const double pause = is_terminal_ ? seconds_between_bars : seconds_between_lines;
  if (elapsed < seconds_before_bar || since_shown_.seconds() < pause) return;
  since_shown_ = {};
  const double fraction = std::clamp(progress.fraction, 0.0, 1.0);
  const std::string left =
      fraction > 0 ? ", " + duration(elapsed * (1 - fraction) / fraction) + " left" : "";
  // A job of months stays below 1% for hours.
  const std::string figures =
      fmt::format(fmt::runtime(fraction > 0 && fraction < 0.01 ? "{:.2g}%{}" : "{:.0f}%{}"),
                  100 * fraction, left);
  if (!is_terminal_) return say(progress.stage + ": " + figures);
  // A line that wraps could not be drawn over.
  const std::size_t columns = terminal_columns() - 1;
  const std::size_t taken = progress.stage.size() + std::max(figures.size(), usual_figures) + 4;
  const std::size_t width = columns > taken ? std::min(columns - taken, widest_bar) : 0;
  const std::string bar =
      width < narrowest_bar
          ? ""
          : fmt::format("[{:<{}}] ", std::string(std::size_t(fraction * double(width)), '#'),
                        width);
  print("\r" + (progress.stage + " " + bar + figures).substr(0, columns) + "\033[K");
  bar_is_drawn_ = true;
}

}  // namespace linprobe::cli
