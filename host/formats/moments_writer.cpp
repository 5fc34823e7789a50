// Moments as text, CSV or JSON.
#include <fmt/format.h>

#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

struct Summary {
  const char* key;
  const char* label;
  std::optional<Number> number;
};

void add_summary(io::Json& json, const std::vector<Summary>& summary) {
  for (const Summary& entry : summary) json.set(entry.key, entry.number);
}

std::string summary_text(const std::vector<Summary>& summary) {
  std::string text;
  for (const Summary& entry : summary) {
    if (entry.number) text += labelled(entry.label, entry.number->text);
  }
  return text;
}

std::vector<Summary> summary_of(const Moments& moments) {
  return {{"mean", "mean", moments.mean},
          {"variance", "variance", moments.variance},
          {"skewness", "skewness", moments.skewness},
          {"kurtosis", "kurtosis", moments.kurtosis},
          {"successful_mean", "successful probes", moments.successful_mean},
          {"successful_variance", "  their variance", moments.successful_variance},
          {"unsuccessful_mean", "unsuccessful probes", moments.unsuccessful_mean}};
}

std::array<std::pair<const char*, const std::vector<Number>*>, 4> families_of(
    const Moments& moments) {
  return {{{"raw", &moments.raw},
           {"central", &moments.central},
           {"factorial", &moments.factorial},
           {"cumulants", &moments.cumulants}}};
}

std::string moments_json(const Moments& moments) {
  const MomentsRequest& request = moments.request;
  io::Json json = io::Json::result("moments");
  json.set("cells", request.problem.cells)
      .set("items", request.problem.items)
      .set("order", request.order)
      .set("exact", request.exact);
  add_summary(json, summary_of(moments));
  for (const auto& [name, numbers] : families_of(moments)) json.set(name, *numbers);
  return json.document();
}

}  // namespace

std::string render(const Moments& moments, const Output& output) {
  const Format format = resolve_format(output, {Format::text, Format::csv, Format::json});
  if (format == Format::json) return moments_json(moments);
  const MomentsRequest& request = moments.request;
  if (format == Format::csv) {
    std::string text = "order,raw,central,factorial,cumulant\n";
    for (u64 k = 0; k <= request.order; ++k) {
      text += fmt::format("{},{},{},{},{}\n", k, moments.raw[k].text, moments.central[k].text,
                          moments.factorial[k].text, moments.cumulants[k].text);
    }
    return text;
  }
  std::string text = "Moments of the total displacement of " + describe(request.problem) + "\n";
  text += summary_text(summary_of(moments));
  for (const auto& [name, numbers] : families_of(moments)) {
    text += fmt::format("\n{}\n", name);
    for (u64 k = 1; k <= request.order; ++k)
      text += fmt::format("{:>5}  {}\n", k, (*numbers)[k].text);
  }
  return text;
}

std::string render(const BucketMoments& moments, const Output& output) {
  const Format format = resolve_format(output, {Format::text, Format::csv, Format::json});
  const auto& [problem, bucket, exact, digits] = moments.request;
  const std::vector<Summary> summary{
      {"mean", "total displacement", moments.mean},
      {"successful_mean", "successful probes", moments.successful_mean},
      {"unsuccessful_mean", "unsuccessful probes", moments.unsuccessful_mean}};
  if (format == Format::csv) {
    return fmt::format("bucket,mean,successful_mean,unsuccessful_mean\n{},{},{},{}\n", bucket,
                       moments.mean.text, moments.successful_mean.value_or(Number{}).text,
                       moments.unsuccessful_mean.text);
  }
  if (format != Format::json) {
    return fmt::format("Means for {}, counted in buckets of {}\n{}", describe(problem), bucket,
                       summary_text(summary));
  }
  io::Json json = io::Json::result("buckets");
  json.set("cells", problem.cells).set("items", problem.items);
  add_summary(json.set("bucket", bucket).set("exact", exact), summary);
  return json.document();
}

}  // namespace linprobe::formats
