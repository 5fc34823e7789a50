// Names the datasets of a table in HDF5, and opens a file through the module that links the
// library.
#pragma once

#include "formats/tables/hdf5.hpp"
#include "io/hdf5_store.hpp"

namespace linprobe::formats {

inline constexpr const char* hdf5_format_name = "linprobe-exact";

/// This attribute marks a table of linprobe's that has checksums. It is a number, so unlike the
/// text of "format" it is itself covered by a checksum. Release 1.1.0 did not write it.
inline constexpr const char* hdf5_checksums_mark = "linprobe_checksums";

struct TableDatasets {
  using Type = io::Hdf5Store::Type;

  /// The last table of a request is at the root, and an earlier F_n in "rows/n".
  TableDatasets(const Problem& table, const TableRequest& request)
      : group(table == request.problem ? "/" : "/rows/" + std::to_string(table.items) + "/") {}

  [[nodiscard]] io::Hdf5Store::Dataset logarithms(std::size_t which) const {
    return {group, logarithm_names.at(which), Type::real};
  }

  std::string group;
  io::Hdf5Store::Dataset limbs{group, "limbs", Type::word};
  io::Hdf5Store::Dataset offsets{group, "offsets", Type::index};
  io::Hdf5Store::Dataset partial_sums{group, "partial_sums", Type::word};
};

std::unique_ptr<io::Hdf5Store> open_store(const std::string& path);
/// The file must be empty, and stay open for as long as the store lives.
std::unique_ptr<io::Hdf5Store> create_store(const io::FileView& file);

}  // namespace linprobe::formats
