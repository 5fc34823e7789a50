// The console prints the program's remarks, errors and progress on standard error.
#pragma once

#include <linprobe/common.hpp>

#include "base/stopwatch.hpp"

namespace linprobe::cli {

/// Progress is a bar with the time left on a terminal, and an occasional line in a log.
class Console {
 public:
  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_bar(); }

  /// Sets the text that starts each later line, such as "rank 3: ".
  void set_speaker(const std::string& speaker) { speaker_ = speaker; }
  void say(std::string line);
  void show(const Progress& progress);

 private:
  void erase_bar();

  bool is_terminal_;
  bool bar_is_drawn_ = false;
  std::string speaker_;
  Progress last_{"", 0};
  Stopwatch since_stage_;
  Stopwatch since_shown_;
};

}  // namespace linprobe::cli
