#include "machine/machine.hpp"

#include <fmt/format.h>

#include "cpu/cpu_backend.hpp"
#include "io/chart.hpp"
#include "io/files.hpp"
#include "io/numbers.hpp"
#include "jobs/devices.hpp"
#include "jobs/resources.hpp"
#include "machine/known_answers.hpp"

namespace linprobe {

namespace cpu = kernels::cpu;
namespace gpu = kernels::gpu;

namespace machine {

std::string info_text(const MachineInfo& info) {
  std::string text = fmt::format("linprobe {}\n", info.version);
  text += io::labelled("compiler", info.compiler);
  text += io::labelled("CUDA build", info.cuda_build.empty() ? "none" : info.cuda_build);
  text += io::labelled("cpu", fmt::format("{}, {} threads", info.cpu, info.threads));
  text += io::labelled("instruction set", fmt::format("{} (of {})", info.instruction_set,
                                                      fmt::join(info.instruction_sets, ", ")));
  text += io::labelled("free memory", io::byte_size(static_cast<double>(info.memory_bytes)));
  if (info.gpus.empty()) text += io::labelled("cuda", "unavailable: " + info.gpu_obstacle);
  for (const GpuInfo& device : info.gpus) {
    text +=
        io::labelled(fmt::format("cuda:{}", device.index),
                     fmt::format("{}, sm_{}, {}{}", device.name, device.architecture,
                                 io::byte_size(static_cast<double>(device.memory_bytes)),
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
  json.set("instruction_sets", io::Json::array_of(info.instruction_sets));
  json.set("gpus", gpus).set("gpu_obstacle", info.gpu_obstacle);
}

void for_each_device(
    const jobs::Context& context,
    const std::function<void(const std::string&, const std::function<jobs::Backends()>&)>& visit) {
  const auto several = [](int count, const auto& make) {
    jobs::Backends backends;
    for (int i = 0; i < count; ++i) backends.push_back(make());
    return backends;
  };
  const gpu::Survey survey = jobs::requested_gpus(context);
  if (context.device.kind != jobs::DeviceChoice::Kind::cuda) {
    const struct Restore {
      std::string name = cpu::current_instruction_set();
      ~Restore() { cpu::use_instruction_set(name); }
    } restore;
    for (const std::string& name : cpu::instruction_sets()) {
      cpu::use_instruction_set(name);
      visit("cpu " + name,
            [&] { return several(context.threads, [] { return cpu::make_backend(1); }); });
    }
  }
  if (!survey.obstacle.empty()) context.log("no GPU: " + survey.obstacle);
  for (const gpu::Gpu& device : survey.gpus) {
    visit(fmt::format("cuda:{} ({})", device.index, device.name), [&] {
      if (const std::string obstacle = gpu::obstacle(device); !obstacle.empty())
        throw RunError(obstacle);
      return several(gpu::streams_per_device, [&] { return gpu::make_backend(device); });
    });
  }
}

}  // namespace machine

std::string version() { return LINPROBE_VERSION; }

MachineInfo machine_info(const RunOptions& options) {
  const jobs::Context context(options);
  const gpu::Survey survey = gpu::survey();
  MachineInfo info{version(),
                   LINPROBE_COMPILER,
                   gpu::build_description(),
                   jobs::cpu_model(),
                   context.threads,
                   context.memory,
                   cpu::current_instruction_set(),
                   cpu::instruction_sets(),
                   {},
                   survey.obstacle};
  for (const gpu::Gpu& device : survey.gpus) {
    info.gpus.push_back({device.index, device.name, device.architecture, device.memory_bytes,
                         gpu::obstacle(device)});
  }
  return info;
}

void write_machine_info(const MachineInfo& info, const Output& output) {
  if (io::resolve_format(output, {Format::text, Format::json}) == Format::text) {
    return io::publish(output, machine::info_text(info));
  }
  io::Json json = io::Json::result("info");
  machine::add_info(info, json);
  io::publish(output, json.document());
}

void use_instruction_set(const std::string& name) {
  if (cpu::use_instruction_set(name)) return;
  throw InputError(fmt::format("this machine has no instruction set '{}'; use {}", name,
                               fmt::join(cpu::instruction_sets(), " or ")));
}

std::vector<SelfTestResult> self_test(const RunOptions& options) {
  std::vector<SelfTestResult> results;
  machine::for_each_device(jobs::Context(options), [&](const std::string& name, const auto& open) {
    try {
      const jobs::Backends backends = open();
      std::string failure = machine::known_answer_failure(*backends.front());
      if (failure.empty()) failure = machine::large_table_failure(*backends.front());
      results.push_back({name, failure});
    } catch (const std::exception& error) {
      results.push_back({name, error.what()});
    }
  });
  return results;
}

void write_self_test(const std::vector<SelfTestResult>& results, const Output& output) {
  std::string text;
  io::Json list = io::Json::array();
  for (const auto& [backend, failure] : results) {
    text += fmt::format("{}: {}\n", backend, failure.empty() ? "passed" : "FAILED: " + failure);
    list.add(io::Json::object()
                 .set("backend", backend)
                 .set("passed", failure.empty())
                 .set("failure", failure));
  }
  const bool json = io::resolve_format(output, {Format::text, Format::json}) == Format::json;
  io::publish(output, json ? io::Json::result("selftest").set("results", list).document() : text);
}

void write_plan(const Plan& plan, const Output& output) {
  if (io::resolve_format(output, {Format::text, Format::json}) == Format::json) {
    io::Json json = io::Json::result("plan");
    json.set("method", plan.method).set("devices", plan.devices).set("seconds", plan.seconds);
    json.set("memory_bytes", plan.memory_bytes).set("output_bytes", plan.output_bytes);
    return io::publish(output,
                       json.set("work_bytes", plan.work_bytes).set("units", plan.units).document());
  }
  const auto about = [](u64 bytes) { return "about " + io::byte_size(static_cast<double>(bytes)); };
  std::string text = "Plan\n" + io::labelled("method", plan.method) +
                     io::labelled("devices", plan.devices) +
                     io::labelled("time", "about " + io::duration(plan.seconds)) +
                     io::labelled("memory", about(plan.memory_bytes)) +
                     io::labelled("output size", about(plan.output_bytes));
  if (plan.units > 0) {
    text += io::labelled("work units",
                         fmt::format("{} ({} with --work)", plan.units, about(plan.work_bytes)));
  }
  io::publish(output, text);
}

}  // namespace linprobe
