// Finds the HDF5 module beside the library, and loads it once.
#include <dlfcn.h>

#include <filesystem>
#include <system_error>

#include "formats/hdf5/layout.hpp"

namespace linprobe::formats {
namespace {

using StoreOpener = decltype(&io::linprobe_open_hdf5);

std::filesystem::path module_path() {
  namespace fs = std::filesystem;
  constexpr const char* name = "liblinprobe-hdf5-" LINPROBE_VERSION ".so";
  Dl_info library{};
  std::error_code error;
  if (::dladdr(name, &library) != 0) {
    // The tests link the library's objects into their own programs, so the module is also sought in
    // ../lib from the program.
    for (const fs::path& path :
         {fs::path(library.dli_fname).replace_filename(name),
          fs::read_symlink("/proc/self/exe", error).replace_filename("../lib") / name}) {
      if (fs::exists(path, error)) return fs::absolute(path);
    }
  }
  throw InputError(
      "this build has no HDF5; install libhdf5-dev and build again, or use another format");
}

StoreOpener store_opener() {
  static const StoreOpener opener = [] {
    void* module = ::dlopen(module_path().c_str(), RTLD_NOW | RTLD_LOCAL);
    void* function = module == nullptr ? nullptr : ::dlsym(module, "linprobe_open_hdf5");
    if (function == nullptr) throw RunError(std::string("cannot load HDF5: ") + ::dlerror());
    return reinterpret_cast<StoreOpener>(function);
  }();
  return opener;
}

}  // namespace

void require_hdf5() { store_opener(); }

std::unique_ptr<io::Hdf5Store> open_store(const std::string& path) {
  return std::unique_ptr<io::Hdf5Store>(store_opener()(path.c_str(), -1));
}

std::unique_ptr<io::Hdf5Store> create_store(const io::FileView& file) {
  return std::unique_ptr<io::Hdf5Store>(store_opener()(nullptr, file.descriptor));
}

}  // namespace linprobe::formats
