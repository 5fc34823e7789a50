// What the kernels and the devices have done, as JSON. docs/virtual-gpu.md has the keys.
#include <cxxabi.h>

#include <nlohmann/json.hpp>

#include "virtual_gpu/machine.hpp"

namespace linprobe::virtual_gpu {
namespace {

using Json = nlohmann::ordered_json;

std::string demangled(const std::string& name) {
  const std::unique_ptr<char, decltype(&std::free)> text(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
  return text == nullptr ? name : text.get();
}

Json describe(const Kernel& kernel) {
  const std::vector<u64>& executions = kernel.cost.executions;
  u64 total = 0;
  u64 reached = 0;
  std::map<std::string, u64> by_opcode;
  for (std::size_t i = 0; i < executions.size(); ++i) {
    if (executions[i] == 0) continue;
    total += executions[i];
    ++reached;
    by_opcode[kernel.entry.statements[i].mnemonic] += executions[i];
  }
  return {{"name", demangled(kernel.entry.name)},
          {"launches", kernel.launches},
          {"blocks", kernel.cost.blocks},
          {"warp_instructions", total},
          {"bank_conflicts", kernel.cost.traffic.bank_conflicts},
          {"global_sectors", kernel.cost.traffic.global_sectors},
          {"ptx_instructions", kernel.entry.statements.size()},
          {"ptx_instructions_reached", reached},
          {"by_instruction", by_opcode}};
}

}  // namespace

std::string cost_report(const std::vector<const Kernel*>& kernels,
                        const std::vector<Device*>& devices) {
  Json report{{"format", "linprobe-virtual-gpu"}, {"version", 1}};
  Json described = Json::array();
  for (const Kernel* kernel : kernels) described.push_back(describe(*kernel));
  for (const char* key : {"warp_instructions", "bank_conflicts", "global_sectors", "launches"}) {
    u64 total = 0;
    for (const Json& kernel : described) total += kernel[key].get<u64>();
    report[key] = total;
  }
  report["devices"] = Json::array();
  for (const Device* device : devices) {
    report["devices"].push_back({{"launches", device->launches.load()},
                                 {"allocations", device->allocations.load()},
                                 {"copies", device->copies.load()},
                                 {"synchronizations", device->synchronizations.load()},
                                 {"peak_bytes", device->peak_bytes}});
  }
  report["kernels"] = described;
  return report.dump(1) + "\n";
}

}  // namespace linprobe::virtual_gpu
