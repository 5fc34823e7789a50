// Declares the operations of HDF5 that tables need. They come from a module that is loaded on first
// use, because HDF5 and the libraries that it links would double the start-up time and the memory
// of every command.
#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::io {

/// A call of the HDF5 library has failed. The message is the library's innermost one.
struct __attribute__((visibility("default"))) Hdf5Failure : std::runtime_error {
  enum class Cause {
    other,           ///< When a file is being read, this means that it is damaged.
    missing_filter,  ///< The file is compressed in a way that this build of HDF5 cannot undo.
    lock,            ///< HDF5_USE_FILE_LOCKING demands a lock on the file, and none is to be had.
  };

  explicit Hdf5Failure(const std::string& message, Cause why = Cause::other)
      : std::runtime_error(message), cause(why) {}

  Cause cause;
};

/// An open HDF5 file. A group is named by a path that ends in "/". The functions may be called from
/// several threads, and they throw Hdf5Failure.
///
/// A file that is created here has a checksum on every chunk of data and on all of its metadata,
/// except for the text of attributes that set_text() writes.
class Hdf5Store {
 public:
  enum class Type { word, index, real };  ///< In memory, these are u32, u64 and double.
  struct Dataset {
    std::string group;
    std::string name;
    Type type;

    [[nodiscard]] u64 value_bytes() const { return type == Type::word ? sizeof(u32) : sizeof(u64); }
  };
  /// A fixed dataset has all its rows from the start. One that grows is a list that starts empty.
  enum class Length { fixed, grows };

  virtual ~Hdf5Store() = default;

  /// These read an attribute of the root group. They return nothing if it has none of that name
  /// and kind.
  [[nodiscard]] virtual std::optional<i64> number(const char* name) = 0;
  [[nodiscard]] virtual std::optional<double> real(const char* name) = 0;
  [[nodiscard]] virtual std::optional<std::string> text(const char* name) = 0;

  /// From now on, keeps a copy of what the library writes to a new file, by its offset. The copy
  /// must outlive this store.
  virtual void copy_structure_to(std::map<u64, std::string>& copy) = 0;
  /// The group's parent must exist.
  virtual void create_group(const std::string& group) = 0;
  virtual void set_number(const std::string& group, const char* name, i64 value) = 0;
  virtual void set_real(const std::string& group, const char* name, double value) = 0;
  /// Writes the enumeration that h5py reads as a bool.
  virtual void set_flag(const std::string& group, const char* name, bool value) = 0;
  /// Writes a string of variable length, which h5py reads as a str. HDF5 keeps such strings in its
  /// global heap, which has no checksum, and text() may crash if that heap is damaged.
  virtual void set_text(const std::string& group, const char* name, const char* value) = 0;

  /// Creates a list or a matrix, and returns the bytes in each of its chunks. For a list that
  /// grows, `shape` is a guess of its final length, from which that size is chosen.
  virtual u64 create(const Dataset& dataset, const std::vector<u64>& shape, Length length) = 0;
  /// Lengthens a list that grows.
  virtual void extend(const Dataset& dataset, u64 length) = 0;
  /// Gives the chunk with this number a place in the file, and returns its offset. The library
  /// writes nothing there. The caller must write the chunk's bytes and then their checksum.
  virtual u64 reserve_chunk(const Dataset& dataset, u64 number) = 0;

  /// The shape is empty if there is no such dataset.
  [[nodiscard]] virtual std::vector<u64> shape(const Dataset& dataset) = 0;
  /// Reads `rows` whole rows, starting with row `first`.
  virtual void read(const Dataset& dataset, u64 first, u64 rows, void* values) = 0;

  /// Writes what the library still has in its caches. The destructor would hide a failure of that.
  virtual void close() = 0;
};

/// A chunk ends with a Fletcher checksum of so many bytes.
inline constexpr u64 chunk_checksum_bytes = 4;

/// This is the only function that the module exports. It opens the file at `path` for reading, or
/// if that is null, it creates one in the empty file that is open as `descriptor`. The caller owns
/// the result.
extern "C" __attribute__((visibility("default"))) Hdf5Store* linprobe_open_hdf5(const char* path,
                                                                                int descriptor);

}  // namespace linprobe::io
