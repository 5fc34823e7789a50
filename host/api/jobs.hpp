// The entry points of jobs in units, on a context that the caller has already made.
#pragma once

#include <linprobe/exact.hpp>

#include "jobs/job.hpp"

namespace linprobe::api {

void compute_and_write(const TableRequest& request, const Output& output, const Context& context);

/// Says how a table could be made with less memory.
std::string table_advice(const Context& context);

Plan plan_table_merge(const jobs::Identity& identity, const Output& output, const Context& context);
Plan plan_simulation_merge(const jobs::Identity& identity, const Output& output,
                           const Context& context);

/// Returns rank 0's table on every rank, since only rank 0 need see the folder that is merged.
/// Returns nothing if that folder holds a simulation.
std::optional<TableRequest> agree_on_table(const std::optional<TableRequest>& request,
                                           const Context& context);
/// Does the share of a rank other than 0 in a merge.
void help_to_merge(const Output& output, const Context& context);

/// Writes the result of a finished folder, whose manifest has `identity`.
void merge_table(const std::string& folder, const jobs::Identity& identity, const Output& output,
                 const Context& context);
void merge_simulation(const std::string& folder, const jobs::Identity& identity,
                      const Output& output, const Context& context);

}  // namespace linprobe::api
