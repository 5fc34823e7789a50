// Implements Hdf5Store with the HDF5 library. This folder makes up the loadable module.
#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string_view>
#include <utility>

#include "io/hdf5_module/driver.hpp"
#include "io/hdf5_store.hpp"

namespace linprobe::io {
namespace {

/// Not every build of the library is safe for threads, so all calls are made under this lock.
[[nodiscard]] std::unique_lock<std::recursive_mutex> lock() {
  static std::recursive_mutex mutex;
  std::unique_lock guard(mutex);
  // At exit the library would try again to close a file whose disk is full, and crash.
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return guard;
}

/// Returns the result of a call of the library, or throws if that result reports a failure.
hid_t checked(hid_t status) {
  if (status >= 0) return status;
  struct Findings {
    std::string message = "HDF5 gives no cause";
    Hdf5Failure::Cause cause = Hdf5Failure::Cause::other;
  } found;
  const auto inspect = [](unsigned depth, const H5E_error2_t* error, void* findings) {
    auto& [message, cause] = *static_cast<Findings*>(findings);
    if (depth == 0 && error->desc != nullptr) message = error->desc;
    if (error->min_num == H5E_CANTLOCKFILE) cause = Hdf5Failure::Cause::lock;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, inspect, &found);
  // The message of a failed read lists a dozen fields. Only the system's own words are shown.
  constexpr std::string_view field = "error message = '";
  if (const std::size_t at = found.message.find(field); at != std::string::npos) {
    found.message.erase(0, at + field.size());
    found.message = found.message.substr(0, found.message.find('\''));
  }
  throw Hdf5Failure(found.message, found.cause);
}

/// Owns an identifier of the library. It is made from a call's result, and throws if that failed.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  ~Handle() {
    const auto guard = lock();
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  [[nodiscard]] hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_;
};

/// A chunk is read whole to test its checksum, so this many bytes are the price of one look-up.
constexpr u64 chunk_bytes = u64{1} << 16;

Handle access_properties() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Many cluster file systems refuse locks. HDF5_USE_FILE_LOCKING overrules this setting.
  checked(H5Pset_file_locking(access, /*use_file_locking=*/false, /*ignore_when_disabled=*/true));
  // Each dataset caches one chunk, which bounds the memory.
  constexpr std::size_t largest_cached_chunk = std::size_t{1} << 20;
  checked(H5Pset_cache(access, 0, /*rdcc_nslots=*/1, largest_cached_chunk, /*rdcc_w0=*/1));
  // The cache of metadata is measured by the entries' size on disk, and they take over ten times as
  // much in memory. At its default size, a file of many tables would fill it with tens of MB.
  H5AC_cache_config_t cache{};
  cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
  checked(H5Pget_mdc_config(access, &cache));
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = std::size_t{1} << 16;
  checked(H5Pset_mdc_config(access, &cache));
  return access;
}

/// Without this setting each object would record when it was made, and no two files would be equal.
Handle properties_without_times(hid_t kind) {
  Handle properties(H5Pcreate(kind));
  checked(H5Pset_obj_track_times(properties, false));
  return properties;
}

/// If h5py uses the same HDF5 library in this process, the library joins two openings of a file
/// into one, and refuses the second if its settings for locks differ. It joins only openings with
/// the same driver, so reading through the stdio driver keeps ours apart from h5py's.
Handle open_file(const char* path) {
  const Handle access = access_properties();
  checked(H5Pset_fapl_stdio(access));
  return Handle(H5Fopen(path, H5F_ACC_RDONLY, access));
}

/// The structures of HDF5 1.8 have checksums on the superblock, the groups and the attributes, and
/// those of 1.10 add them to the indexes of chunks. The superblock stays that of 1.8, because the
/// later one shuts out every reader while a program has the file open for writing, or has died so.
Handle create_file(DriverFile& target) {
  const Handle access = access_properties();
  checked(use_driver(access, target));
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V110));
  Handle file(H5Fcreate("table", H5F_ACC_TRUNC, properties_without_times(H5P_FILE_CREATE), access));
  checked(H5Fset_libver_bounds(file, H5F_LIBVER_V110, H5F_LIBVER_V110));
  return file;
}

hid_t native(Hdf5Store::Type type) {
  if (type == Hdf5Store::Type::word) return H5T_NATIVE_UINT32;
  return type == Hdf5Store::Type::index ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
}

