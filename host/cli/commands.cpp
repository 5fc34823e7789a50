// Each command: its options, and the library call that they lead to.
#include <algorithm>

#include "cli/command.hpp"

namespace linprobe::cli {
namespace {

constexpr int done = 0;
constexpr int check_said_no = 3;

const Option confined_option{"--confined", "",
                             "Only the sequences that leave cell 0 empty: F, not D"};

int run_table(const TableRequest& request, const Arguments& arguments) {
  if (arguments.has("--plan")) {
    arguments.show(plan_exact(request, arguments.output(), arguments.options()));
  } else {
    write_exact(request, arguments.output(), arguments.options());
  }
  return done;
}

int run_exact(const Arguments& arguments) { return run_table({arguments.problem()}, arguments); }

/// Keeps n + 1 from wrapping around; the library refuses so large an n with its own limit.
Problem parking_of(std::uint64_t items) { return parking_problem(std::min(items, most_cells)); }

int run_parking(const Arguments& arguments) {
  return run_table({parking_of(arguments.size("--items")), arguments.has("--up-to")}, arguments);
}

int run_verify(const Arguments& arguments) {
  const bool stated = arguments.has("--cells") || arguments.has("--items") ||
                      arguments.has("--load") || arguments.has("--confined");
  const auto problem = stated ? std::optional(arguments.problem()) : std::nullopt;
  write_verification(verify_table(arguments.text("FILE"), problem, arguments.options()),
                     arguments.output());
  return done;
}

int run_merge(const Arguments& arguments) {
  merge(arguments.text("DIR"), arguments.output(), arguments.options());
  return done;
}

int run_info(const Arguments& arguments) {
  write_machine_info(machine_info(arguments.options()), arguments.output());
  return done;
}

int run_selftest(const Arguments& arguments) {
  const std::vector<SelfTestResult> results = self_test(arguments.options());
  write_self_test(results, arguments.output());
  const auto passed = [](const SelfTestResult& result) { return result.failure.empty(); };
  return std::all_of(results.begin(), results.end(), passed) ? done : check_said_no;
}

}  // namespace

std::vector<Command> all_commands() {
  return {
      {"exact", "Every exact count of the total displacement, checked",
       "exact -m 1024 -n 300 -o table.csv", Reach::in_units, problem_options({confined_option}),
       run_exact},
      {"parking",
       "The coefficients of F_n, for n cars and n places",
       "parking -n 100 -o f100.txt",
       Reach::in_units,
       {{"-n,--items", "N", "Cars"}, {"--up-to", "", "All of F_0 to F_N"}},
       run_parking},
      {"verify", "Check a saved exact table", "verify table.csv -m 1024 -n 300", Reach::instant,
       problem_options({confined_option, {"FILE", "FILE", "A table in csv, json or bfile format"}}),
       run_verify},
      {"merge",
       "Assemble the result of a job from its work folder",
       "merge job.work -o table.csv",
       Reach::instant,
       {{"DIR", "DIR", "The job's --work folder"}},
       run_merge},
      {"info",
       "The back ends and devices that were found",
       "info --format json",
       Reach::instant,
       {},
       run_info},
      {"selftest",
       "Known-answer tests on each back end",
       "selftest --device cuda",
       Reach::instant,
       {},
       run_selftest},
  };
}

}  // namespace linprobe::cli
