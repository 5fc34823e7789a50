// The reports of `info`, `selftest` and `bench`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/quantities.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {
namespace {

std::string info_text(const MachineInfo& info) {
  std::string text = fmt::format("linprobe {}\n", info.version);
  text += labelled("compiler", info.compiler);
  text += labelled("CUDA build", info.cuda_build.empty() ? "none" : info.cuda_build);
  text += labelled("cpu", fmt::format("{}, {} threads", info.cpu, info.threads));
  text += labelled("instruction set", fmt::format("{} (of {})", info.instruction_set,
                                                  fmt::join(info.instruction_sets, ", ")));
  text += labelled("free memory", byte_size(static_cast<double>(info.memory_bytes)));
  if (info.gpus.empty()) text += labelled("cuda", "unavailable: " + info.gpu_obstacle);
  for (const GpuInfo& device : info.gpus) {
    text += labelled(fmt::format("cuda:{}", device.index),
                     fmt::format("{}, sm_{}, {}{}", device.name, device.architecture,
                                 byte_size(static_cast<double>(device.memory_bytes)),
                                 device.obstacle.empty() ? "" : "; unusable: " + device.obstacle));
  }
  return text;
}

void add_info(const MachineInfo& info, io::Json& json) {
  io::Json gpus = io::Json::array();
  for (const GpuInfo& device : info.gpus) {
    gpus.add(io::Json::object()
                 .set("index", device.index)
                 .set("name", device.name)
                 .set("architecture", device.architecture)
                 .set("memory_bytes", device.memory_bytes)
                 .set("obstacle", device.obstacle));
  }
  json.set("linprobe", info.version)
      .set("compiler", info.compiler)
      .set("cuda_build", info.cuda_build);
  json.set("cpu", info.cpu).set("threads", info.threads).set("memory_bytes", info.memory_bytes);
  json.set("instruction_set", info.instruction_set);
  json.set("instruction_sets", info.instruction_sets);
  json.set("gpus", gpus).set("gpu_obstacle", info.gpu_obstacle);
}

}  // namespace

std::string render(const MachineInfo& info, const Output& output) {
  if (!wants_json(output)) return info_text(info);
  io::Json json = io::Json::result("info");
  add_info(info, json);
  return json.document();
}

std::string render(const std::vector<SelfTestResult>& results, const Output& output) {
  std::string text;
  io::Json list = io::Json::array();
  for (const auto& [backend, failure] : results) {
    text += fmt::format("{}: {}\n", backend, failure.empty() ? "passed" : "FAILED: " + failure);
    list.add(io::Json::object()
                 .set("backend", backend)
                 .set("passed", failure.empty())
                 .set("failure", failure));
  }
  return wants_json(output) ? io::Json::result("selftest").set("results", list).document() : text;
}

std::string render(const Benchmark& report, const Output& output) {
  std::string text = info_text(report.machine);
  io::Json list = io::Json::array();
  std::string backend;
  for (const Throughput& result : report.results) {
    const bool simulated = result.trials_per_second > 0;
    const auto& [cells, items, confined] = result.problem;
    io::Json entry = io::Json::object();
    entry.set("backend", result.backend)
        .set("job", simulated ? "simulate" : "exact")
        .set("cells", cells)
        .set("items", items);
    if (backend != result.backend) text += "\n" + (backend = result.backend) + "\n";
    if (simulated) {
      const auto add = [&](const std::string& job, const std::string& key, double item_rate,
                           double trial_rate) {
        entry.set(key + "items_per_second", item_rate).set(key + "trials_per_second", trial_rate);
        text += text_line({flush_left(job, 48), fmt::format("{:9.3g} items/s  {:9.3g} trials/s",
                                                            item_rate, trial_rate)});
      };
      add(fmt::format("  simulate -m {} -n {}", cells, items), "", result.items_per_second,
          result.trials_per_second);
      if (result.counts_trials_per_second > 0) {
        add("    with --engine counts", "counts_", result.counts_items_per_second,
            result.counts_trials_per_second);
      }
    } else {
      entry.set("points_per_second", result.points_per_second)
          .set("butterflies_per_second", result.butterflies_per_second);
      std::string rates = fmt::format("{:9.3g} points/s {:9.3g} butterflies/s",
                                      result.points_per_second, result.butterflies_per_second);
      if (result.share_of_peak > 0) {
        entry.set("share_of_peak", result.share_of_peak);
        rates += fmt::format(" {:5.1f}% of the peak", 100 * result.share_of_peak);
      }
      text += text_line({flush_left(fmt::format("  exact -m {} -n {}", cells, items), 48), rates});
    }
    list.add(entry);
  }
  io::Json json = io::Json::result("bench");
  add_info(report.machine, json);
  return wants_json(output) ? json.set("results", list).document() : text;
}

}  // namespace linprobe::formats
