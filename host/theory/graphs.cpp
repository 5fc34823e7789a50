// This file follows sections 3 and 6 of the paper. By (3.3), F_(v-1)(1 + w) counts the connected
// graphs on v vertices by their edges, and F_(v-1)(x) counts the trees by their inversions.
#include "theory/graphs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/integers.hpp"
#include "exact/exact.hpp"
#include "jobs/devices.hpp"
#include "theory/moments.hpp"
#include "theory/q_functions.hpp"
#include "theory/wright.hpp"

#include <flint/fmpz_poly.h>

namespace linprobe::theory {
namespace {

/// A single count of middling density needs the whole exact table.
constexpr u64 most_dense_vertices = 1001;

enum class GraphMethod { zero, all_connected, wright, table, row, triangle, total };

GraphMethod choose_method(const GraphsRequest& request) {
  const u64 v = request.vertices;
  if (v == 0) throw InputError("a connected graph has at least one vertex; give `vertices` from 1");
  if (int(request.edges.has_value()) + int(request.up_to) + int(request.total) > 1)
    throw InputError("give only one of `edges`, `up_to` and `total`");
  if (request.total) return GraphMethod::total;
  if (!request.edges) {
    if (v <= most_graph_row_vertices)
      return request.up_to ? GraphMethod::triangle : GraphMethod::row;
    throw InputError(fmt::format(
        "a whole row is limited to {} vertices; `edges` gives single counts beyond that",
        most_graph_row_vertices));
  }
  const u128 edges = *request.edges;
  if (edges < v - 1 || 2 * edges > u128{v} * (v - 1)) return GraphMethod::zero;
  const u64 cycles = *request.edges - (v - 1);
  if (v <= most_sparse_graph_vertices) {
    if (edges > pairs(v - 1)) return GraphMethod::all_connected;
    if (cycles <= most_wright_order &&
        (double(cycles + 1) <= costs::graphs::most_cycles_per_vertex * double(v) ||
         v > most_dense_vertices))
      return GraphMethod::wright;
    if (v <= most_dense_vertices) return GraphMethod::table;
  }
  throw InputError(fmt::format(
      "a single count is limited to {} vertices, or to {} vertices with at most {} edges "
      "more than a tree has",
      most_dense_vertices, most_sparse_graph_vertices, most_wright_order));
}

/// Counts the graphs with that many independent cycles, as the number of trees times the mean of
/// C(d, cycles).
Integer count_by_wright(u64 v, u64 cycles, const Context& context) {
  const Polynomial moment = parking_binomial_moment(v - 1, cycles, context);
  const Coefficients terms = moment.numerators();
  Integer scaled = terms.empty() ? Integer(0) : terms[0] * integer_power(v, v - 1);
  if (terms.size() > 1) scaled += terms[1] * scaled_q0(v, v - 1, context);
  const Integer divisor = moment.denominator() * v;
  if (scaled % divisor != 0) throw RunError("a count of graphs came out as a fraction");
  return scaled / divisor;
}

Integer count_by_table(u64 v, u64 cycles, const Context& context) {
  const std::vector<Integer> counts = exact::compute_table(parking_problem(v - 1), context).counts;
  Integer sum;
  Integer choices = 1;  // This is C(d, cycles).
  for (u64 d = cycles; d < counts.size(); ++d) {
    sum += counts[d] * choices;
    choices = choices * (d + 1) / (d + 1 - cycles);
  }
  return sum;
}

/// Replaces p(x) by p(x + 1).
void shift_by_one(std::vector<Integer>& coefficients) {
  free_flint_caches_with_thread();
  fmpz_poly_t p;
  fmpz_poly_init2(p, std::ssize(coefficients));
  for (long i = 0; i < std::ssize(coefficients); ++i)
    fmpz_set_mpz(p->coeffs + i, coefficients[i].get_mpz_t());
  _fmpz_poly_set_length(p, std::ssize(coefficients));
  const fmpz one = 1;
  fmpz_poly_taylor_shift(p, p, &one);
  for (long i = 0; i < std::ssize(coefficients); ++i)
    fmpz_get_mpz(coefficients[i].get_mpz_t(), p->coeffs + i);
  fmpz_poly_clear(p);
}

/// Estimates the digits of one count. A sparse count is about as long as the number of trees, and a
/// dense one is the number of ways to choose the few missing edges.
double digits_of_count(const GraphsRequest& request, GraphMethod method) {
  const auto v = static_cast<double>(request.vertices);
  if (method != GraphMethod::all_connected) return v * std::log10(v + 1);
  const auto missing = static_cast<double>(pairs(request.vertices) - request.edges.value_or(0));
  return 1 + missing * std::log10(std::numbers::e * v * v / 2 / (missing + 1));
}

/// Estimates the size of a row in binary. FLINT's products need many times that much memory.
double row_bytes(u64 vertices) {
  return costs::graphs::row_bytes * std::pow(static_cast<double>(pairs(vertices)), 2);
}
double row_memory(u64 vertices) {
  return costs::process_bytes + costs::graphs::memory_per_row_byte * row_bytes(vertices);
}

/// The rows grow like v^4, so all of them take about a fifth of v times the last.
Plan triangle_plan(u64 vertices, const Context& context) {
  const double rows = 1 + static_cast<double>(vertices) / 5;
  Plan plan = exact::plan_table(exact::TableJob({parking_problem(vertices - 1), true}), context,
                                row_memory(vertices), 0);
  plan.method = "(3.3), from the exact tables by " + plan.method;
  plan.seconds += costs::graphs::row_byte_seconds * row_bytes(vertices) * rows;
  plan.output_bytes = u64(costs::graphs::output_per_row_byte * row_bytes(vertices) * rows);
  plan.units = plan.work_bytes = 0;
  plan.assembly_seconds = 0;
  return plan;
}

}  // namespace

std::vector<Integer> graph_row(u64 vertices, const Context& context) {
  std::vector<Integer> counts = exact::compute_table(parking_problem(vertices - 1), context).counts;
  shift_by_one(counts);
  counts.insert(counts.begin(), vertices - 1, 0);
  return counts;
}

void for_each_graph_row(u64 vertices, const Context& context,
                        const std::function<void(u64, const std::vector<Integer>&)>& visit) {
  exact::run_table(exact::TableJob({parking_problem(vertices - 1), true}), context,
                   [&](const exact::TableSource& source) {
                     source.for_each_table([&](const Problem& table) {
                       std::vector<Integer> counts = exact::counts_in(source, table);
                       shift_by_one(counts);
                       counts.insert(counts.begin(), table.items, 0);
                       visit(table.cells, counts);
                     });
                   });
}

Integer graph_count(u64 vertices, u64 edges, const Context& context) {
  const GraphMethod method = choose_method({vertices, edges});
  if (method == GraphMethod::zero) return 0;
  if (method == GraphMethod::all_connected)
    return binomial(pairs(vertices), pairs(vertices) - edges);
  return (method == GraphMethod::wright ? count_by_wright : count_by_table)(
      vertices, edges - (vertices - 1), context.alone());
}

void validate_request(const GraphsRequest& request) { choose_method(request); }

Plan graphs_plan(const GraphsRequest& request, const Context& context) {
  const GraphMethod method = choose_method(request);
  const u64 v = request.vertices;
  if (method == GraphMethod::total) return parking_value_plan(v - 1, 2);
  if (method == GraphMethod::triangle) return triangle_plan(v, context);
  const double digits = method == GraphMethod::zero ? 1 : digits_of_count(request, method);
  if (method != GraphMethod::row && method != GraphMethod::table) {
    const bool by_wright = method == GraphMethod::wright;
    return {by_wright ? "Wright's functions and (5.1)" : "a binomial coefficient", "cpu",
            costs::graphs::digit_seconds * digits +
                (by_wright ? wright_plan(*request.edges - (v - 1), context).seconds : 0),
            u64(costs::process_bytes + costs::graphs::digit_bytes * digits), u64(digits)};
  }
  Plan plan = exact::plan_held_table(parking_problem(v - 1), context);
  plan.method = "(3.3), from the exact table by " + plan.method;
  plan.output_bytes = u64(costs::graphs::count_bytes_per_pair * static_cast<double>(pairs(v)));
  plan.units = plan.work_bytes = 0;
  plan.assembly_seconds = 0;
  if (method == GraphMethod::row) {
    plan.seconds += costs::graphs::row_byte_seconds * row_bytes(v);
    plan.memory_bytes = std::max(plan.memory_bytes, u64(row_memory(v)));
    plan.output_bytes = u64(costs::graphs::output_per_row_byte * row_bytes(v));
  }
  return plan;
}

Plan with_table_time(Plan plan, const GraphsRequest& request, const Context& context) {
  const GraphMethod method = choose_method(request);
  if (method != GraphMethod::row && method != GraphMethod::table && !request.up_to) return plan;
  return jobs::add_units(std::move(plan),
                         exact::TableJob({parking_problem(request.vertices - 1), request.up_to}),
                         context);
}

}  // namespace linprobe::theory
