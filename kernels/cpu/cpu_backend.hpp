// The CPU back end, and the instruction sets it can use.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "backend.hpp"

namespace linprobe::kernels::cpu {

/// Makes a back end that spreads each call over `threads` OpenMP threads.
std::unique_ptr<Backend> make_backend(int threads);

/// Returns those of "avx512", "avx2", "neon" and "portable" that both this build and this CPU
/// support, with the fastest first.
std::vector<std::string> instruction_sets();

std::string current_instruction_set();

/// Sets the instruction set of the whole process, or returns false if it is not supported. No
/// kernel may be running.
bool use_instruction_set(const std::string& name);

}  // namespace linprobe::kernels::cpu
