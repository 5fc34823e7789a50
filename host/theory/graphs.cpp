// Sections 3 and 6: F_(v-1)(1 + w) counts the connected graphs on v vertices by edges, by (3.3),
// and F_(v-1)(x) counts the trees by inversions.
#include <fmt/format.h>

#include <cmath>
#include <linprobe/exact.hpp>

#include "exact/exact.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
#include "io/numbers.hpp"
#include "theory/moments.hpp"
#include "theory/q_functions.hpp"
#include "theory/wright.hpp"

#include <flint/fmpz_poly.h>

namespace linprobe {
namespace theory {
namespace {

/// A single count of middling density needs the whole exact table.
constexpr u64 most_dense_vertices = 1001;

enum class GraphMethod { zero, all_connected, wright, table, row };

GraphMethod choose_method(const GraphsRequest& request) {
  const u64 v = request.vertices;
  if (v == 0) throw InputError("a connected graph has at least one vertex; give --vertices from 1");
  if (!request.edges) {
    if (v <= most_graph_row_vertices) return GraphMethod::row;
    throw InputError(fmt::format(
        "a whole row is limited to {} vertices; --edges gives single counts beyond that",
        most_graph_row_vertices));
  }
  const u128 edges = *request.edges;
  if (edges < v - 1 || 2 * edges > u128{v} * (v - 1)) return GraphMethod::zero;
  const u64 cycles = *request.edges - (v - 1);
  if (v <= most_sparse_graph_vertices) {
    if (edges > pairs(v - 1)) return GraphMethod::all_connected;
    if (cycles <= most_wright_order && (cycles < v / 3 || v > most_dense_vertices))
      return GraphMethod::wright;
    if (v <= most_dense_vertices) return GraphMethod::table;
  }
  throw InputError(fmt::format(
      "a single count is limited to {} vertices, or to {} vertices with at most {} edges "
      "more than a tree has",
      most_dense_vertices, most_sparse_graph_vertices, most_wright_order));
}

/// The number of trees times the mean of C(d, cycles).
Integer count_by_wright(u64 v, u64 cycles, const jobs::Context& context) {
  const Polynomial moment = parking_binomial_moment(v - 1, cycles, context);
  const Coefficients terms = moment.numerators();
  Integer scaled = terms.empty() ? Integer(0) : terms[0] * integer_power(v, v - 1);
  if (terms.size() > 1) scaled += terms[1] * scaled_q0(v, v - 1);
  const Integer divisor = moment.denominator() * v;
  if (scaled % divisor != 0) throw RunError("a count of graphs came out as a fraction");
  return scaled / divisor;
}

Integer count_by_table(u64 v, u64 cycles, const jobs::Context& context) {
  const std::vector<Integer> counts = exact::compute_table(parking_problem(v - 1), context).counts;
  Integer sum;
  Integer choices = 1;  // C(d, cycles)
  for (u64 d = cycles; d < counts.size(); ++d) {
    sum += counts[d] * choices;
    choices = choices * (d + 1) / (d + 1 - cycles);
  }
  return sum;
}

/// Replaces p(x) by p(x + 1).
void shift_by_one(std::vector<Integer>& coefficients) {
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

/// About the size of a row in binary; FLINT's products need many times that.
double row_bytes(u64 vertices) { return 0.09 * std::pow(static_cast<double>(pairs(vertices)), 2); }
double row_memory(u64 vertices) { return jobs::process_bytes + 14 * row_bytes(vertices); }

void write_counts(const GraphsRequest& request, const std::vector<Integer>& counts,
                  const Output& output, io::AtomicFile& file, const jobs::Context& context) {
  const Format format = io::resolve_format(output, io::table_formats);
  std::vector<std::string> digits(counts.size());
  context.parallel("formatting", counts.size(),
                   [&](u64 i, int) { digits[i] = counts[i].get_str(); });
  if (format == Format::json) {
    io::Json json = io::Json::result("graphs").set("vertices", request.vertices);
    if (request.edges) json.set("edges", *request.edges).set("count", digits.front());
    if (!request.edges) json.set("counts", io::Json::array_of(digits));
    return file.write(json.document());
  }
  if (format == Format::text && request.edges) return file.write(digits.front() + "\n");
  file.write(format == Format::csv ? "edges,count\n"
             : format == Format::bfile
                 ? fmt::format("# linprobe-graphs version=1 vertices={}\n", request.vertices)
                 : fmt::format("Connected labelled graphs on {} vertices\n\n   edges count\n",
                               request.vertices));
  for (u64 i = 0; i < digits.size(); ++i) {
    file.write(fmt::format("{:>{}}{}{}\n", request.edges.value_or(i),
                           format == Format::text ? 8 : 1, format == Format::csv ? ',' : ' ',
                           digits[i]));
  }
}

}  // namespace
}  // namespace theory

std::vector<Integer> tree_inversions(u64 vertices, const RunOptions& options) {
  if (vertices == 0) throw InputError("a tree has at least one vertex");
  return exact::compute_table(parking_problem(std::min(vertices - 1, most_cells)),
                              jobs::Context(options).alone())
      .counts;
}

std::vector<Integer> connected_graphs(u64 vertices, const RunOptions& options) {
  theory::choose_method({vertices});
  jobs::Context(options).require_memory(theory::row_memory(vertices),
                                        "--edges gives a single count");
  std::vector<Integer> counts = tree_inversions(vertices, options);
  theory::shift_by_one(counts);
  counts.insert(counts.begin(), vertices - 1, 0);
  return counts;
}

Integer connected_graphs(u64 vertices, u64 edges, const RunOptions& options) {
  using namespace theory;
  const GraphMethod method = choose_method({vertices, edges});
  const jobs::Context context = jobs::Context(options).alone();
  if (method == GraphMethod::zero) return 0;
  if (method == GraphMethod::all_connected)
    return binomial(pairs(vertices), pairs(vertices) - edges);
  return (method == GraphMethod::wright ? count_by_wright : count_by_table)(
      vertices, edges - (vertices - 1), context);
}

void write_graphs(const GraphsRequest& request, const Output& output, const RunOptions& options) {
  theory::choose_method(request);
  io::resolve_format(output, io::table_formats);
  io::AtomicFile file(output.path);
  const std::vector<Integer> counts =
      request.edges ? std::vector{connected_graphs(request.vertices, *request.edges, options)}
                    : connected_graphs(request.vertices, options);
  theory::write_counts(request, counts, output, file, jobs::Context(options));
  file.commit();
}

Plan plan_graphs(const GraphsRequest& request, const RunOptions& options) {
  using namespace theory;
  const GraphMethod method = choose_method(request);
  const u64 v = request.vertices;
  const double digits =
      method == GraphMethod::zero ? 1 : static_cast<double>(v) * std::log10(double(v) + 1);
  if (method != GraphMethod::row && method != GraphMethod::table) {
    const bool by_wright = method == GraphMethod::wright;
    return {by_wright ? "Wright's functions and (5.1)" : "a binomial coefficient", "cpu",
            1e-6 * digits + (by_wright ? plan_wright(*request.edges - (v - 1)).seconds : 0),
            u64(jobs::process_bytes + 10 * digits), u64(digits)};
  }
  Plan plan = plan_exact({parking_problem(v - 1)}, {}, options);
  plan.method = "(3.3), from the exact table by " + plan.method;
  plan.memory_bytes += plan.work_bytes;
  plan.output_bytes = u64(0.2 * static_cast<double>(pairs(v)));
  plan.units = plan.work_bytes = 0;
  if (method == GraphMethod::row) {
    plan.seconds += 1.5e-7 * row_bytes(v);
    plan.memory_bytes = u64(row_memory(v));
    plan.output_bytes = u64(2.41 * row_bytes(v));
  }
  return plan;
}

}  // namespace linprobe
