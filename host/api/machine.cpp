// Describes what the machine offers, and runs the known-answer tests on each of its devices.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <linprobe/machine.hpp>

#include "api/each_device.hpp"
#include "base/resources.hpp"
#include "cpu/cpu_backend.hpp"
#include "exact/known_answers.hpp"
#include "jobs/devices.hpp"
#include "simulation/known_answers.hpp"

namespace linprobe {

namespace cpu = kernels::cpu;
namespace gpu = kernels::gpu;

namespace api {

void for_each_device(
    const Context& context,
    const std::function<void(const std::string&, const std::function<Backends()>&)>& visit) {
  const auto several = [](int count, const auto& make) {
    Backends backends;
    for (int i = 0; i < count; ++i) backends.push_back(make());
    return backends;
  };
  const gpu::Survey survey = jobs::requested_gpus(context);
  if (context.device.kind != DeviceChoice::Kind::cuda) {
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

}  // namespace api

std::string version() { return LINPROBE_VERSION; }

MachineInfo machine_info(const RunOptions& options) {
  const Context context(options);
  const gpu::Survey survey = gpu::survey();
  MachineInfo info{version(),
                   LINPROBE_COMPILER,
                   gpu::build_description(),
                   cpu_model(),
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

void use_instruction_set(const std::string& name) {
  if (cpu::use_instruction_set(name)) return;
  throw InputError(fmt::format("this machine has no instruction set '{}'; use {}", name,
                               fmt::join(cpu::instruction_sets(), " or ")));
}

std::vector<SelfTestResult> self_test(const RunOptions& options) {
  std::vector<SelfTestResult> results;
  api::for_each_device(Context(options), [&](const std::string& name, const auto& open) {
    try {
      const Backends backends = open();
      std::string failure = exact::small_table_failure(*backends.front());
      if (failure.empty()) failure = simulation::trial_failure(*backends.front());
      if (failure.empty()) failure = simulation::counts_failure(*backends.front());
      if (failure.empty()) failure = simulation::bucket_failure(*backends.front());
      for (const auto placement : {kernels::Placement::plain, kernels::Placement::shuffled}) {
        if (failure.empty()) failure = simulation::detail_failure(*backends.front(), placement);
      }
      if (failure.empty()) failure = exact::large_table_failure(*backends.front());
      results.push_back({name, failure});
    } catch (const std::exception& error) {
      results.push_back({name, error.what()});
    }
  });
  return results;
}

}  // namespace linprobe