std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> shape(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

/// Returns the dataspaces that these rows have in memory and in the file.
std::pair<Handle, Handle> select_rows(hid_t dataset, u64 first, u64 rows) {
  std::vector<hsize_t> shape = shape_of(dataset);
  if (shape.empty() || first > shape[0] || rows > shape[0] - first)
    throw Hdf5Failure("a dataset is too short");
  std::vector<hsize_t> start(shape.size());
  start[0] = first;
  shape[0] = rows;
  Handle in_file(H5Dget_space(dataset));
  checked(
      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
  return {Handle(H5Screate_simple(int(shape.size()), shape.data(), nullptr)), std::move(in_file)};
}

class Store final : public Hdf5Store {
 public:
  Store(const char* path, int descriptor)
      : target_{descriptor}, file_(path != nullptr ? open_file(path) : create_file(target_)) {}

  std::optional<i64> number(const char* name) override { return scalar<i64>(name, Type::index); }
  std::optional<double> real(const char* name) override { return scalar<double>(name, Type::real); }

  std::optional<std::string> text(const char* name) override {
    const auto guard = lock();
    const std::optional<Handle> attribute = scalar_attribute(name);
    if (!attribute) return std::nullopt;
    const Handle type(H5Aget_type(*attribute));
    if (H5Tget_class(type) != H5T_STRING) return std::nullopt;
    if (H5Tis_variable_str(type) <= 0) {
      std::string padded(H5Tget_size(type), '\0');
      checked(H5Aread(*attribute, type, padded.data()));
      return padded.substr(0, padded.find('\0'));
    }
    char* value = nullptr;
    checked(H5Aread(*attribute, type, static_cast<void*>(&value)));
    const std::unique_ptr<char, decltype(&H5free_memory)> owner(value, H5free_memory);
    return value == nullptr ? "" : value;
  }

  void copy_structure_to(std::map<u64, std::string>& copy) override { target_.structure = &copy; }

  void create_group(const std::string& group) override {
    const auto guard = lock();
    const Handle made(H5Gcreate2(file_, group.c_str(), H5P_DEFAULT,
                                 properties_without_times(H5P_GROUP_CREATE), H5P_DEFAULT));
  }

  void set_number(const std::string& group, const char* name, i64 value) override {
    const auto guard = lock();
    set(group, name, H5T_NATIVE_INT64, &value);
  }

  void set_real(const std::string& group, const char* name, double value) override {
    const auto guard = lock();
    set(group, name, H5T_NATIVE_DOUBLE, &value);
  }

  void set_flag(const std::string& group, const char* name, bool value) override {
    const auto guard = lock();
    const Handle type(H5Tenum_create(H5T_NATIVE_INT8));
    const std::array<std::int8_t, 2> values{0, 1};
    checked(H5Tenum_insert(type, "FALSE", values.data()));
    checked(H5Tenum_insert(type, "TRUE", &values[1]));
    set(group, name, type, &values[value ? 1 : 0]);
  }

  void set_text(const std::string& group, const char* name, const char* value) override {
    const auto guard = lock();
    const Handle type(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(type, H5T_VARIABLE));
    checked(H5Tset_cset(type, H5T_CSET_UTF8));
    set(group, name, type, static_cast<const void*>(&value));
  }

  u64 create(const Dataset& dataset, const std::vector<u64>& shape, Length length) override {
    const auto guard = lock();
    const int rank = int(shape.size());
    std::vector<hsize_t> lengths(shape.begin(), shape.end());
    // The last chunk is stored at full size, so the rows are divided evenly among the chunks.
    const u64 row_bytes = dataset.value_bytes() * (rank == 2 ? shape[1] : 1);
    std::vector<hsize_t> chunk = lengths;
    chunk[0] = divide_up(shape[0], divide_up(shape[0] * row_bytes, chunk_bytes));
    const Handle properties = properties_without_times(H5P_DATASET_CREATE);
    checked(H5Pset_chunk(properties, rank, chunk.data()));
    checked(H5Pset_fletcher32(properties));
    if (length == Length::grows) lengths[0] = 0;
    const hsize_t unlimited = H5S_UNLIMITED;
    const Handle space(
        H5Screate_simple(rank, lengths.data(), length == Length::grows ? &unlimited : nullptr));
    const Handle made(H5Dcreate2(file_, (dataset.group + dataset.name).c_str(),
                                 native(dataset.type), space, H5P_DEFAULT, properties,
                                 H5P_DEFAULT));
    chunk_sizes_[dataset.name] = {chunk[0], chunk[0] * row_bytes};
    return chunk[0] * row_bytes;
  }

  void extend(const Dataset& dataset, u64 length) override {
    const auto guard = lock();
    const hsize_t end = length;
    checked(H5Dset_extent(opened(dataset), &end));
  }

  u64 reserve_chunk(const Dataset& dataset, u64 number) override {
    const auto guard = lock();
    const hid_t id = opened(dataset);
    const auto [rows, bytes] = chunk_sizes_.at(dataset.name);
    const std::array<hsize_t, 2> corner{number * rows, 0};
    target_.placeholder.resize(std::max(target_.placeholder.size(), bytes + chunk_checksum_bytes));
    target_.reserved = HADDR_UNDEF;
    checked(H5Dwrite_chunk(id, H5P_DEFAULT, /*filters=*/0, corner.data(),
                           bytes + chunk_checksum_bytes, target_.placeholder.data()));
    if (target_.reserved == HADDR_UNDEF) throw Hdf5Failure("HDF5 gave a chunk no place");
    return target_.reserved;
  }

  std::vector<u64> shape(const Dataset& dataset) override {
    const auto guard = lock();
    if (checked(H5Lexists(file_, (dataset.group + dataset.name).c_str(), H5P_DEFAULT)) == 0)
      return {};
    const std::vector<hsize_t> lengths = shape_of(opened(dataset));
    return {lengths.begin(), lengths.end()};
  }

  void read(const Dataset& dataset, u64 first, u64 rows, void* values) override {
    if (rows == 0) return;
    const auto guard = lock();
    const auto [in_memory, in_file] = select_rows(opened(dataset), first, rows);
    if (H5Pall_filters_avail(Handle(H5Dget_create_plist(opened(dataset)))) <= 0)
      throw Hdf5Failure("a filter is missing", Hdf5Failure::Cause::missing_filter);
    checked(
        H5Dread(opened(dataset), native(dataset.type), in_memory, in_file, H5P_DEFAULT, values));
  }

  void close() override {
    const auto guard = lock();
    close_datasets();
    checked(H5Fclose(file_.release()));
  }

 private:
  std::optional<Handle> scalar_attribute(const char* name) const {
    if (checked(H5Aexists(file_, name)) == 0) return std::nullopt;
    Handle attribute(H5Aopen(file_, name, H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) return std::nullopt;
    return attribute;
  }

  template <class Value>
  std::optional<Value> scalar(const char* name, Type type) const {
    const auto guard = lock();
    const std::optional<Handle> attribute = scalar_attribute(name);
    Value value = 0;
    if (!attribute || H5Aread(*attribute, native(type), &value) < 0) return std::nullopt;
    return value;
  }

  void set(const std::string& group, const char* name, hid_t type, const void* value) const {
    const Handle owner(H5Gopen2(file_, group.c_str(), H5P_DEFAULT));
    const Handle scalar(H5Screate(H5S_SCALAR));
    checked(H5Awrite(Handle(H5Acreate2(owner, name, type, scalar, H5P_DEFAULT, H5P_DEFAULT)), type,
                     value));
  }

  /// Each open dataset has a cache, so only those of one group stay open.
  hid_t opened(const Dataset& dataset) {
    if (std::exchange(open_group_, dataset.group) != dataset.group) close_datasets();
    if (!datasets_.contains(dataset.name)) {
      datasets_.emplace(dataset.name,
                        H5Dopen2(file_, (dataset.group + dataset.name).c_str(), H5P_DEFAULT));
    }
    return datasets_.at(dataset.name);
  }

  void close_datasets() {
    for (auto& [name, dataset] : std::exchange(datasets_, {})) checked(H5Dclose(dataset.release()));
  }

  DriverFile target_;
  Handle file_;
  /// For the datasets that were created last, these are the rows and the bytes of a chunk.
  std::map<std::string, std::pair<u64, u64>> chunk_sizes_;
  std::string open_group_;
  std::map<std::string, Handle> datasets_;
};

}  // namespace

Hdf5Store* linprobe_open_hdf5(const char* path, int descriptor) {
  const auto guard = lock();
  return new Store(path, descriptor);
}

}  // namespace linprobe::io
