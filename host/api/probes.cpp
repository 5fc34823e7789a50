// The entry points of the laws of single searches, and of a table's capacity.
#include "api/admission.hpp"
#include "base/interruptible.hpp"
#include "formats/writers.hpp"
#include "probes/capacity.hpp"
#include "probes/laws.hpp"

namespace linprobe {

Plan plan_probe_laws(const ProbesRequest& request, const RunOptions& options) {
  return probes::laws_plan(request, Context(options));
}

ProbeLaws probe_laws(const ProbesRequest& request, const RunOptions& options) {
  const Context context(options);
  const Plan plan = probes::laws_plan(request, context);
  api::admit(plan, context, "use fewer `threads`");
  return interruptibly(context, "tails", plan.seconds, [request](const Context& own) {
    return probes::compute_laws(request, own);
  });
}

Plan plan_capacity(const CapacityRequest& request) { return probes::capacity_plan(request); }

Capacity capacity(const CapacityRequest& request, const RunOptions& options) {
  const Context context(options);
  const Plan plan = probes::capacity_plan(request);
  api::admit(plan, context, "lower `limit`");
  return interruptibly(context, "searching", plan.seconds, [request](const Context& own) {
    return probes::compute_capacity(request, own);
  });
}

void write_capacity(const Capacity& capacity, const Output& output) {
  io::publish(output, formats::render(capacity, output));
}

}  // namespace linprobe
