// Park the cars, and give each car the next greater car on its right as its parent. Its subtree
// is then the run of cars that it ended when it parked, and its displacement may be anything
// below the length of that run. Relabelling from the root down, so that each vertex has as many
// smaller descendants as its car's displacement, gives the tree.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <linprobe/bijections.hpp>
#include <numeric>
#include <set>

#include "core/portable.hpp"

namespace linprobe {
namespace {

using Labels = std::vector<u32>;

/// A RankedSet finds a label's rank or a rank's label, and removes labels. It is a Fenwick tree
/// over a sorted list.
class RankedSet {
 public:
  explicit RankedSet(Labels sorted) : labels_(std::move(sorted)), counts_(labels_.size() + 1) {
    for (std::size_t i = 1; i < counts_.size(); ++i) counts_[i] = static_cast<u32>(i & -i);
  }

  [[nodiscard]] u32 rank(u32 label) const {
    u32 smaller = 0;
    for (std::size_t i = position(label); i > 0; i -= i & -i) smaller += counts_[i];
    return smaller;
  }

  [[nodiscard]] u32 select(u32 rank) const {
    std::size_t i = 0;
    for (std::size_t step = std::bit_floor(labels_.size()); step > 0; step /= 2) {
      if (i + step < counts_.size() && counts_[i + step] <= rank) rank -= counts_[i += step];
    }
    return labels_[i];
  }

  void remove(u32 label) {
    for (std::size_t i = position(label) + 1; i < counts_.size(); i += i & -i) --counts_[i];
  }

 private:
  [[nodiscard]] std::size_t position(u32 label) const {
    return std::lower_bound(labels_.begin(), labels_.end(), label) - labels_.begin();
  }

  Labels labels_;
  Labels counts_;
};

/// Rooted checks that a list of parents is a tree. The subtree of v is the size[v] entries of the
/// preorder from start[v] on.
struct Rooted {
  std::vector<Labels> children;
  Labels preorder;
  Labels start;
  Labels size;

  explicit Rooted(const Tree& tree)
      : children(tree.size() + 1), start(tree.size() + 1), size(tree.size() + 1, 1) {
    for (u32 v = 1; v <= tree.size(); ++v) {
      if (tree[v - 1] > tree.size()) {
        throw InputError(fmt::format("vertex {} has the parent {}, but the vertices are 0 to {}", v,
                                     tree[v - 1], tree.size()));
      }
      children[tree[v - 1]].push_back(v);
    }
    for (Labels stack{0}; !stack.empty();) {
      const u32 v = stack.back();
      stack.pop_back();
      start[v] = static_cast<u32>(preorder.size());
      preorder.push_back(v);
      stack.insert(stack.end(), children[v].begin(), children[v].end());
    }
    for (u32 v = 1; v <= tree.size(); ++v) {
      if (start[v] == 0)
        throw InputError(fmt::format(
            "this is not a tree: the parents of vertex {} run in a cycle and never reach 0", v));
    }
    for (std::size_t i = tree.size(); i > 0; --i) size[tree[preorder[i] - 1]] += size[preorder[i]];
  }

