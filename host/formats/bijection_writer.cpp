// A parking sequence with its tree and graphs, as text, JSON or a drawing for Graphviz.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

using theory::Correspondence;

std::string edges_text(const Graph& graph) {
  std::string text;
  for (const auto& [a, b] : graph) text += fmt::format("{}{}-{}", text.empty() ? "" : ",", a, b);
  return text;
}

std::string correspondence_text(const Correspondence& c) {
  std::string text =
      labelled("parking sequence", fmt::format("{}", fmt::join(c.parking, ","))) +
      labelled("tree (parents)", fmt::format("{}", fmt::join(c.tree, ","))) +
      labelled("displacement",
               fmt::format("{0}, so the tree has {0} inversions and 2^{0} graphs", c.inversions));
  if (c.optional && c.inversions > 0) text += labelled("optional edges", edges_text(*c.optional));
  if (c.subset) text += labelled("subset", c.subset->get_str());
  for (const Graph& graph : c.graphs) text += labelled("graph", edges_text(graph));
  return text;
}

std::string correspondence_json(const Correspondence& c) {
  io::Json json = io::Json::result("biject");
  json.set("parking", c.parking)
      .set("tree", c.tree)
      .set("displacement", c.inversions)
      .set("inversions", c.inversions);
  if (c.optional) json.set("optional_edges", c.optional);
  if (c.subset) json.set("subset", c.subset);
  return json.set("graphs", c.graphs).document();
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

std::string render(const Correspondence& correspondence, const Output& output) {
  const Format format = resolve_format(output, {Format::text, Format::json, Format::dot});
  if (format == Format::dot) return correspondence_dot(correspondence);
  return (format == Format::text ? correspondence_text : correspondence_json)(correspondence);
}

}  // namespace linprobe::formats
