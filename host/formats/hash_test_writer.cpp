// The report of `check`, as text or JSON.
#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <map>

#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "hash_test/verdict.hpp"
#include "io/json.hpp"

namespace linprobe::formats {

namespace {

std::string hash_test_json(const HashCheck& result) {
  const CheckRequest& request = result.request;
  io::Json json = io::Json::result("check");
  json.set("cells", request.cells)
      .set("items", result.items)
      .set("bits", request.bits)
      .set("base", request.base);
  json.set("layout", result.layout).set("notation", result.notation);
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
  json.set("longest_cluster_p_value", result.longest_cluster_p_value)
      .set("policy", policy_name(request.policy));
  json.set("largest_displacement", result.largest_displacement)
      .set("largest_displacement_p_value", result.largest_displacement_p_value)
      .set("probe_lengths", result.probe_lengths);
  json.set("rejected", result.rejected)
      .set("too_even", result.too_even)
      .set("verdict", result.verdict);
  return json.set("remarks", result.remarks).document();
}

std::string with_chance(const std::string& value, double p) {
  if (std::isnan(p)) return value;
  return fmt::format("{}, p {} {:.3g}", value, p > hash_test::least_p_of_a_maximum ? "=" : "<=", p);
}

/// Returns a histogram of the probes that find an item, with one line for each doubling.
std::string probe_length_lines(const HashCheck& result) {
  std::map<int, u64> doublings;
  for (const Bin& bin : result.probe_lengths)
    doublings[int(std::bit_width(bin.value - 1))] += bin.count;
  std::string text;
  for (const auto& [bits, count] : doublings) {
    const u64 last = u64{1} << bits;
    const std::string range =
        bits < 2 ? std::to_string(last) : fmt::format("{}-{}", last / 2 + 1, last);
    const std::string share = fmt::format("{:.2f}%", 100 * double(count) / double(result.items));
    text +=
        text_line({flush_left(text.empty() ? "  items by probes" : "", 22), flush_left(range, 18),
                   flush_right(std::to_string(count), 10), flush_right(share, 8)});
  }
  return text;
}

}  // namespace

std::string render(const HashCheck& result, const Output& output) {
  if (wants_json(output)) return hash_test_json(result);
  const CheckRequest& request = result.request;
  const auto beside = [](double observed, double expected) {
    return fmt::format("{:.6g}, expected {:.6g}", observed, expected);
  };
  std::string text =
      fmt::format("Hash values of {}, read as {}\n", describe({request.cells, result.items}),
                  result.notation.empty() ? "decimal" : result.notation) +
      (result.layout.empty() ? "" : labelled("layout", result.layout)) +
      labelled("displacement", fmt::format("{}, expected {:.8g} +- {:.3g}", result.displacement,
                                           result.expected, result.standard_deviation)) +
      labelled("z-score", fmt::format("{:.3g}, {}", result.z_score, hash_test::p_text(result))) +
      labelled("successful probes",
               beside(result.successful_probes, result.expected_successful_probes)) +
      labelled("unsuccessful probes",
               beside(result.unsuccessful_probes, result.expected_unsuccessful_probes)) +
      labelled("longest cluster", with_chance(std::to_string(result.longest_cluster),
                                              result.longest_cluster_p_value)) +
      labelled("largest displacement",
               with_chance(fmt::format("{} under {}", result.largest_displacement,
                                       policy_name(request.policy)),
                           result.largest_displacement_p_value)) +
      probe_length_lines(result) + labelled("repeated values", std::to_string(result.repeated));
  for (const std::string& remark : result.remarks) text += labelled("note", remark);
  return text + result.verdict + "\n";
}

}  // namespace linprobe::formats
