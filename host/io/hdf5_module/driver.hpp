// A file driver for HDF5, through which the library writes a file's structure while other threads
// and processes write its data.
//
// HDF5 has no call that gives a chunk with a checksum its place without also writing it. So the
// library is asked to write a placeholder, which this driver recognises by its address in memory.
// The driver then keeps the offset, and writes nothing.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace linprobe::io {

struct DriverFile {
  int descriptor;  ///< The caller keeps this file open, for reading and writing.
  std::vector<char> placeholder{};
  haddr_t reserved = HADDR_UNDEF;  ///< This is where the placeholder was last to be written.
  /// If this is not null, it gets a copy of all that the library writes, by its offset.
  std::map<std::uint64_t, std::string>* structure = nullptr;
};

/// Makes these access properties lead to `file`, which must outlive what is opened with them.
herr_t use_driver(hid_t access, DriverFile& file);

}  // namespace linprobe::io
