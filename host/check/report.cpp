#include "check/report.hpp"

#include <fmt/format.h>

#include "io/chart.hpp"
#include "io/files.hpp"
#include "io/json.hpp"
#include "io/numbers.hpp"

namespace linprobe {

std::string check::p_text(const HashCheck& result) {
  return fmt::format("p {} {:.3g}", result.p_is_bound ? "<=" : "=", result.p_value);
}

std::string check::check_json(const HashCheck& result) {
  const CheckRequest& request = result.request;
  io::Json json = io::Json::result("check");
  json.set("cells", request.cells)
      .set("items", result.items)
      .set("bits", request.bits)
      .set("base", request.base);
  json.set("displacement", result.displacement).set("expected", result.expected);
  json.set("standard_deviation", result.standard_deviation).set("z_score", result.z_score);
  json.set("p_value", result.p_value)
      .set("p_is_bound", result.p_is_bound)
      .set("alpha", request.alpha);
  json.set("successful_probes", result.successful_probes)
      .set("expected_successful_probes", result.expected_successful_probes);
  json.set("unsuccessful_probes", result.unsuccessful_probes)
      .set("expected_unsuccessful_probes", result.expected_unsuccessful_probes);
  json.set("longest_cluster", result.longest_cluster).set("repeated", result.repeated);
  json.set("rejected", result.rejected)
      .set("too_even", result.too_even)
      .set("verdict", result.verdict);
  return json.set("remarks", io::Json::array_of(result.remarks)).document();
}

void write_hash_check(const HashCheck& result, const Output& output) {
  if (io::resolve_format(output, {Format::text, Format::json}) == Format::json)
    return io::publish(output, check::check_json(result));
  const CheckRequest& request = result.request;
  const auto beside = [](double observed, double expected) {
    return fmt::format("{:.6g}, expected {:.6g}", observed, expected);
  };
  std::string text =
      fmt::format("Hash values of {}, read as {}\n", describe({request.cells, result.items}),
                  request.base == 16 ? "hexadecimal" : "decimal") +
      io::labelled("displacement", fmt::format("{}, expected {:.8g} +- {:.3g}", result.displacement,
                                               result.expected, result.standard_deviation)) +
      io::labelled("z-score", fmt::format("{:.3g}, {}", result.z_score, check::p_text(result))) +
      io::labelled("successful probes",
                   beside(result.successful_probes, result.expected_successful_probes)) +
      io::labelled("unsuccessful probes",
                   beside(result.unsuccessful_probes, result.expected_unsuccessful_probes)) +
      io::labelled("longest cluster", std::to_string(result.longest_cluster)) +
      io::labelled("repeated values", std::to_string(result.repeated));
  for (const std::string& remark : result.remarks) text += io::labelled("note", remark);
  io::publish(output, text + result.verdict + "\n");
}

}  // namespace linprobe
