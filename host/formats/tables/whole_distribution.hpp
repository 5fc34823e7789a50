// The result of `dist --all` as an indexed table, either as it is computed or as its CSV is read
// back.
#pragma once

#include "formats/tables/indexed_table.hpp"

namespace linprobe::formats {

/// Computes the law. Its rows are evaluated each time that they are read.
std::unique_ptr<IndexedTable> compute_whole_distribution(const Problem& problem,
                                                         const Context& context);

/// Tells whether a plain or compressed file begins as that CSV does.
bool is_distribution_csv(const std::string& path);
/// Reads the CSV into memory. Throws CheckError if it is damaged, and InputError if its ten digits
/// do not determine the number of cells and `problem` is not given.
std::unique_ptr<IndexedTable> read_distribution_csv(const std::string& path,
                                                    const std::optional<Problem>& problem,
                                                    const Context& context);

}  // namespace linprobe::formats
