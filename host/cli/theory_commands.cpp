// Defines the commands for sections 3 to 6 of the paper.
#include "cli/command.hpp"
#include "io/text_input.hpp"

namespace linprobe::cli {
namespace {

int run_bucket_moments(const Arguments& arguments) {
  arguments.refuse_with("--bucket", {"--formula"});
  if (arguments.size_or("--order", 1) > 1)
    throw InputError("with --bucket only the means are known; leave out --order");
  const BucketMomentsRequest request{arguments.problem(), arguments.size("--bucket"),
                                     arguments.has("--exact"),
                                     arguments.size_or("--digits", BucketMomentsRequest{}.digits)};
  if (arguments.has("--plan"))
    return arguments.show(plan_bucket_moments(request, arguments.options()));
  const Output output = arguments.checked_output({Format::text, Format::csv, Format::json});
  write_bucket_moments(bucket_moments(request, arguments.options()), output);
  return 0;
}

int run_moments(const Arguments& arguments) {
  if (arguments.has("--bucket")) return run_bucket_moments(arguments);
  const u64 order = arguments.size_or("--order", MomentsRequest{}.order);
  if (arguments.has("--formula")) {
    arguments.refuse_with("--formula", {"--plan"});
    const Output output = arguments.checked_output({Format::text, Format::latex, Format::json});
    write_moment_formula(moment_formula(order), output);
    return 0;
  }
  const MomentsRequest request{arguments.problem(), order, arguments.has("--exact"),
                               arguments.size_or("--digits", MomentsRequest{}.digits)};
  if (arguments.has("--plan")) return arguments.show(plan_moments(request));
  compute_and_write_moments(request, arguments.output(), arguments.options());
  return 0;
}

int run_connection(const Arguments& arguments) {
  arguments.refuse_with("--probability", {"--edges", "--up-to", "--total"});
  const ConnectionRequest request{arguments.size("--vertices"),
                                  parse_fraction(arguments.text("--probability"), "--probability"),
                                  arguments.has("--exact"),
                                  arguments.size_or("--digits", ConnectionRequest{}.digits)};
  if (arguments.has("--plan")) return arguments.show(plan_connection_probability(request));
  write_connection_probability(request, arguments.output(), arguments.options());
  return 0;
}

int run_graphs(const Arguments& arguments) {
  if (arguments.has("--probability")) return run_connection(arguments);
  if (arguments.has("--digits"))
    throw InputError("counts have all their digits; --digits goes with --probability");
  GraphsRequest request{
      arguments.size("--vertices"), {}, arguments.has("--up-to"), arguments.has("--total")};
  if (arguments.has("--edges")) request.edges = arguments.size("--edges");
  if (arguments.has("--plan")) return arguments.show(plan_graphs(request, arguments.options()));
  write_graphs(request, arguments.output(), arguments.options());
  return 0;
}

int run_wright(const Arguments& arguments) {
  if (arguments.has("--plan")) return arguments.show(plan_wright(arguments.size("-k")));
  const Output output = arguments.checked_output({Format::text, Format::latex, Format::json});
  write_wright(wright(arguments.size("-k"), arguments.options()), output);
  return 0;
}

/// Returns the value itself, or the contents of the file that "@FILE" or "-" names.
std::string inline_or_file(const std::string& value) {
  if (value != "-" && !value.starts_with('@')) return value;
  io::TextInput input(value == "-" ? value : value.substr(1));
  std::string text;
  for (std::string_view line; input.next_line(line);) {
    if (!io::comment_text(line))
      text.append(io::trimmed(line.substr(0, line.find(" #")))).push_back('\n');
  }
  if (text.find_first_not_of('\n') == std::string::npos)
    throw InputError(input.name() + " is empty");
  return text;
}

int run_biject(const Arguments& arguments) {
  using From = BijectionRequest::From;
  arguments.refuse_with("--parking", {"--tree", "--graph"});
  arguments.refuse_with("--tree", {"--graph"});
  const std::map<std::string, From> sources{
      {"--parking", From::parking}, {"--tree", From::tree}, {"--graph", From::graph}};
  for (const auto& [name, from] : sources) {
    if (!arguments.has(name)) continue;
    BijectionRequest request{
        from, inline_or_file(arguments.text(name)), {}, arguments.has("--all-graphs")};
    if (arguments.has("--subset") &&
        request.subset.emplace().set_str(inline_or_file(arguments.text("--subset")), 10) != 0) {
      throw InputError("--subset is not a whole number; give one from 0, in decimal digits");
    }
    if (arguments.has("--plan")) return arguments.show(plan_bijection(request));
    compute_and_write_bijection(request, arguments.output(), arguments.options());
    return 0;
  }
  throw InputError("give one of --parking, --tree and --graph, such as --parking 1,1,2");
}

}  // namespace

std::vector<Command> theory_commands() {
  return {
      {"moments", "Moments of any order, without building the table",
       "moments -m 1e12 --load 0.7 --order 6", Reach::planned,
       problem_options(
           {confined_option(),
            {"--order", "K", "The highest order, up to 100; 4 by default"},
            {"--exact", "", "Fractions, not decimals"},
            {"--digits", "P", "Significant digits, all of them right; 20 by default"},
            {"--bucket", "B", "Only the means, for a table that probes B cells at a time"},
            {"--formula", "",
             "The K-th factorial moment in terms of Q_r(m,n), as text, latex or json"}}),
       run_moments},
      {"graphs",
       "Connected labelled graphs, by vertices and edges",
       "graphs --vertices 1000 --edges 1005",
       Reach::planned,
       {{"--vertices", "V", "Vertices"},
        {"--edges", "E", "Edges; by default each number from 0 to V(V-1)/2"},
        {"--up-to", "", "All rows from 1 to V vertices"},
        {"--total", "", "Only the number with any edges"},
        {"-p,--probability", "P",
         "The chance of being connected, if each edge is there with chance P"},
        {"--exact", "", "That chance as a fraction"},
        {"--digits", "D", "Its significant digits, all of them right; 20 by default"}},
       run_graphs},
      {"wright",
       "W_K and the coefficient of w^K in f(w,t), in closed form",
       "wright -k 3 --format latex",
       Reach::planned,
       {{"-k", "K", "Independent cycles, up to 200"}},
       run_wright},
      {"biject",
       "Parking sequences, labelled trees and connected graphs, converted",
       "biject --parking 1,1,2 --format dot",
       Reach::planned,
       {{"--parking", "LIST",
         "Each car's first place, from 1 to n. A LIST may be @FILE, or - for standard input"},
        {"--tree", "LIST", "The parents of the vertices 1 to n; the root is 0"},
        {"--graph", "LIST", "Edges between the vertices 0 to n, such as 0-1,1-2,0-2"},
        {"--subset", "S", "Also the graph with the optional edges whose bits are set in S"},
        {"--all-graphs", "", "Also all 2^k graphs of the tree"}},
       run_biject},
  };
}

}  // namespace linprobe::cli
