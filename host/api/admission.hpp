// Admission is the one step between a job's plan and its work.
#pragma once

#include "base/context.hpp"
#include "io/sink.hpp"

namespace linprobe::api {

/// Throws InputError unless the plan fits the memory, the disk of the output and that of the work
/// folder. `advice` says how to need less memory. Announces a long job, unless it is one of units,
/// which does that once it has its devices.
void admit(const Plan& plan, const Context& context, const std::string& advice,
           io::Sink* sink = nullptr);

/// Makes the plan of work on the CPU whose cost is linear in the size of its input.
Plan linear_plan(std::string method, double seconds, double memory_bytes, double output_bytes);

/// Returns the size of a file's contents, for a plan. It is a guess if the file is compressed, and
/// 0 for a pipe.
double input_bytes(const std::string& path);

}  // namespace linprobe::api
