// Defines the commands for exact tables, simulations and the machine, each by its options and the
// library call that they lead to.
#include <algorithm>

#include "base/problem.hpp"
#include "cli/command.hpp"
#include "formats/output.hpp"

namespace linprobe::cli {
namespace {

const Option at_option{"--at", "X", "Only the value at X, an integer or a fraction"};

const Option no_counts_option{"--no-counts", "",
                              "Only the probabilities, which make a far smaller file"};

int run_table(const TableRequest& request, const Arguments& arguments) {
  if (arguments.has("--plan"))
    return arguments.show(plan_exact(request, arguments.output(), arguments.options()));
  write_exact(request, arguments.output(), arguments.options());
  return 0;
}

int run_exact(const Arguments& arguments) { return run_table({arguments.problem()}, arguments); }

/// Keeps n + 1 from wrapping around; the library refuses so large an n with its own limit.
Problem parking_of(std::uint64_t items) { return parking_problem(std::min(items, most_cells)); }

int run_parking_table(std::uint64_t items, const Arguments& arguments) {
  if (!arguments.has("--at"))
    return run_table({parking_of(items), arguments.has("--up-to")}, arguments);
  arguments.refuse_with("--at", {"--up-to", "--work", "--no-counts"});
  const Fraction x = parse_fraction(arguments.text("--at"), "--at");
  if (arguments.has("--plan")) return arguments.show(plan_parking_value(items, x));
  write_parking_value(items, x, arguments.output(), arguments.options());
  return 0;
}

int run_parking(const Arguments& arguments) {
  return run_parking_table(arguments.size("--items"), arguments);
}

int run_inversions(const Arguments& arguments) {
  if (arguments.size("--vertices") == 0)
    throw InputError("a tree has at least one vertex; give --vertices from 1");
  return run_parking_table(arguments.size("--vertices") - 1, arguments);
}

int run_simulate(const Arguments& arguments) {
  SimulationRequest request{arguments.problem(), arguments.size("--trials")};
  if (arguments.has("--seed")) request.seed = arguments.size("--seed");
  if (arguments.has("--engine")) request.engine = parse_engine(arguments.text("--engine"));
  if (arguments.has("--policy")) request.policy = parse_policy(arguments.text("--policy"));
  if (arguments.has("--bucket")) request.bucket = arguments.size("--bucket");
  request.details = arguments.has("--details");
  request.compare = arguments.has("--compare");
  const Output output = arguments.output();
  RunOptions options = arguments.options();
  if (arguments.has("--plan")) return arguments.show(plan_simulation(request, output, options));
  if (arguments.has("--policy") && !request.details && options.log) {
    options.log(
        "the policy does not change the total displacement; --details shows what it does change");
  }
  // A CSV has no room for the seed, so even --quiet must not hide it.
  if (!request.seed && resolve_format(output, formats::table_formats) == Format::csv) {
    options.log = arguments.say;
  }
  write_simulation(request, output, options);
  return 0;
}

int run_bench(const Arguments& arguments) {
  const Output output = arguments.checked_output({Format::text, Format::json});
  const double seconds = arguments.has("--seconds")
                             ? parse_fraction(arguments.text("--seconds"), "--seconds").get_d()
                             : 60;
  write_benchmark(benchmark(seconds, arguments.options()), output);
  return 0;
}

int run_verify(const Arguments& arguments) {
  if (arguments.has("--plan")) return arguments.show(plan_verification(arguments.text("FILE")));
  const bool has_items = arguments.has("--items") || arguments.has("--load");
  const bool is_whole = arguments.has("--load") || (arguments.has("--cells") && has_items);
  const auto problem = is_whole ? std::optional(arguments.problem()) : std::nullopt;
  const Output output = arguments.checked_output({Format::text, Format::json});
  const Verification verification =
      verify_table(arguments.text("FILE"), problem, arguments.options());
  // If the user gave only part of a problem, that part must agree with the problem that the counts
  // gave.
  const Problem& found = verification.table.problem;
  const Problem wanted{arguments.size_or("--cells", found.cells),
                       arguments.size_or("--items", found.items),
                       found.confined || arguments.has("--confined")};
  if (!is_whole && wanted != found) {
    throw CheckError(arguments.text("FILE") + " is the table of " + describe(found) + ", not of " +
                     describe(wanted));
  }
  write_verification(verification, output);
  return 0;
}

int run_show(const Arguments& arguments) {
  TableQuery query;
  if (arguments.has("--cells") || arguments.has("--items")) query.problem = arguments.problem();
  for (const std::string& text : arguments.list("--at"))
    query.at.push_back(parse_size(text, "--at"));
  for (const std::string& text : arguments.list("--quantiles"))
    query.quantiles.push_back(parse_fraction(text, "--quantiles"));
  if (arguments.has("--plan"))
    return arguments.show(plan_show(arguments.text("FILE"), query, arguments.output()));
  show_table(arguments.text("FILE"), query, arguments.output(), arguments.options());
  return 0;
}

int run_merge(const Arguments& arguments) {
  if (arguments.has("--plan"))
    return arguments.show(
        plan_merge(arguments.text("DIR"), arguments.output(), arguments.options()));
  merge(arguments.text("DIR"), arguments.output(), arguments.options());
  return 0;
}

int run_info(const Arguments& arguments) {
  write_machine_info(machine_info(arguments.options()), arguments.output());
  return 0;
}

int run_selftest(const Arguments& arguments) {
  const std::vector<SelfTestResult> results = self_test(arguments.options());
  write_self_test(results, arguments.output());
  const auto passed = [](const SelfTestResult& result) { return result.failure.empty(); };
  return std::all_of(results.begin(), results.end(), passed) ? 0 : check_said_no;
}

}  // namespace

std::vector<Command> all_commands() {
  std::vector<Command> commands{
      {"exact", "Every exact count of the total displacement, checked",
       "exact -m 1024 -n 300 -o table.csv", Reach::in_units,
       problem_options({confined_option(), no_counts_option}), run_exact},
      {"parking",
       "The coefficients of F_n, for n cars and n places",
       "parking -n 100 -o f100.txt",
       Reach::in_units,
       {{"-n,--items", "N", "Cars"},
        {"--up-to", "", "All of F_0 to F_N"},
        at_option,
        no_counts_option},
       run_parking},
      {"inversions",
       "Labelled trees by their inversions, which is F_(V-1)",
       "inversions --vertices 7",
       Reach::in_units,
       {{"--vertices", "V", "Vertices"}, at_option, no_counts_option},
       run_inversions},
      {"simulate", "The Monte Carlo distribution, for tables of any size",
       "simulate -m 2^20 --load 0.9 --trials 1000 --seed 1", Reach::in_units,
       problem_options(
           {{"--trials", "T", "Tables to fill"},
            {"--seed", "S",
             "Fixes the result, on any device; by default one is drawn and reported"},
            {"--bucket", "B",
             "Probe B cells at a time, and count in buckets; M must be a multiple"},
            {"--compare", "", "Add a chi-square test against the true distribution"},
            {"--details", "",
             "Add single items, the largest displacement, clusters and unsuccessful searches"},
            {"--policy", "POLICY", "For --details: fcfs (the default), lcfs or robin-hood"},
            {"--engine", "ENGINE",
             "fast (the default); counts, quicker in a well-filled table; literal, a plain probing "
             "loop; or stream, for huge --details"}}),
       run_simulate},
      {"verify", "Check a saved exact table", "verify table.csv -m 1024 -n 300", Reach::planned,
       problem_options({confined_option(),
                        {"FILE", "FILE",
                         "A saved table, a list of counts or a polynomial; - for standard input"}}),
       run_verify},
      {"show", "A saved table's summary, single rows or quantiles; or the table in another format",
       "show table.h5 --at 100,200 --quantiles 0.5", Reach::planned,
       problem_options(
           {confined_option(),
            {"FILE", "FILE", "A saved exact table, in any format; -m and -n are rarely needed"},
            {"--at", "D,...", "Only these displacements"},
            {"--quantiles", "P,...", "Only these quantiles"},
            no_counts_option}),
       run_show},
      {"merge",
       "Assemble the result of a job from its work folder",
       "merge job.work -o table.csv",
       Reach::on_ranks,
       {{"DIR", "DIR", "The job's --work folder"}, no_counts_option},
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
      {"bench",
       "The throughput of each back end, in about a minute",
       "bench -o machine.json",
       Reach::instant,
       {{"--seconds", "S", "About how long to measure"}},
       run_bench},
  };
  const auto is_info = [](const Command& command) { return command.name == "info"; };
  for (const std::vector<Command>& more : {theory_commands(), numeric_commands()}) {
    commands.insert(std::find_if(commands.begin(), commands.end(), is_info), more.begin(),
                    more.end());
  }
  return commands;
}

}  // namespace linprobe::cli
