// Each result as a string: what its write_... function would put in a file of that format.
#pragma once

#include <linprobe/buckets.hpp>
#include <linprobe/check.hpp>
#include <linprobe/distribution.hpp>
#include <linprobe/exact.hpp>
#include <linprobe/machine.hpp>
#include <linprobe/probes.hpp>
#include <linprobe/simulation.hpp>
#include <linprobe/theory.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

/// What `write` sends to the output that it is given. This serves every write_... function.
std::string written_by(const std::function<void(const Output&)>& write,
                       Format format = Format::text);

std::string to_string(const ExactTable& table, Format format = Format::text);
std::string to_string(const Distribution& distribution, Format format = Format::text);
std::string to_string(const Simulation& simulation, Format format = Format::text);
std::string to_string(const HashCheck& check, Format format = Format::text);
std::string to_string(const ProbeLaws& laws, Format format = Format::text);
std::string to_string(const Capacity& capacity, Format format = Format::text);
std::string to_string(const Moments& moments, Format format = Format::text);
std::string to_string(const BucketMoments& moments, Format format = Format::text);
std::string to_string(const MomentFormula& formula, Format format = Format::text);
std::string to_string(const WrightFunction& function, Format format = Format::text);
std::string to_string(const Verification& verification, Format format = Format::text);
std::string to_string(const Plan& plan, Format format = Format::text);
std::string to_string(const MachineInfo& info, Format format = Format::text);
std::string to_string(const std::vector<SelfTestResult>& results, Format format = Format::text);
std::string to_string(const Benchmark& report, Format format = Format::text);

#pragma GCC visibility pop
}  // namespace linprobe