  [[nodiscard]] Labels sorted_subtree(u32 v) const {
    Labels labels(preorder.begin() + start[v], preorder.begin() + start[v] + size[v]);
    std::sort(labels.begin(), labels.end());
    return labels;
  }
};

/// Returns new labels, in which each vertex v has the rank choose(v, its old rank) within its
/// subtree, and the other vertices of that subtree keep their order. The child with the largest
/// subtree takes over its parent's sets, so a label is copied only O(log n) times.
Labels relabel(const Rooted& tree, const std::function<u32(u32, u32)>& choose) {
  Labels result(tree.size.size());
  std::vector<std::pair<u32, Labels>> pending;
  pending.emplace_back(0, tree.sorted_subtree(0));
  while (!pending.empty()) {
    u32 v = pending.back().first;
    RankedSet new_labels(std::move(pending.back().second));
    RankedSet old_labels(tree.sorted_subtree(v));
    pending.pop_back();
    while (true) {
      result[v] = new_labels.select(v == 0 ? 0 : choose(v, old_labels.rank(v)));
      new_labels.remove(result[v]);
      old_labels.remove(v);
      const Labels& children = tree.children[v];
      if (children.empty()) break;
      v = *std::max_element(children.begin(), children.end(),
                            [&](u32 a, u32 b) { return tree.size[a] < tree.size[b]; });
      for (const u32 child : children) {
        if (child == v) continue;
        Labels labels = tree.sorted_subtree(child);
        for (u32& label : labels) {
          const u32 taken = new_labels.select(old_labels.rank(label));
          old_labels.remove(label);
          new_labels.remove(label = taken);
        }
        pending.emplace_back(child, std::move(labels));
      }
    }
  }
  return result;
}

Tree with_labels(const Tree& tree, const Labels& labels) {
  Tree result(tree.size());
  for (u32 v = 1; v <= tree.size(); ++v) result[labels[v] - 1] = labels[tree[v - 1]];
  return result;
}

/// Parks the cars, and returns the place that each takes.
Labels park(const ParkingSequence& sequence) {
  const std::size_t n = sequence.size();
  Labels next_free(n + 2);
  std::iota(next_free.begin(), next_free.end(), 0);
  Labels places;
  for (u32 place : sequence) {
    if (place < 1 || place > n) {
      throw InputError(fmt::format("car {} starts at place {}, but the places are 1 to {}",
                                   places.size() + 1, place, n));
    }
    while (next_free[place] != place) place = next_free[place] = next_free[next_free[place]];
    if (place > n)
      throw InputError(
          fmt::format("this is not a parking sequence: car {} finds no place", places.size() + 1));
    next_free[place] = place + 1;
    places.push_back(place);
  }
  return places;
}

Graph normalized(Graph graph) {
  for (Edge& edge : graph) {
    if (edge.first == edge.second)
      throw InputError(fmt::format("the edge {0}-{0} is a loop", edge.first));
    if (edge.first > edge.second) std::swap(edge.first, edge.second);
  }
  std::sort(graph.begin(), graph.end());
  if (const auto twice = std::adjacent_find(graph.begin(), graph.end()); twice != graph.end()) {
    throw InputError(fmt::format("the edge {}-{} is given twice", twice->first, twice->second));
  }
  return graph;
}

}  // namespace

u64 displacement(const ParkingSequence& sequence) {
  const Labels places = park(sequence);
  return std::accumulate(places.begin(), places.end(), u64{0}) -
         std::accumulate(sequence.begin(), sequence.end(), u64{0});
}

u64 inversions(const Tree& tree) {
  u64 total = 0;
  relabel(Rooted(tree), [&](u32, u32 rank) {
    total += rank;
    return rank;
  });
  return total;
}

Tree parking_to_tree(const ParkingSequence& sequence) {
  const Labels places = park(sequence);
  Labels cars(places.size());
  for (u32 car = 1; car <= places.size(); ++car) cars[places[car - 1] - 1] = car;
  Tree decreasing(places.size());
  Labels waiting;
  for (const u32 car : cars) {
    for (; !waiting.empty() && waiting.back() < car; waiting.pop_back())
      decreasing[waiting.back() - 1] = car;
    waiting.push_back(car);
  }
  return with_labels(decreasing, relabel(Rooted(decreasing), [&](u32 car, u32) {
                       return places[car - 1] - sequence[car - 1];
                     }));
}

ParkingSequence tree_to_parking(const Tree& tree) {
  const Rooted given(tree);
  Labels smaller_below(tree.size() + 1);
  const Labels cars = relabel(given, [&](u32 v, u32 rank) {
    smaller_below[v] = rank;
    return given.size[v] - 1;
  });
  // The preorder takes greater children first, as the street does, but a car follows its subtree.
  const Tree decreasing = with_labels(tree, cars);
  const Rooted street(decreasing);
  Labels depth(tree.size() + 1);
  for (const u32 car : street.preorder) depth[car] = car == 0 ? 0 : depth[decreasing[car - 1]] + 1;
  ParkingSequence sequence(tree.size());
  for (u32 v = 1; v <= tree.size(); ++v) {
    const u32 car = cars[v];
    sequence[car - 1] = street.start[car] - depth[car] + street.size[car] - smaller_below[v];
  }
  return sequence;
}

Tree depth_first_tree(const Graph& graph) {
  const Graph edges = normalized(graph);
  u32 last = 0;
  for (const Edge& edge : edges) last = std::max(last, edge.second);
  const auto disconnected = [](const std::string& why) {
    return InputError("the graph is not connected: " + why + " (vertices are numbered from 0)");
  };
  if (last > edges.size())
    throw disconnected(fmt::format("vertices 0 to {} need at least {} edges", last, last));
  std::vector<Labels> neighbours(last + 1);  // Each list is sorted, because the edges are.
  for (const auto& [a, b] : edges) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  constexpr u32 unseen = ~u32{0};
  Tree tree(last, unseen);
  for (u32 v = 0; v != 0 || !neighbours[0].empty();) {
    if (neighbours[v].empty()) {
      v = tree[v - 1];
      continue;
    }
    const u32 next = neighbours[v].back();
    neighbours[v].pop_back();
    if (next != 0 && tree[next - 1] == unseen) tree[next - 1] = std::exchange(v, next);
  }
  if (const auto lost = std::find(tree.begin(), tree.end(), unseen); lost != tree.end()) {
    throw disconnected(fmt::format("no path leads from 0 to {}", lost - tree.begin() + 1));
  }
  return tree;
}

Graph optional_edges(const Tree& tree) {
  if (const u64 count = inversions(tree); count > most_listed_edges) {
    throw InputError(fmt::format(
        "the tree has {} inversions, and their edges are listed only up to a limit of {}", count,
        most_listed_edges));
  }
  // The search at the parent of an ancestor took that ancestor, so it may also have seen any
  // smaller vertex below it.
  Graph edges;
  Labels path;
  std::set<u32> ancestors;
  for (const u32 v : Rooted(tree).preorder) {
    if (v == 0) continue;
    for (; !path.empty() && path.back() != tree[v - 1]; path.pop_back())
      ancestors.erase(path.back());
    for (auto above = ancestors.upper_bound(v); above != ancestors.end(); ++above)
      edges.emplace_back(tree[*above - 1], v);
    path.push_back(v);
    ancestors.insert(v);
  }
  return normalized(edges);
}

Graph tree_to_graph(const Tree& tree, const Integer& subset) {
  const Graph optional = optional_edges(tree);
  if (subset < 0 || (subset >> optional.size()) != 0) {
    throw InputError(fmt::format("the tree has 2^{0} graphs; give a subset from 0 to 2^{0} - 1",
                                 optional.size()));
  }
  Graph graph;
  for (u32 v = 1; v <= tree.size(); ++v) graph.emplace_back(tree[v - 1], v);
  for (std::size_t i = 0; i < optional.size(); ++i) {
    if (mpz_tstbit(subset.get_mpz_t(), i) != 0) graph.push_back(optional[i]);
  }
  return normalized(graph);
}

Integer graph_subset(const Graph& graph) {
  const Graph edges = normalized(graph);
  const Graph optional = optional_edges(depth_first_tree(edges));
  Integer subset;
  for (std::size_t i = optional.size(); i-- > 0;) {
    if (std::binary_search(edges.begin(), edges.end(), optional[i]))
      mpz_setbit(subset.get_mpz_t(), i);
  }
  return subset;
}

}  // namespace linprobe
