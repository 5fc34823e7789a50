// The exact tables of the public API, on a context that a caller has already made.
#pragma once

#include <linprobe/exact.hpp>

#include "jobs/job.hpp"

namespace linprobe::exact {

ExactTable compute_table(const Problem& problem, const jobs::Context& context);
void write_table(const TableRequest& request, const Output& output, const jobs::Context& context);
void merge_table(const std::string& folder, const jobs::Identity& identity, const Output& output,
                 const jobs::Context& context);

}  // namespace linprobe::exact
