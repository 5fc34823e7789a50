// Follows the bijections from the given object to the others, within the limits of a listing.
#include "theory/correspondence.hpp"

#include <fmt/format.h>

namespace linprobe::theory {
namespace {

constexpr u64 most_inversions_of_all_graphs = 16;
/// A longer list of optional edges would swamp the rest of the output, so it is left out.
constexpr u64 most_shown_optional_edges = 1000;

}  // namespace

Correspondence correspond(const GivenObject& given, const BijectionRequest& request,
                          const Context& context) {
  using From = BijectionRequest::From;
  if ((request.from == From::graph && request.subset) || (request.subset && request.all_graphs)) {
    throw InputError(
        "`subset` picks one graph of a tree; it goes with neither a graph nor `all_graphs`");
  }
  Correspondence result;
  if (request.from == From::graph) {
    result.tree = depth_first_tree(result.graphs.emplace_back(given.edges));
  } else {
    result.tree = request.from == From::tree ? given.numbers : parking_to_tree(given.numbers);
  }
  result.parking = tree_to_parking(result.tree);
  result.inversions = displacement(result.parking);
  // Only now is the number of edges known. A listing past its limit is refused below.
  const auto require_room_for = [&](double edges) {
    context.require_memory(costs::process_bytes + costs::bijections::edge_bytes * edges,
                           "list fewer graphs");
  };
  if ((request.from == From::graph || request.subset) && result.inversions <= most_listed_edges)
    require_room_for(double(result.inversions) / 4);
  if (result.inversions <= most_shown_optional_edges) result.optional = optional_edges(result.tree);
  if (request.from == From::graph && result.inversions <= most_listed_edges)
    result.subset = graph_subset(result.graphs.front());
  if (request.subset)
    result.graphs = {tree_to_graph(result.tree, *(result.subset = request.subset))};
  if (!request.all_graphs) return result;
  if (result.inversions > most_inversions_of_all_graphs ||
      result.tree.size() << result.inversions > most_listed_edges) {
    throw InputError(
        fmt::format("the tree has 2^{} graphs, and the limit of `all_graphs` is 2^{} graphs or {} "
                    "edges; `subset` picks one",
                    result.inversions, most_inversions_of_all_graphs, most_listed_edges));
  }
  require_room_for(double((result.tree.size() + result.inversions / 2) << result.inversions));
  result.graphs.clear();
  for (u64 subset = 0; subset >> result.inversions == 0; ++subset)
    result.graphs.push_back(tree_to_graph(result.tree, subset));
  return result;
}

}  // namespace linprobe::theory
