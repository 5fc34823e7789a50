// Defines the commands that work in floating point, for hash tables of practical sizes.
#include "base/integers.hpp"
#include "base/quantile.hpp"
#include "cli/command.hpp"

namespace linprobe::cli {
namespace {

int run_whole_dist(const Arguments& arguments) {
  for (const std::string other : {"--at", "--quantiles", "--points", "--limit"}) {
    if (arguments.has(other))
      throw InputError("--all gives every displacement, and does not go with " + other +
                       "; 'linprobe show' looks up rows and quantiles in its file");
  }
  const Problem problem = arguments.problem();
  Output output = arguments.output();
  if (!arguments.has("--plan")) {
    write_whole_distribution(problem, output, arguments.options());
    return 0;
  }
  // These two formats can only be meant for the plan itself.
  if (output.format == Format::json || output.format == Format::text) output.format.reset();
  return arguments.show(plan_whole_distribution(problem, output, arguments.options()));
}

int run_dist(const Arguments& arguments) {
  if (arguments.has("--all")) return run_whole_dist(arguments);
  const Problem problem = arguments.problem();
  DistributionQuery query{{}, {}, arguments.size_or("--points", 0), arguments.has("--limit")};
  for (const std::string& text : arguments.list("--at"))
    query.at.push_back(parse_size(text, "--at"));
  for (const std::string& text : arguments.list("--quantiles"))
    require_level(query.exact_quantiles.emplace_back(parse_fraction(text, "--quantiles")));
  if (arguments.has("--plan")) {
    Plan plan = plan_distribution(problem, arguments.options());
    if (!query.at.empty() || !query.exact_quantiles.empty())
      plan.method += "; tilting a row in a far tail is not counted, and can add a minute";
    return arguments.show(plan);
  }
  compute_and_write_distribution(problem, query, arguments.output(), arguments.options());
  return 0;
}

int run_capacity(const Arguments& arguments) {
  if (!arguments.has("--limit") || !arguments.has("--chance"))
    throw InputError("--limit and --chance go together, as in --limit 128 --chance 1e-6");
  if (arguments.has("--items") || arguments.has("--load"))
    throw InputError("--limit and --chance find the items and the load; leave out -n and --load");
  arguments.refuse_with("--limit", {"--at", "--quantiles"});
  CapacityRequest request{.cells = arguments.size("--cells"),
                          .limit = arguments.size("--limit"),
                          .chance = parse_fraction(arguments.text("--chance"), "--chance"),
                          .exact = arguments.has("--exact")};
  if (arguments.has("--policy")) request.policy = parse_policy(arguments.text("--policy"));
  if (arguments.has("--plan")) return arguments.show(plan_capacity(request));
  const Output output = arguments.checked_output({Format::text, Format::csv, Format::json});
  write_capacity(capacity(request, arguments.options()), output);
  return 0;
}

int run_probes(const Arguments& arguments) {
  if (arguments.has("--limit") || arguments.has("--chance")) return run_capacity(arguments);
  ProbesRequest request{.problem = arguments.problem(), .exact = arguments.has("--exact")};
  if (arguments.has("--policy")) request.policy = parse_policy(arguments.text("--policy"));
  for (const std::string& text : arguments.list("--at"))
    request.at.push_back(parse_size(text, "--at"));
  for (const std::string& text : arguments.list("--quantiles"))
    request.quantiles.push_back(parse_fraction(text, "--quantiles"));
  // CSV has only the tails.
  request.skip_maximum_moments =
      resolve_format(arguments.output(), {Format::text, Format::csv, Format::json}) == Format::csv;
  if (arguments.has("--plan")) return arguments.show(plan_probe_laws(request, arguments.options()));
  const Output output = arguments.checked_output({Format::text, Format::csv, Format::json});
  write_probe_laws(probe_laws(request, arguments.options()), output);
  return 0;
}

int run_check(const Arguments& arguments) {
  CheckRequest request{arguments.size("--cells")};
  if (arguments.has("--reduce")) request.reduction = parse_reduction(arguments.text("--reduce"));
  request.bits = arguments.size_or("--bits", 0);
  if (arguments.has("--bits") && request.bits == 0)
    throw InputError("--bits is 0; give the hash's width, such as 32");
  if (arguments.has("--alpha"))
    request.alpha = nearest_double(parse_fraction(arguments.text("--alpha"), "--alpha"));
  if (arguments.has("--column")) request.column = arguments.text("--column");
  request.base = arguments.size_or("--base", 0);
  request.skip = arguments.size_or("--skip", 0);
  if (arguments.has("--raw")) request.raw_bits = parse_raw_bits(arguments.text("--raw"));
  if (arguments.has("--policy")) request.policy = parse_policy(arguments.text("--policy"));
  request.all_fields = arguments.has("--all-fields");
  if (arguments.has("--plan"))
    return arguments.show(plan_hash_check(arguments.text("FILE"), request, arguments.options()));
  const Output output = arguments.checked_output({Format::text, Format::json});
  HashCheck result = check_hash_file(arguments.text("FILE"), request, arguments.options());
  for (std::string& remark : result.remarks) remark = in_flags(remark);
  write_hash_check(result, output);
  return result.rejected ? check_said_no : 0;
}

}  // namespace

std::vector<Command> numeric_commands() {
  return {
      {"dist", "The distribution in floating point, for sizes beyond exact tables",
       "dist -m 2^20 --load 0.9 --quantiles 0.5,0.99", Reach::planned,
       problem_options({confined_option(),
                        {"--all", "", "Every displacement to nine digits, as CSV or HDF5"},
                        {"--at", "D,...", "Only these displacements, however far out"},
                        {"--quantiles", "P,...", "Only these quantiles, such as 0.5 or 1-1e-50"},
                        {"--points", "K", "The most rows of the default grid"},
                        {"--limit", "", "Add the limit law that applies, and its distance"}}),
       run_dist},
      {"probes", "The cost of one search, and a table's largest displacement and longest cluster",
       "probes -m 2^30 --load 0.9 --at 256 --quantiles 1-1e-9", Reach::planned,
       problem_options(
           {{"--policy", "POLICY", "fcfs (the default) or robin-hood"},
            {"--at", "K,...", "The chance of reaching these values; by default a grid"},
            {"--quantiles", "P,...", "The bounds that hold with these probabilities"},
            {"--limit", "K",
             "In place of -n: find the most items that stay below the displacement K"},
            {"--chance", "P", "With --limit: the chance with which some item may reach K"},
            {"--exact", "", "Fractions, not decimals"}}),
       run_probes},
      {"check",
       "Test a file of real hash values against the random model",
       "check hashes.txt -m 2^20 --reduce mask",
       Reach::planned,
       {{"FILE", "FILE",
         "Hash values in lines, a table, a checksum listing, JSON or .npy; - for standard input"},
        {"-m,--cells", "M", "Cells in the table"},
        {"--column", "COLUMN",
         "The column of a table: its name, its number from 1, or -1 for the last"},
        {"--all-fields", "", "Every field of every row is a hash"},
        {"--skip", "N", "Leave out the first N lines"},
        {"--raw", "TYPE", "The file holds little-endian binary words: u32 or u64"},
        {"--reduce", "HOW",
         "From hash to cell: mod (the default), mask, high, fastrange or floormod"},
        {"--bits", "B", "The hash's width; by default as written, or 32 or 64, whichever fits"},
        {"--base", "BASE", "2, 10 or 16; by default decided for the whole file"},
        {"--policy", "POLICY", "For single items: fcfs (the default), lcfs or robin-hood"},
        {"--alpha", "P", "Exit with status 3 if the p-value is below this; 1e-4 by default"}},
       run_check},
  };
}

}  // namespace linprobe::cli
