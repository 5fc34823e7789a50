// The CPU back end, and the instruction sets it can use.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "backend.hpp"

namespace linprobe::kernels::cpu {

/// A back end that spreads each call over `threads` OpenMP threads.
std::unique_ptr<Backend> make_backend(int threads);

/// What both the build and this CPU support, best first: "avx512", "avx2", "neon", "portable".
std::vector<std::string> instruction_sets();

std::string current_instruction_set();

/// Sets the instruction set of the whole process; no kernel may be running. False if unsupported.
bool use_instruction_set(const std::string& name);

}  // namespace linprobe::kernels::cpu
