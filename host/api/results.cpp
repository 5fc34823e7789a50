// Writes each finished result to its output.
#include "formats/writers.hpp"
#include "io/sink.hpp"

namespace linprobe {

void write_simulation(const Simulation& simulation, const Output& output) {
  io::Sink sink(output);
  formats::write(simulation, output, sink);
  sink.commit();
}

void write_hash_check(const HashCheck& check, const Output& output) {
  io::publish(output, formats::render(check, output));
}

void write_probe_laws(const ProbeLaws& laws, const Output& output) {
  io::publish(output, formats::render(laws, output));
}

void write_moments(const Moments& moments, const Output& output) {
  io::publish(output, formats::render(moments, output));
}

void write_moment_formula(const MomentFormula& formula, const Output& output) {
  io::publish(output, formats::render(formula, output));
}

void write_wright(const WrightFunction& function, const Output& output) {
  io::publish(output, formats::render(function, output));
}

void write_verification(const Verification& verification, const Output& output) {
  io::publish(output, formats::render(verification, output));
}

void write_plan(const Plan& plan, const Output& output) {
  io::publish(output, formats::render(plan, output));
}

void write_machine_info(const MachineInfo& info, const Output& output) {
  io::publish(output, formats::render(info, output));
}

void write_self_test(const std::vector<SelfTestResult>& results, const Output& output) {
  io::publish(output, formats::render(results, output));
}

void write_benchmark(const Benchmark& report, const Output& output) {
  io::publish(output, formats::render(report, output));
}

void write_distribution(const Distribution& distribution, const DistributionQuery& query,
                        const Output& output) {
  formats::distribution_format(query, output);
  io::publish(output, formats::render(distribution, query,
                                      tilting::answer(distribution, query, Context({})), output));
}

}  // namespace linprobe
