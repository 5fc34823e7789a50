// All that the bijections of section 6 join to one parking sequence, tree or graph.
#pragma once

#include <linprobe/bijections.hpp>

#include "base/context.hpp"

namespace linprobe::theory {

/// A parking sequence or a tree has `numbers`, and a graph has `edges`.
struct GivenObject {
  std::vector<u32> numbers;
  Graph edges;
};

struct Correspondence {
  ParkingSequence parking;
  Tree tree;
  u64 inversions = 0;
  std::optional<Graph> optional;
  std::optional<Integer> subset;
  std::vector<Graph> graphs;
};

/// Throws InputError if the object is not of its kind, or if a listing would pass its limit.
Correspondence correspond(const GivenObject& given, const BijectionRequest& request,
                          const Context& context);

}  // namespace linprobe::theory
