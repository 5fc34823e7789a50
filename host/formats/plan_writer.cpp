// The report of --plan.
#include <fmt/format.h>

#include "base/quantities.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {

std::string render(const Plan& plan, const Output& output) {
  if (wants_json(output)) {
    io::Json json = io::Json::result("plan");
    json.set("method", plan.method).set("devices", plan.devices).set("seconds", plan.seconds);
    json.set("memory_bytes", plan.memory_bytes).set("output_bytes", plan.output_bytes);
    json.set("work_bytes", plan.work_bytes).set("units", plan.units);
    if (plan.assembly_seconds > 0) {
      json.set("primes_seconds", plan.seconds - plan.assembly_seconds);
      json.set("assembly_seconds", plan.assembly_seconds);
    }
    return json.document();
  }
  const auto about = [](u64 bytes) { return "about " + byte_size(static_cast<double>(bytes)); };
  std::string text = "Plan\n" + labelled("method", plan.method) +
                     labelled("devices", plan.devices) +
                     labelled("time", "about " + duration(plan.seconds));
  if (plan.assembly_seconds > 0 && plan.units > 0) {
    text +=
        labelled("  for the primes", "about " + duration(plan.seconds - plan.assembly_seconds)) +
        labelled("  for the assembly", "about " + duration(plan.assembly_seconds));
  }
  text += labelled("memory", about(plan.memory_bytes)) +
          labelled("output size", about(plan.output_bytes));
  if (plan.units > 0) {
    text += labelled("work units",
                     fmt::format("{} ({} in a work folder)", plan.units, about(plan.work_bytes)));
  }
  return text;
}

}  // namespace linprobe::formats
