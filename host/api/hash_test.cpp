// The entry points of the hash test.
#include <fmt/format.h>

#include <algorithm>

#include "api/admission.hpp"
#include "base/problem.hpp"
#include "formats/hashes/hash_reader.hpp"
#include "hash_test/verdict.hpp"

namespace linprobe {
namespace {

/// The plan for reading and placing the values of a file, and their estimated number.
struct FilePlan {
  Plan plan;
  u64 values;
};

FilePlan plan_file(const std::string& path, const CheckRequest& request) {
  using namespace costs::hashes;
  const double bytes = api::input_bytes(path);
  const auto [estimate, is_wide] = formats::estimate_hashes(path, bytes, request);
  // The estimate may be off by about 2%, and within that of a full table the time of the p-value
  // rises steeply. Such a table is therefore planned as full.
  const auto cells = static_cast<double>(request.cells);
  const double values = estimate > 0.98 * cells ? cells : std::max(estimate, 1.0);
  // The text is freed before the values are placed, but wide values are built beside it.
  const double reading =
      bytes_per_text_byte * bytes + (is_wide ? bytes_per_read_wide_value * values : 0);
  const double placing =
      hash_test::placing_bytes(u64(values), is_wide) + std::min(bytes, most_kept_text_bytes);
  return {api::linear_plan("sort and scan", start_seconds + byte_seconds * bytes,
                           std::max(reading, placing), 600),
          u64(values)};
}

}  // namespace

Reduction parse_reduction(const std::string& name) {
  if (name == "mod") return Reduction::mod;
  if (name == "mask") return Reduction::mask;
  if (name == "high") return Reduction::high;
  if (name == "fastrange") return Reduction::fastrange;
  if (name == "floormod") return Reduction::floormod;
  throw InputError(
      fmt::format("there is no reduction '{}'; use mod, mask, high, fastrange or floormod", name));
}

u64 parse_raw_bits(const std::string& name) {
  if (name == "u32" || name == "u64") return name == "u32" ? 32 : 64;
  throw InputError(fmt::format("`raw` is '{}'; give u32 or u64", name));
}

Plan plan_hash_check(const std::string& path, const CheckRequest& request,
                     const RunOptions& options) {
  hash_test::validate_request(request);
  auto [plan, items] = plan_file(path, request);
  const Plan p_values = hash_test::p_values_plan(items, request, Context(options));
  plan.method += fmt::format(", and p-values for about {} values", items);
  plan.seconds += p_values.seconds;
  plan.memory_bytes = std::max(plan.memory_bytes, p_values.memory_bytes);
  return plan;
}

HashCheck check_hash_file(const std::string& path, const CheckRequest& request,
                          const RunOptions& options) {
  hash_test::validate_request(request);
  const Context context(options);
  // The p-values fall back on bounds where they would not fit.
  api::admit(plan_file(path, request).plan, context, "test fewer values");
  return hash_test::judge(formats::read_hashes(path, request, context), request, context);
}

HashCheck check_hashes(const std::vector<u64>& hashes, const CheckRequest& request, bool is_signed,
                       const RunOptions& options) {
  hash_test::validate_request(request);
  validate({request.cells, hashes.size()});
  if (hashes.empty()) throw InputError("there are no hash values");
  hash_test::HashValues values{hashes, std::vector<bool>(hashes.size())};
  values.place = [](u64 i) { return fmt::format("hash {}", i); };
  for (u64 i = 0; is_signed && i < hashes.size(); ++i) {
    values.negative[i] = static_cast<i64>(hashes[i]) < 0;
    if (values.negative[i]) values.magnitudes[i] = 0 - hashes[i];
  }
  return hash_test::judge(std::move(values), request, Context(options));
}

}  // namespace linprobe
