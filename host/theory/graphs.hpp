// Connected labelled graphs by edges, trees by inversions, and single values of F_n.
#pragma once

#include <linprobe/theory.hpp>

#include "base/context.hpp"

namespace linprobe::theory {

/// Throws InputError if the request is contradictory or past a limit.
void validate_request(const GraphsRequest& request);
/// Returns the plan without the time for the primes of any exact table that the request needs.
Plan graphs_plan(const GraphsRequest& request, const Context& context);
/// Adds that time to a plan, from a short run on the devices.
Plan with_table_time(Plan plan, const GraphsRequest& request, const Context& context);

/// Returns the count for each number of edges from 0 on.
std::vector<Integer> graph_row(u64 vertices, const Context& context);
Integer graph_count(u64 vertices, u64 edges, const Context& context);

/// Calls `visit` with the rows of 1, 2, ... vertices in turn.
void for_each_graph_row(u64 vertices, const Context& context,
                        const std::function<void(u64, const std::vector<Integer>&)>& visit);

/// Plans connection_chance(). Throws InputError if the request is past a limit.
Plan connection_plan(const ConnectionRequest& request);
Number connection_chance(const ConnectionRequest& request, const Context& context);

/// Plans parking_polynomial_at(). Throws InputError if the request is past the limit.
Plan parking_value_plan(u64 items, const Fraction& x);
/// Returns F_n(x).
Fraction parking_polynomial_at(u64 items, const Fraction& x, const Context& context);

}  // namespace linprobe::theory
