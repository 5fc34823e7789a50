// The registered modules, whose kernels are decoded when first launched.
#include "virtual_gpu/modules.hpp"

#include <iterator>

#include "virtual_gpu/fatbin.hpp"

namespace linprobe::virtual_gpu {

void Modules::add(const void* host_function, const void* fatbin, const std::string& name) {
  const std::lock_guard lock(mutex_);
  functions_[host_function] = {fatbin, name};
}

Kernel* Modules::parsed(const Function& function, int architecture) {
  if (!texts_.contains(function.fatbin)) texts_[function.fatbin] = embedded_ptx(function.fatbin);
  const std::map<int, std::string>& texts = texts_[function.fatbin];
  const auto newer = texts.upper_bound(architecture);
  if (newer == texts.begin()) return nullptr;
  const auto& [target, text] = *std::prev(newer);
  std::map<std::string, Kernel>& kernels = kernels_[{function.fatbin, target}];
  if (kernels.empty()) {
    for (const Entry& entry : parse_ptx(text)) kernels[entry.name] = {entry, target};
  }
  return &kernels.at(function.name);
}

Kernel* Modules::find(const void* host_function, int architecture) {
  const std::lock_guard lock(mutex_);
  const auto function = functions_.find(host_function);
  Kernel* kernel = function == functions_.end() ? nullptr : parsed(function->second, architecture);
  if (kernel != nullptr && !kernel->program) kernel->program = decode(kernel->entry);
  return kernel;
}

void Modules::charge(Kernel& kernel, const LaunchCost& cost) {
  const std::lock_guard lock(mutex_);
  ++kernel.launches;
  kernel.cost.blocks += cost.blocks;
  kernel.cost.traffic.bank_conflicts += cost.traffic.bank_conflicts;
  kernel.cost.traffic.global_sectors += cost.traffic.global_sectors;
  kernel.cost.executions.resize(cost.executions.size());
  for (std::size_t i = 0; i < cost.executions.size(); ++i)
    kernel.cost.executions[i] += cost.executions[i];
}

std::vector<const Kernel*> Modules::all(int architecture) {
  const std::lock_guard lock(mutex_);
  for (const auto& [host_function, function] : functions_) parsed(function, architecture);
  std::vector<const Kernel*> all;
  for (const auto& [module, kernels] : kernels_) {
    for (const auto& [name, kernel] : kernels) all.push_back(&kernel);
  }
  return all;
}

}  // namespace linprobe::virtual_gpu
