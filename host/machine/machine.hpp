// What `info`, `selftest` and `bench` share.
#pragma once

#include <linprobe/machine.hpp>

#include "io/json.hpp"
#include "jobs/context.hpp"

namespace linprobe::machine {

std::string info_text(const MachineInfo& info);
void add_info(const MachineInfo& info, io::Json& json);

/// Calls `visit` with a name and a way to open back ends, for each instruction set and each GPU
/// that the context allows. The instruction set is in force during the call.
void for_each_device(const jobs::Context& context,
                     const std::function<void(const std::string& name,
                                              const std::function<jobs::Backends()>& open)>& visit);

}  // namespace linprobe::machine
