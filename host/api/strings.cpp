// Turns results into strings, by writing them to a stream in memory.
#include <linprobe/strings.hpp>
#include <sstream>

namespace linprobe {

std::string written_by(const std::function<void(const Output&)>& write, Format format) {
  std::ostringstream stream;
  write({.format = format, .stream = &stream});
  return std::move(stream).str();
}

std::string to_string(const ExactTable& table, Format format) {
  return written_by([&](const Output& output) { write_table(table, output); }, format);
}

std::string to_string(const Distribution& distribution, Format format) {
  return written_by([&](const Output& output) { write_distribution(distribution, {}, output); },
                    format);
}

std::string to_string(const Simulation& simulation, Format format) {
  return written_by([&](const Output& output) { write_simulation(simulation, output); }, format);
}

std::string to_string(const HashCheck& check, Format format) {
  return written_by([&](const Output& output) { write_hash_check(check, output); }, format);
}

std::string to_string(const ProbeLaws& laws, Format format) {
  return written_by([&](const Output& output) { write_probe_laws(laws, output); }, format);
}

std::string to_string(const Capacity& capacity, Format format) {
  return written_by([&](const Output& output) { write_capacity(capacity, output); }, format);
}

std::string to_string(const BucketMoments& moments, Format format) {
  return written_by([&](const Output& output) { write_bucket_moments(moments, output); }, format);
}

std::string to_string(const Moments& moments, Format format) {
  return written_by([&](const Output& output) { write_moments(moments, output); }, format);
}

std::string to_string(const MomentFormula& formula, Format format) {
  return written_by([&](const Output& output) { write_moment_formula(formula, output); }, format);
}

std::string to_string(const WrightFunction& function, Format format) {
  return written_by([&](const Output& output) { write_wright(function, output); }, format);
}

std::string to_string(const Verification& verification, Format format) {
  return written_by([&](const Output& output) { write_verification(verification, output); },
                    format);
}

std::string to_string(const Plan& plan, Format format) {
  return written_by([&](const Output& output) { write_plan(plan, output); }, format);
}

std::string to_string(const MachineInfo& info, Format format) {
  return written_by([&](const Output& output) { write_machine_info(info, output); }, format);
}

std::string to_string(const std::vector<SelfTestResult>& results, Format format) {
  return written_by([&](const Output& output) { write_self_test(results, output); }, format);
}

std::string to_string(const Benchmark& report, Format format) {
  return written_by([&](const Output& output) { write_benchmark(report, output); }, format);
}

}  // namespace linprobe
