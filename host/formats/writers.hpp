// Each render() function returns a result that fits in memory as the text that its output asks for,
// and throws InputError if the result does not come in that format. docs/formats.md has the
// layouts.
#pragma once

#include <linprobe/linprobe.hpp>

#include "base/context.hpp"
#include "formats/output.hpp"
#include "io/sink.hpp"
#include "theory/correspondence.hpp"

namespace linprobe::formats {

/// A simulation is written to the sink in portions, since its details can be long.
void write(const Simulation& simulation, const Output& output, io::Sink& sink);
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

/// These are the quantiles and the rows that a query asks for by name.
struct DistributionAnswers {
  struct Row {
    u64 displacement;
    std::optional<LogRow> logarithms;
    bool is_tilted;  ///< If this is not set, the row comes from the law's series.
  };

  /// The range of a quantile from the series is that of the error as it is printed.
  std::vector<std::pair<Fraction, Quantile>> quantiles;
  std::vector<Row> rows;
  double tilted_error = 0;  ///< This is the relative error of the tilted rows, if there are any.
};

DistributionAnswers answer(const Distribution& law, const DistributionQuery& query,
                           const Context& context);
std::string render(const Distribution& law, const DistributionQuery& query,
                   const DistributionAnswers& answers, const Output& output);

/// Returns the bound that `dist` prints for an error. It also covers the rounding of printed
/// values.
double printed_error(double error);

/// These return the output's format, and throw InputError if it cannot hold what the request asks
/// for.
Format simulation_format(const SimulationRequest& request, const Output& output);
Format distribution_format(const DistributionQuery& query, const Output& output);

}  // namespace linprobe::formats
