// A simulation as text, CSV, JSON or a b-file.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json_writer.hpp"
#include "simulation/miss_probes.hpp"
#include "simulation/trial_job.hpp"

namespace linprobe::formats {
namespace {

/// A histogram is the law of one trial drawn from the sample.
class Sample {
 public:
  explicit Sample(const Histogram& histogram) : sums_(histogram) {
    for (std::size_t i = 1; i < sums_.size(); ++i) sums_[i].count += sums_[i - 1].count;
  }

  [[nodiscard]] u64 highest() const { return sums_.back().value; }

  [[nodiscard]] u64 quantile(const Fraction& p) const {
    const Integer wanted = count_at_quantile(p, sums_.back().count);
    return sums_[first_where(0, sums_.size() - 1, [&](u64 i) { return sums_[i].count >= wanted; })]
        .value;
  }

  [[nodiscard]] double cdf(u64 value) const {
    const u64 end = first_where(0, sums_.size(), [&](u64 i) { return sums_[i].value > value; });
    return end == 0 ? 0 : double(sums_[end - 1].count) / double(sums_.back().count);
  }

 private:
  Histogram sums_;  ///< Each count includes those of all smaller values.
};

void write_histogram(io::JsonWriter& json, const std::string& key, const Histogram& histogram) {
  json.begin_histogram(key);
  for (const Bin& bin : histogram) json.add_bin(bin.value, bin.count);
  json.end_histogram();
}

void write_details(io::JsonWriter& json, const SimulationRequest& request,
                   const SimulationDetails& details) {
  json.begin_object("details");
  write_histogram(json, "item_displacement", details.item_displacement);
  write_histogram(json, "largest_displacement", details.largest_displacement);
  write_histogram(json, "cluster_length", details.cluster_length);
  json.begin_histogram("unsuccessful_probes");
  for (const auto& [first, last, count] :
       simulation::miss_probes(request, details.cluster_length)) {
    for (u64 probes = first; probes <= last; ++probes) json.add_bin(probes, count);
  }
  json.end_histogram();
  if (!details.longest_cluster.empty())
    write_histogram(json, "longest_cluster", details.longest_cluster);
  if (const std::vector<Integer>& counts = details.early_stop_probes; !counts.empty()) {
    json.begin_histogram("early_stop_probes");
    for (u64 probes = 0; probes < counts.size(); ++probes) {
      if (counts[probes] != 0) json.add_bin(probes, counts[probes]);
    }
    json.end_histogram();
  }
  json.end_object();
  io::Json statistics = io::Json::object();
  for (const FigureStatistics& figure : details.statistics) {
    statistics.set(figure.name, io::Json::object()
                                    .set("mean", figure.mean)
                                    .set("variance", figure.variance)
                                    .set("quantiles", figure.quantiles)
                                    .set("maximum", figure.maximum)
                                    .set("exact_mean", figure.exact_mean)
                                    .set("exact_variance", figure.exact_variance)
                                    .set("exact_quantiles", figure.exact_quantiles));
  }
  json.set("detail_statistics", statistics);
}

void write_json(const Simulation& result, io::Sink& sink) {
  const SimulationRequest& request = result.request;
  io::Json json = io::Json::result("simulate");
  json.set("cells", request.problem.cells).set("items", request.problem.items);
  json.set("trials", request.trials).set("seed", request.seed.value());
  json.set("engine", simulation::name_of(request.engine))
      .set("policy", policy_name(request.policy));
  json.set("mean", result.mean).set("variance", result.variance);
  json.set("skewness", result.skewness).set("kurtosis", result.kurtosis);
  json.set("standard_error", result.standard_error)
      .set("variance_standard_error", result.variance_standard_error);
  json.set("exact_mean", result.exact_mean).set("exact_variance", result.exact_variance);
  json.set("z_score", result.z_score).set("successful_probes", result.successful_probes);
  if (const auto& probes = result.bucket_probes) {
    json.set("bucket", request.bucket.value())
        .set("exact_successful_probes", probes->exact_successful);
    json.set("unsuccessful_probes", probes->unsuccessful)
        .set("exact_unsuccessful_probes", probes->exact_unsuccessful);
  }
  json.set("minimum", result.minimum).set("maximum", result.maximum);
  const Sample sample(result.histogram);
  io::Json quantiles = io::Json::array();
  for (const u64 percent : usual_percents)
    quantiles.add(std::pair(double(percent) / 100, sample.quantile(make_fraction(percent, 100))));
  json.set("quantiles", quantiles);
  if (const auto& fit = result.fit) {
    json.set("fit", io::Json::object()
                        .set("against", fit->against)
                        .set("chi_square", fit->chi_square)
                        .set("degrees_of_freedom", fit->degrees_of_freedom)
                        .set("p_value", fit->p_value));
  }
  io::JsonWriter writer(sink, json);
  if (result.details) write_details(writer, request, *result.details);
  writer.set("bin_width", result.bin_width);
  write_histogram(writer, "histogram", result.histogram);
  writer.finish();
}

std::string as_csv(const Simulation& result) {
  std::string text(csv_header);
  const u64 trials = result.request.trials;
  const auto share = [&](u64 count) {
    return static_cast<double>(count) / static_cast<double>(trials);
  };
  u64 below = 0;
  for (const auto& [value, count] : result.histogram) {
    text += fmt::format("{},{},{},{},{}\n", value, count, share(count), share(below + count),
                        share(trials - below));
    below += count;
  }
  return text;
}

std::string lines_of(const Histogram& histogram, int width) {
  std::string text;
  for (const auto& [value, count] : histogram)
    text += fmt::format("{:>{}} {}\n", value, width, count);
  return text;
}

std::string as_bfile(const Simulation& result) {
  const SimulationRequest& request = result.request;
  return fmt::format(
             "# linprobe-simulate version=1 cells={} items={} trials={} seed={} bin_width={}{}\n",
             request.problem.cells, request.problem.items, request.trials, request.seed.value(),
             result.bin_width, request.bucket ? fmt::format(" bucket={}", *request.bucket) : "") +
         lines_of(result.histogram, 1);
}

std::string figure_label(const std::string& name) {
  if (name == "item_displacement") return "one item's displacement";
  if (name == "early_stop_probes") return "early-stop miss probes";
  std::string label = name;
  std::replace(label.begin(), label.end(), '_', ' ');
  return label;
}

std::string details_text(const SimulationDetails& details, Policy policy) {
  std::string text =
      "\n" + text_line({flush_left("Under " + policy_name(policy), 28), flush_right("mean", 12),
                        flush_right("variance", 13), flush_right("50%", 9), flush_right("99%", 9),
                        flush_right("99.9%", 9), flush_right("most", 9)});
  const auto add = [&](const std::string& label, double mean, double variance,
                       const std::vector<u64>& values) {
    const auto shown = [](double value) {
      return std::isnan(value) ? "" : fmt::format("{:.6g}", value);
    };
    if (std::isnan(mean) && values.empty()) return;
    std::vector cells{flush_left("  " + label, 28), flush_right(shown(mean), 12),
                      flush_right(shown(variance), 13)};
    for (const u64 value : values) cells.push_back(flush_right(std::to_string(value), 9));
    text += text_line(cells);
  };
  for (FigureStatistics figure : details.statistics) {
    figure.quantiles.push_back(figure.maximum);
    add(figure_label(figure.name), figure.mean, figure.variance, figure.quantiles);
    add("  true", figure.exact_mean, figure.exact_variance, figure.exact_quantiles);
  }
  if (policy == Policy::robin_hood)
    text +=
        "An unsuccessful search goes on to an empty cell. One that stops early, as real Robin "
        "Hood\ntables do, also ends at a resident that is nearer its home.\n";
  return text;
}

std::string as_text(const Simulation& result, bool whole) {
  const SimulationRequest& request = result.request;
  std::string text =
      fmt::format("Simulated total displacement of {}{}\n", describe(request.problem),
                  request.bucket ? fmt::format(", counted in buckets of {}", *request.bucket) : "");
  const auto add = [&](const char* label, double value, double error) {
    if (std::isnan(value)) return;
    text += labelled(label, fmt::format("{:.10g}", value) +
                                (std::isnan(error) ? "" : fmt::format(" +- {:.3g}", error)));
  };
  const double none = std::nan("");
  text += labelled("trials", std::to_string(request.trials)) +
          labelled("seed", std::to_string(request.seed.value()));
  add("mean", result.mean, result.standard_error);
  text += labelled(
      request.bucket ? "exact mean" : "exact mean (5.4)",
      fmt::format("{:.10g}", result.exact_mean) +
          (std::isnan(result.z_score) ? "" : fmt::format(", so z = {:.2f}", result.z_score)));
  add("variance", result.variance, result.variance_standard_error);
  add("exact variance", result.exact_variance, none);
  add("skewness", result.skewness, none);
  add("kurtosis", result.kurtosis, none);
  add("successful probes", result.successful_probes,
      result.standard_error / static_cast<double>(request.problem.items));
  if (const auto& probes = result.bucket_probes) {
    add("  exact", probes->exact_successful, none);
    add("unsuccessful probes", probes->unsuccessful, none);
    add("  exact", probes->exact_unsuccessful, none);
  }
  if (result.fit) text += labelled("goodness of fit", fit_text(*result.fit));
  if (result.bin_width > 1) text += labelled("bin width", std::to_string(result.bin_width));
  const Sample sample(result.histogram);
  text += quantile_line([&](const Fraction& p) {
            const u64 d = sample.quantile(p);
            return Quantile{d, d, d};
          }) +
          chart([&](u64 d) { return sample.cdf(d); }, 0, sample.highest(), result.bin_width);
  if (result.details) text += details_text(*result.details, request.policy);
  if (whole || result.histogram.size() <= short_table_rows)
    text += "\n       d trials\n" + lines_of(result.histogram, 8);
  return text;
}

}  // namespace

std::string fit_text(const GoodnessOfFit& fit) {
  if (fit.degrees_of_freedom == 0)
    return "no test is possible: it takes two ranges of d that each expect ten trials";
  return fmt::format("chi-square {:.1f} on {} degrees of freedom against the {}, p = {:.3g}",
                     fit.chi_square, fit.degrees_of_freedom,
                     fit.against == "exact" ? "exact table" : "floating-point distribution",
                     fit.p_value);
}

Format simulation_format(const SimulationRequest& request, const Output& output) {
  const Format format = resolve_format(output, table_formats);
  if (output.no_counts)
    throw InputError("`no_counts` is for exact tables, and this is a simulation");
  if (request.details && (format == Format::csv || format == Format::bfile)) {
    throw InputError(
        "csv and bfile hold one histogram, and `details` gives several; use `format` json");
  }
  return format;
}

void write(const Simulation& result, const Output& output, io::Sink& sink) {
  if (result.histogram.empty())
    throw InputError("this share of a simulation has no result to write");
  const Format format = simulation_format(result.request, output);
  if (format == Format::json) return write_json(result, sink);
  if (format == Format::csv) return sink.write(as_csv(result));
  sink.write(format == Format::bfile ? as_bfile(result) : as_text(result, !is_screen(output)));
}

}  // namespace linprobe::formats
