// Computes an exact table modulo one prime on the CPU.
#pragma once

#include <span>
#include <vector>

#include "backend.hpp"

namespace linprobe::kernels::cpu {

/// Returns the block length that is fastest for a problem: 16, 32, 64 or 128.
int best_block(const TableProblem& problem);

/// Returns the values of the pieces at all points, without interpolating them. Tests use it to
/// check single points of tables that are too large to compute.
std::vector<u32> piece_values(const TableShape& shape, u32 prime);

/// Does the work of Backend::table_residues(), for a shape that the caller has chosen.
void table_residues(const TableShape& shape, u32 prime, std::span<u32> residues, int threads,
                    const StopFlag& stop);

}  // namespace linprobe::kernels::cpu
