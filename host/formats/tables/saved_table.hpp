// Presents a table in a file as a source that streams its counts.
#pragma once

#include "exact/table_source.hpp"
#include "formats/tables/hdf5.hpp"

namespace linprobe::formats {

/// Returns whether the path names a plain HDF5 file. Throws InputError for HDF5 inside gzip, which
/// cannot be read in place.
bool is_hdf5(const std::string& path);

class Hdf5Source final : public exact::TableSource {
 public:
  Hdf5Source(const IndexedTable& file, std::string path, const Context& context)
      : TableSource(file.request(), context), file_(file), path_(std::move(path)) {}

  void pass(const Problem& table, const exact::RowVisitor& visit,
            exact::Destination& destination) const override;

  /// Checks the counts, and then checks the logarithms and the partial sums against them.
  void verify(const Problem& table) const;

 private:
  const IndexedTable& file_;
  std::string path_;
};

/// Verifies a table in any form but HDF5, and returns a source that reads it again. If the table
/// cannot be read twice in ascending order, as when it comes from a pipe, it is held in memory.
std::unique_ptr<exact::TableSource> open_text_table(const std::string& path,
                                                    const std::optional<Problem>& problem,
                                                    const Context& context);

}  // namespace linprobe::formats
