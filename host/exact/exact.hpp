// Runs the job of an exact table, and predicts what it will take.
#pragma once

#include "exact/assembler.hpp"

namespace linprobe::exact {

/// A consumer is given the finished tables, on each process that shares their assembly.
using TableConsumer = std::function<void(const TableSource&)>;

/// Plans a table for a caller that keeps `result_bytes` of it in memory. The seconds are those of
/// the assembly alone, and jobs::add_units() adds those of the primes.
Plan plan_table(const TableJob& job, const Context& context, double result_bytes,
                double output_bytes);
/// Plans compute_table(), in the same way.
Plan plan_held_table(const Problem& problem, const Context& context);

void run_table(const TableJob& job, const Context& context, const TableConsumer& consume);

/// Does what run_table() does, for a work folder that already has every part. `folder` is null on
/// ranks other than 0.
void join_table(const TableJob& job, const jobs::WorkFolder* folder, const Context& context,
                const TableConsumer& consume);

/// Returns all counts of a table. The source must not share its passes with other ranks.
std::vector<Integer> counts_in(const TableSource& source, const Problem& table);

ExactTable compute_table(const Problem& problem, const Context& context);

}  // namespace linprobe::exact
