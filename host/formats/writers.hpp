// Each render() function returns a result that fits in memory as the text that its output asks for,
// and throws InputError if the result does not come in that format. docs/formats.md has the
// layouts.
#pragma once

#include <linprobe/linprobe.hpp>

#include "formats/output.hpp"
#include "io/sink.hpp"
#include "theory/correspondence.hpp"
#include "tilting/answers.hpp"

namespace linprobe::formats {

/// A simulation is written to the sink in portions, since its details can be long.
void write(const Simulation& simulation, const Output& output, io::Sink& sink);
std::string render(const Distribution& law, const DistributionQuery& query,
                   const tilting::DistributionAnswers& answers, const Output& output);
std::string render(const HashCheck& result, const Output& output);
std::string render(const ProbeLaws& laws, const Output& output);
std::string render(const Capacity& capacity, const Output& output);
std::string render(const Moments& moments, const Output& output);
std::string render(const BucketMoments& moments, const Output& output);
std::string render(const MomentFormula& formula, const Output& output);
std::string render(const WrightFunction& function, const Output& output);
std::string render(const theory::Correspondence& correspondence, const Output& output);
std::string render(const Verification& verification, const Output& output);
std::string render(const Plan& plan, const Output& output);
std::string render(const MachineInfo& info, const Output& output);
std::string render(const std::vector<SelfTestResult>& results, const Output& output);
std::string render(const Benchmark& report, const Output& output);

std::string fit_text(const GoodnessOfFit& fit);

/// These return the output's format, and throw InputError if it cannot hold what the request asks
/// for.
Format simulation_format(const SimulationRequest& request, const Output& output);
Format distribution_format(const DistributionQuery& query, const Output& output);

}  // namespace linprobe::formats
