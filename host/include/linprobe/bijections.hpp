// The bijections of section 6 of the paper, between parking sequences, labelled trees and connected
// graphs. Each function throws InputError if its argument is not an object of the right kind.
#pragma once

#include <linprobe/common.hpp>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

/// Entry i is the first place that car i + 1 tries, from 1 to n. All the cars must find a place.
using ParkingSequence = std::vector<std::uint32_t>;

/// A tree has the vertices 0 to n, and the root 0. Entry i is the parent of vertex i + 1.
using Tree = std::vector<std::uint32_t>;

/// Vertices are numbered from 0. Results list the smaller end first, and edges in order.
using Edge = std::pair<std::uint32_t, std::uint32_t>;
using Graph = std::vector<Edge>;

/// No call lists more edges than this.
inline constexpr std::uint64_t most_listed_edges = 10'000'000;

/// Returns the total distance that the cars drive past their first places.
std::uint64_t displacement(const ParkingSequence& sequence);

/// Returns the number of inversions, which are the pairs of a vertex and a smaller descendant.
std::uint64_t inversions(const Tree& tree);

/// These two are inverse to each other, and the tree has as many inversions as the sequence has
/// displacement. Both take a time in O(n log^2 n).
Tree parking_to_tree(const ParkingSequence& sequence);
ParkingSequence tree_to_parking(const Tree& tree);

/// Returns the tree of the depth-first search that starts at 0 and always goes to the greatest
/// neighbour that it has not yet seen. The construction is that of Gessel and Wang.
Tree depth_first_tree(const Graph& graph);

/// Returns one edge for each inversion. A graph has this depth-first tree exactly if it consists of
/// the tree and a subset of these edges. Throws InputError if there are more than
/// most_listed_edges.
Graph optional_edges(const Tree& tree);

/// Returns the tree together with each optional edge i for which bit i of `subset` is set. The
/// subset must be below 2^inversions.
Graph tree_to_graph(const Tree& tree, const Integer& subset);

/// Returns the subset with which tree_to_graph() gives this graph from its depth-first tree.
Integer graph_subset(const Graph& graph);

/// This describes a run of `linprobe biject`. `text` holds one object of the kind `from`, in a form
/// that docs/commands.md lists.
struct BijectionRequest {
  enum class From { parking, tree, graph } from = From::parking;
  std::string text{};
  /// This adds the tree's graph with that subset of the optional edges.
  std::optional<Integer> subset{};
  /// This adds all the tree's graphs, of which there may be at most 2^16.
  bool all_graphs = false;
};

/// Reads the object, and writes it with the objects that correspond to it.
void write_bijection(const BijectionRequest& request, const Output& output);
/// Does the same as write_bijection(), but keeps to the options' memory limit.
void compute_and_write_bijection(const BijectionRequest& request, const Output& output,
                                 const RunOptions& options);
/// Estimates what that would take, without running it.
Plan plan_bijection(const BijectionRequest& request);

#pragma GCC visibility pop
}  // namespace linprobe
