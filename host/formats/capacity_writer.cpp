// A table's capacity as text, CSV or JSON.
#include <fmt/format.h>

#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

std::string capacity_text(const Capacity& capacity) {
  const CapacityRequest& request = capacity.request;
  const auto chance_line = [&](const char* label, u64 items, const std::optional<Number>& chance) {
    if (!chance) return std::string();
    const bool is_hidden = chance->text == "0" && items > request.limit;
    return labelled(label, is_hidden ? fmt::format("<{}", least_probe_tail) : chance->text);
  };
  const Quantile items{capacity.items, capacity.items, capacity.items_at_most};
  return fmt::format(
             "Capacity of {} cell{} under {}, if a displacement may reach {} with chance {}\n",
             request.cells, request.cells == 1 ? "" : "s", policy_name(request.policy),
             request.limit, level_text(request.chance)) +
         labelled("items", quantile_text(items)) +
         labelled("load", fmt::format("{:.6g}", capacity.load)) +
         chance_line("chance", capacity.items, capacity.chance_at_items) +
         chance_line("with one item more", capacity.items + 1, capacity.chance_at_next);
}

}  // namespace

std::string render(const Capacity& capacity, const Output& output) {
  const Format format = resolve_format(output, {Format::text, Format::csv, Format::json});
  const auto& [request, items, items_at_most, load, at_items, at_next] = capacity;
  if (format == Format::csv) {
    return fmt::format("items,items_at_most,load,chance_at_items,chance_at_next\n{},{},{},{},{}\n",
                       items, items_at_most, load, at_items.value_or(Number{}).text,
                       at_next.value_or(Number{}).text);
  }
  if (format != Format::json) return capacity_text(capacity);
  io::Json json = io::Json::result("capacity");
  json.set("cells", request.cells).set("policy", policy_name(request.policy));
  json.set("limit", request.limit).set("chance", exact_text(request.chance));
  json.set("exact", request.exact).set("items", items).set("items_at_most", items_at_most);
  json.set("load", load).set("chance_at_items", at_items).set("chance_at_next", at_next);
  return json.document();
}

}  // namespace linprobe::formats
