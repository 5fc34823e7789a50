// Finds the immediate post-dominator of each instruction, which is the first instruction that every
// path from it must reach. This is the iteration of Cooper, Harvey and Kennedy, on the reversed
// graph.
#include "virtual_gpu/program.hpp"

namespace linprobe::virtual_gpu {
namespace {

using Graph = std::vector<std::vector<int>>;

/// Returns the graph of the control flow. The node after the last instruction is the end of the
/// kernel.
Graph successors_of(const std::vector<Instruction>& code) {
  const int end = static_cast<int>(code.size());
  Graph successors(end + 1);
  for (int i = 0; i < end; ++i) {
    const Instruction& instruction = code[i];
    const bool guarded = instruction.guard != no_slot;
    const bool branches = instruction.flow == Instruction::Flow::branch;
    const bool exits = instruction.flow == Instruction::Flow::exit;
    if (branches) successors[i].push_back(instruction.target);
    if (exits) successors[i].push_back(end);
    if (guarded || (!branches && !exits)) successors[i].push_back(i + 1);
  }
  return successors;
}

/// Returns the nodes in the post-order of a depth-first search that starts at the end, and follows
/// the edges backwards.
std::vector<int> post_order(const Graph& successors) {
  const int end = static_cast<int>(successors.size()) - 1;
  Graph unvisited(successors.size());
  for (int node = 0; node < end; ++node) {
    for (const int successor : successors[node]) unvisited[successor].push_back(node);
  }
  std::vector<int> order;
  std::vector<bool> seen(successors.size());
  for (std::vector<int> path{end}; !path.empty();) {
    std::vector<int>& edges = unvisited[path.back()];
    if (edges.empty()) {
      order.push_back(path.back());
      path.pop_back();
      continue;
    }
    const int node = edges.back();
    edges.pop_back();
    if (!seen[node]) path.push_back(node);
    seen[node] = true;
  }
  return order;
}

}  // namespace

void find_rejoin_points(std::vector<Instruction>& code) {
  constexpr int unknown = -1;
  const int end = static_cast<int>(code.size());
  const Graph successors = successors_of(code);
  const std::vector<int> order = post_order(successors);
  std::vector<int> rank(end + 1);
  for (int i = 0; i < std::ssize(order); ++i) rank[order[i]] = i;
  std::vector<int> dominator(end + 1, unknown);
  dominator[end] = end;
  const auto common = [&](int a, int b) {
    while (a != b) {
      int& earlier = rank[a] < rank[b] ? a : b;
      earlier = dominator[earlier];
    }
    return a;
  };
  for (bool changed = true; changed;) {
    changed = false;
    for (auto node = order.rbegin() + 1; node != order.rend(); ++node) {
      int best = unknown;
      for (const int successor : successors[*node]) {
        if (dominator[successor] == unknown) continue;
        best = best == unknown ? successor : common(best, successor);
      }
      changed = changed || dominator[*node] != best;
      dominator[*node] = best;
    }
  }
  for (int i = 0; i < end; ++i) code[i].rejoin = dominator[i] == unknown ? end : dominator[i];
}

}  // namespace linprobe::virtual_gpu
