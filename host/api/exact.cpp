// The entry points of exact tables: computing, saving and reading them.
#include "exact/exact.hpp"

#include "api/admission.hpp"
#include "api/jobs.hpp"
#include "exact/held_table.hpp"
#include "formats/tables/saved_table.hpp"
#include "formats/tables/table_verifier.hpp"
#include "formats/tables/table_writer.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe {
namespace api {
namespace {

exact::TableConsumer table_publisher(const Output& output, std::optional<io::Sink>& sink) {
  return [&](const exact::TableSource& source) {
    formats::write_tables(source, output, sink ? &*sink : nullptr);
    if (sink && !sink->is_direct())
      source.context().log("checked the table and wrote " + output.path);
  };
}

Plan plan_of(const exact::TableJob& job, const Output& output, const Context& context) {
  return exact::plan_table(job, context, formats::writer_memory_bytes(job.request(), output),
                           formats::table_bytes(job.request(), output));
}

}  // namespace

void compute_and_write(const TableRequest& request, const Output& output, const Context& context) {
  const exact::TableJob job(request);
  const Plan plan = plan_of(job, output, context);
  std::optional<io::Sink> sink;
  if (context.finishes_job()) sink.emplace(output);
  admit(plan, context, table_advice(context), sink ? &*sink : nullptr);
  exact::run_table(job, context, table_publisher(output, sink));
}

std::string table_advice(const Context& context) {
  return std::string(context.options.work.empty()
                         ? "a `work` folder keeps the residues on disk, and "
                         : "") +
         "`distribution()` gives the distribution in floating point";
}

Plan plan_table_merge(const jobs::Identity& identity, const Output& output,
                      const Context& context) {
  const exact::TableJob job(exact::TableJob::request_of(identity));
  const double bytes = formats::table_bytes(job.request(), output);
  Plan plan = linear_plan("CRT", exact::Assembler::seconds(job, bytes, context),
                          formats::writer_memory_bytes(job.request(), output) +
                              exact::Assembler::memory_bytes(job, context, true),
                          bytes);
  plan.assembly_seconds = plan.seconds;
  return plan;
}

void merge_table(const std::string& folder, const jobs::Identity& identity, const Output& output,
                 const Context& context) {
  const exact::TableJob job(exact::TableJob::request_of(identity));
  const jobs::WorkFolder parts(folder, job, jobs::WorkFolder::Open::existing);
  std::optional<io::Sink> sink(output);
  Plan plan = plan_table_merge(identity, output, context);
  // The disks are weighed as for the job that made the folder, whose checkpoint may hold part of
  // the output already. The assembly announces itself.
  plan.units = job.units();
  plan.work_bytes = u64(job.residue_bytes());
  Context in_folder = context;
  in_folder.options.work = folder;
  admit(plan, in_folder, "raise `memory`", &*sink);
  parts.require_complete(context);
  if (context.shares_assembly()) agree_on_table(job.request(), context);
  exact::join_table(job, &parts, context, table_publisher(output, sink));
}

std::optional<TableRequest> agree_on_table(const std::optional<TableRequest>& request,
                                           const Context& context) {
  const TableRequest own = request.value_or(TableRequest{});
  // The elements of a braced list are evaluated in order.
  const TableRequest agreed{
      {context.agree_on(own.problem.cells), context.agree_on(own.problem.items),
       context.agree_on(own.problem.confined ? 1 : 0) != 0},
      context.agree_on(own.up_to ? 1 : 0) != 0};
  return agreed.problem.cells == 0 ? std::nullopt : std::optional(agreed);
}

void help_to_merge(const Output& output, const Context& context) {
  const std::optional<TableRequest> request = agree_on_table(std::nullopt, context);
  std::optional<io::Sink> no_sink;
  if (request)
    exact::join_table(exact::TableJob(*request), nullptr, context,
                      table_publisher(output, no_sink));
}

}  // namespace api

namespace {

Context context_of_table(const TableRequest& request, const RunOptions& options) {
  Context context(options);
  if (!request.up_to)
    context.quicker_way =
        "`write_whole_distribution()` gives every probability to nine digits far sooner";
  return context;
}

}  // namespace

ExactTable exact_distribution(const Problem& problem, const RunOptions& options) {
  const Context context = context_of_table({problem}, options);
  api::admit(exact::plan_held_table(problem, context), context, api::table_advice(context));
  return exact::compute_table(problem, context);
}

void write_exact(const TableRequest& request, const Output& output, const RunOptions& options) {
  api::compute_and_write(request, output, context_of_table(request, options));
}

Plan plan_exact(const TableRequest& request, const Output& output, const RunOptions& options) {
  const Context context(options);
  const exact::TableJob job(request);
  return jobs::add_units(api::plan_of(job, output, context), job, context);
}

void write_table(const ExactTable& table, const Output& output, const RunOptions& options) {
  const Context context = Context(options).alone();
  formats::exact_format(output);
  const exact::HeldTable source(table, context);
  io::Sink sink(output);
  formats::write_tables(source, output, &sink);
}

Plan plan_verification(const std::string& path) {
  return api::linear_plan("one pass, at a random point",
                          costs::verified_byte_seconds * api::input_bytes(path),
                          formats::is_hdf5(path) ? costs::hdf5_library_bytes : 0, 200);
}

Verification verify_table(const std::string& path, const std::optional<Problem>& problem,
                          const RunOptions& options) {
  const Context context(options);
  api::admit(plan_verification(path), context, "raise `memory`");
  return formats::verify(path, problem, context, nullptr);
}

std::vector<ExactTable> load_tables(const std::string& path, const std::optional<Problem>& problem,
                                    const RunOptions& options) {
  std::vector<ExactTable> tables;
  formats::verify(path, problem, Context(options), &tables);
  return tables;
}

}  // namespace linprobe
