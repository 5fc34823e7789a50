// Implements the callbacks of the file driver, on pread() and pwrite().
#include "io/hdf5_module/driver.hpp"

#if H5_VERSION_GE(1, 13, 2)
#include <H5FDdevelop.h>
#endif
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <iterator>
#include <limits>
#include <new>

namespace linprobe::io {
namespace {

struct OpenFile : H5FD_t {
  DriverFile* file;
  haddr_t allocated;  ///< The library has given out all addresses below this.
};

OpenFile& state_of(H5FD_t* file) { return *static_cast<OpenFile*>(file); }

haddr_t end_of(const H5FD_t* file, H5FD_mem_t /*kind*/) {
  return static_cast<const OpenFile*>(file)->allocated;
}

herr_t report_errno() {
  const char* cause = std::strerror(errno);
  H5Epush2(H5E_DEFAULT, __FILE__, __func__, __LINE__, H5E_ERR_CLS, H5E_IO, H5E_WRITEERROR, "%s",
           cause);
  return -1;
}

H5FD_t* open_file(const char* /*name*/, unsigned /*flags*/, hid_t access, haddr_t /*most*/) {
  return new (std::nothrow)
      OpenFile{{}, *static_cast<DriverFile* const*>(H5Pget_driver_info(access)), 0};
}

herr_t read_bytes(H5FD_t* file, H5FD_mem_t /*kind*/, hid_t /*transfer*/, haddr_t offset,
                  size_t size, void* bytes) {
  char* const to = static_cast<char*>(bytes);
  std::fill_n(to, size, 0);  // What has not been written yet counts as zeros.
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        ::pread(state_of(file).file->descriptor, to + done, size - done, off_t(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) return report_errno();
    if (got > 0) done += got;
  }
  return 0;
}

herr_t write_bytes(H5FD_t* file, H5FD_mem_t /*kind*/, hid_t /*transfer*/, haddr_t offset,
                   size_t size, const void* bytes) {
  DriverFile& target = *state_of(file).file;
  const bool is_placeholder = bytes == target.placeholder.data();
  if (target.structure != nullptr) {
    // The library writes each object whole, so an earlier one that overlaps this has been freed.
    auto earlier = target.structure->lower_bound(offset + size);
    while (earlier != target.structure->begin() &&
           std::prev(earlier)->first + std::prev(earlier)->second.size() > offset)
      target.structure->erase(std::prev(earlier));
    if (!is_placeholder) (*target.structure)[offset].assign(static_cast<const char*>(bytes), size);
  }
  if (is_placeholder) {
    target.reserved = offset;
    return 0;
  }
  for (size_t done = 0; done < size;) {
    const ssize_t written = ::pwrite(target.descriptor, static_cast<const char*>(bytes) + done,
                                     size - done, off_t(offset + done));
    if (written < 0 && errno != EINTR) return report_errno();
    if (written > 0) done += written;
  }
  return 0;
}

/// The members are set by name, because every version of HDF5 adds some.
H5FD_class_t driver_class() {
  H5FD_class_t driver{};
#if H5_VERSION_GE(1, 13, 2)
  driver.version = H5FD_CLASS_VERSION;
  driver.value = 311;  // The values from 256 to 511 need no registration with the HDF Group.
#endif
  driver.name = "linprobe";
  driver.maxaddr = std::numeric_limits<off_t>::max();
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(void*);
  driver.open = open_file;
  driver.close = [](H5FD_t* file) -> herr_t {
    delete &state_of(file);
    return 0;
  };
  // The library packs small objects together, as it does with its own drivers.
  driver.query = [](const H5FD_t* /*file*/, unsigned long* features) -> herr_t {
    *features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
  };
  driver.get_eoa = end_of;
  driver.get_eof = end_of;
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t /*kind*/, haddr_t end) -> herr_t {
    state_of(file).allocated = end;
    return 0;
  };
  driver.read = read_bytes;
  driver.write = write_bytes;
  driver.truncate = [](H5FD_t* file, hid_t /*transfer*/, hbool_t /*closing*/) -> herr_t {
    const OpenFile& state = state_of(file);
    return ::ftruncate(state.file->descriptor, off_t(state.allocated)) == 0 ? 0 : report_errno();
  };
  return driver;
}

}  // namespace

herr_t use_driver(hid_t access, DriverFile& file) {
  static const H5FD_class_t driver = driver_class();
  static const hid_t id = H5FDregister(&driver);
  const DriverFile* const address = &file;
  return H5Pset_driver(access, id, static_cast<const void*>(&address));
}

}  // namespace linprobe::io
