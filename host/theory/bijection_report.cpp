// Reads a parking sequence, a tree or a graph, and writes all that corresponds to it.
#include <fmt/format.h>

#include <algorithm>
#include <linprobe/bijections.hpp>

#include "io/chart.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
#include "io/numbers.hpp"
#include "io/text_input.hpp"

namespace linprobe {
namespace {

using From = BijectionRequest::From;

constexpr u64 most_inversions_of_all_graphs = 16;
/// Past this the optional edges would swamp the rest.
constexpr u64 most_shown_optional_edges = 1000;

/// A hyphen joins the ends of an edge, and is an error elsewhere.
std::vector<u32> read_numbers(std::string_view text, bool edges) {
  const std::string_view punctuation = edges ? " \t\r\n,;()[]{}\"-" : " \t\r\n,;()[]{}\"";
  std::vector<u32> numbers;
  for (std::size_t start = 0; (start = text.find_first_not_of(punctuation, start)) != text.npos;) {
    const std::string_view word =
        text.substr(start, text.find_first_of(punctuation, start) - start);
    const std::size_t before = start == 0 ? text.npos : text.find_last_not_of(" -", start - 1);
    const bool negative = start > 0 && text[start - 1] == '-' &&
                          (numbers.size() % 2 == 0 || before == text.npos ||
                           std::isdigit(static_cast<u8>(text[before])) == 0);
    const std::optional<u64> number = io::parse_digits(word);
    if (!number || *number >= ~u32{0} || negative) {
      throw InputError(fmt::format(
          "entry {} is {}; give whole numbers from 0, such as {}", numbers.size() + 1,
          io::excerpt((negative ? "-" : "") + std::string(word)), edges ? "0-1,1-2" : "1,1,2"));
    }
    numbers.push_back(static_cast<u32>(*number));
    start += word.size();
  }
  return numbers;
}

Graph read_graph(std::string_view text) {
  const std::vector<u32> ends = read_numbers(text, true);
  if (ends.size() % 2 != 0)
    throw InputError("the last edge has only one end; give edges such as 0-1,1-2");
  Graph graph;
  for (std::size_t i = 0; i < ends.size(); i += 2)
    graph.emplace_back(std::minmax(ends[i], ends[i + 1]));
  std::sort(graph.begin(), graph.end());
  return graph;
}

struct Correspondence {
  ParkingSequence parking;
  Tree tree;
  u64 inversions = 0;
  std::optional<Graph> optional;
  std::optional<Integer> subset;
  std::vector<Graph> graphs;
};

Correspondence convert(const BijectionRequest& request) {
  if ((request.from == From::graph && request.subset) || (request.subset && request.all_graphs)) {
    throw InputError(
        "--subset picks one graph of a tree; it goes with neither --graph nor --all-graphs");
  }
  Correspondence result;
  if (request.from == From::graph) {
    result.tree = depth_first_tree(result.graphs.emplace_back(read_graph(request.text)));
  } else {
    const std::vector<u32> numbers = read_numbers(request.text, false);
    result.tree = request.from == From::tree ? numbers : parking_to_tree(numbers);
  }
  result.parking = tree_to_parking(result.tree);
  result.inversions = displacement(result.parking);
  if (result.inversions <= most_shown_optional_edges) result.optional = optional_edges(result.tree);
  if (request.from == From::graph && result.inversions <= most_listed_edges)
    result.subset = graph_subset(result.graphs.front());
  if (request.subset)
    result.graphs = {tree_to_graph(result.tree, *(result.subset = request.subset))};
  if (!request.all_graphs) return result;
  if (result.inversions > most_inversions_of_all_graphs ||
      result.tree.size() << result.inversions > most_listed_edges) {
    throw InputError(
        fmt::format("the tree has 2^{} graphs, and the limit of --all-graphs is 2^{} graphs or {} "
                    "edges; --subset picks one",
                    result.inversions, most_inversions_of_all_graphs, most_listed_edges));
  }
  result.graphs.clear();
  for (u64 subset = 0; subset >> result.inversions == 0; ++subset)
    result.graphs.push_back(tree_to_graph(result.tree, subset));
  return result;
}

std::string edges_text(const Graph& graph) {
  std::string text;
  for (const auto& [a, b] : graph) text += fmt::format("{}{}-{}", text.empty() ? "" : ",", a, b);
  return text;
}

io::Json edges_json(const Graph& graph) {
  io::Json list = io::Json::array();
  for (const auto& [a, b] : graph) list.add(io::Json::array().add(u64{a}).add(u64{b}));
  return list;
}

std::string correspondence_text(const Correspondence& c) {
  std::string text =
      io::labelled("parking sequence", fmt::format("{}", fmt::join(c.parking, ","))) +
      io::labelled("tree (parents)", fmt::format("{}", fmt::join(c.tree, ","))) +
      io::labelled(
          "displacement",
          fmt::format("{0}, so the tree has {0} inversions and 2^{0} graphs", c.inversions));
  if (c.optional && c.inversions > 0)
    text += io::labelled("optional edges", edges_text(*c.optional));
  if (c.subset) text += io::labelled("subset", c.subset->get_str());
  for (const Graph& graph : c.graphs) text += io::labelled("graph", edges_text(graph));
  return text;
}

std::string correspondence_json(const Correspondence& c) {
  const auto numbers = [](const std::vector<u32>& list) {
    return io::Json::array_of(std::vector<u64>(list.begin(), list.end()));
  };
  io::Json json = io::Json::result("biject");
  json.set("parking", numbers(c.parking))
      .set("tree", numbers(c.tree))
      .set("displacement", c.inversions)
      .set("inversions", c.inversions);
  if (c.optional) json.set("optional_edges", edges_json(*c.optional));
  if (c.subset) json.set("subset", c.subset->get_str());
  io::Json graphs = io::Json::array();
  for (const Graph& graph : c.graphs) graphs.add(edges_json(graph));
  return json.set("graphs", graphs).document();
}

/// Tree edges are bold. A graph's other edges are thin, and a lone tree's optional ones dotted.
std::string correspondence_dot(const Correspondence& c) {
  const auto drawing = [&](const Graph& others, const char* style) {
    std::string text = "graph linprobe {\n  node [shape=circle];\n  0 [shape=doublecircle];\n";
    for (u32 v = 1; v <= c.tree.size(); ++v)
      text += fmt::format("  {} -- {} [style=bold];\n", c.tree[v - 1], v);
    for (const auto& [a, b] : others) {
      if (c.tree[b - 1] == a || (a > 0 && c.tree[a - 1] == b)) continue;
      text += fmt::format("  {} -- {} [style={}, constraint=false];\n", a, b, style);
    }
    return text + "}\n";
  };
  std::string text = c.graphs.empty() ? drawing(c.optional.value_or(Graph()), "dotted") : "";
  for (const Graph& graph : c.graphs) text += drawing(graph, "solid");
  return text;
}

}  // namespace

void write_bijection(const BijectionRequest& request, const Output& output) {
  const Format format = io::resolve_format(output, {Format::text, Format::json, Format::dot});
  const Correspondence result = convert(request);
  io::publish(output, format == Format::text   ? correspondence_text(result)
                      : format == Format::json ? correspondence_json(result)
                                               : correspondence_dot(result));
}

}  // namespace linprobe
