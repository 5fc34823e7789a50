// The entry points of connected graphs, and of trees by inversions.
#include "theory/graphs.hpp"

#include <algorithm>

#include "api/admission.hpp"
#include "base/interruptible.hpp"
#include "exact/exact.hpp"
#include "formats/graphs_writer.hpp"
#include "formats/output.hpp"

namespace linprobe {
namespace {

std::vector<Integer> admitted_counts(const GraphsRequest& request, const Context& context,
                                     io::Sink* sink) {
  const Plan plan = theory::graphs_plan(request, context);
  api::admit(plan, context,
             request.edges ? "sparse graphs need less" : "`edges` gives a single count", sink);
  return interruptibly(context, "counting", plan.seconds, [request](const Context& own) {
    if (request.total)
      return std::vector{theory::parking_polynomial_at(request.vertices - 1, 2, own).get_num()};
    if (!request.edges) return theory::graph_row(request.vertices, own);
    return std::vector{theory::graph_count(request.vertices, *request.edges, own)};
  });
}

}  // namespace

std::vector<Integer> tree_inversions(u64 vertices, const RunOptions& options) {
  if (vertices == 0) throw InputError("a tree has at least one vertex");
  const Context context = Context(options).alone();
  const Problem problem = parking_problem(std::min(vertices - 1, most_cells));
  api::admit(exact::plan_held_table(problem, context), context, "take fewer vertices");
  return exact::compute_table(problem, context).counts;
}

std::vector<Integer> connected_graphs(u64 vertices, const RunOptions& options) {
  return admitted_counts({vertices}, Context(options).alone(), nullptr);
}

Integer connected_graphs(u64 vertices, u64 edges, const RunOptions& options) {
  return admitted_counts({vertices, edges}, Context(options).alone(), nullptr).front();
}

Integer all_connected_graphs(u64 vertices, const RunOptions& options) {
  return admitted_counts({.vertices = vertices, .total = true}, Context(options).alone(), nullptr)
      .front();
}

Plan plan_connection_probability(const ConnectionRequest& request) {
  return theory::connection_plan(request);
}

Number connection_probability(const ConnectionRequest& request, const RunOptions& options) {
  const Context context = Context(options).alone();
  const Plan plan = theory::connection_plan(request);
  api::admit(plan, context, "take fewer vertices");
  return interruptibly(context, "evaluating", plan.seconds, [request](const Context& own) {
    return theory::connection_chance(request, own);
  });
}

void write_connection_probability(const ConnectionRequest& request, const Output& output,
                                  const RunOptions& options) {
  formats::wants_json(output);
  io::Sink sink(output);
  sink.write(formats::render_connection(request, connection_probability(request, options), output));
  sink.commit();
}

Plan plan_graphs(const GraphsRequest& request, const RunOptions& options) {
  const Context context = Context(options).alone();
  return theory::with_table_time(theory::graphs_plan(request, context), request, context);
}

void write_graphs(const GraphsRequest& request, const Output& output, const RunOptions& options) {
  theory::validate_request(request);
  const Context context = Context(options).alone();
  formats::GraphsWriter writer(request, output, context);
  if (request.up_to) {
    api::admit(theory::graphs_plan(request, context), context, "take the rows one by one",
               &writer.sink());
    theory::for_each_graph_row(request.vertices, context,
                               [&](u64 vertices, const std::vector<Integer>& counts) {
                                 writer.write_row(vertices, counts);
                               });
  } else if (const std::vector<Integer> counts = admitted_counts(request, context, &writer.sink());
             request.edges || request.total) {
    writer.write_count(counts.front());
  } else {
    writer.write_row(request.vertices, counts);
  }
  writer.sink().commit();
}

}  // namespace linprobe
