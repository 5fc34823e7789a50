// Reads and writes a work folder's manifest, and its parts with their headers and checksums.
#include "jobs/work_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>
#include <unistd.h>
#include <xxhash.h>

#include <array>
#include <bit>
#include <filesystem>
#include <numeric>
#include <system_error>
#include <utility>

#include "base/integers.hpp"
#include "io/json.hpp"
#include "io/json_reader.hpp"
#include "jobs/extents.hpp"

namespace linprobe::jobs {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = "manifest.json";
constexpr std::array<char, 8> part_magic{'L', 'P', 'P', 'A', 'R', 'T', '0', '1'};

struct PartHeader {
  std::array<char, 8> magic;
  u64 job_hash;
  u64 unit;
  u64 words;
  u64 checksum;  ///< This is the XXH3 hash of the words.
};
static_assert(std::endian::native == std::endian::little && sizeof(PartHeader) == 40);

std::string canonical_text(const Identity& identity) {
  std::string text;
  for (const auto& [key, value] : identity)
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", key, value);
  return text;
}

/// Writes sorted units in the form "0-3, 7, 9-12", and cuts a long list short.
std::string ranges(const std::vector<u64>& units) {
  constexpr std::size_t most_shown = 20;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < units.size() && shown.size() <= most_shown; ++i) {
    const u64 first = units[i];
    while (i + 1 < units.size() && units[i + 1] == units[i] + 1) ++i;
    shown.push_back(units[i] == first ? std::to_string(first)
                                      : fmt::format("{}-{}", first, units[i]));
  }
  if (shown.size() > most_shown) shown.back() = "...";
  return fmt::format("{}", fmt::join(shown, ", "));
}

u64 spare_descriptors() {
  rlimit limit{};
  return ::getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur / 2 : 0;
}

struct Manifest {
  Identity job;
  std::string units;
};

std::optional<Manifest> read_manifest(const std::string& path) {
  const fs::path manifest = fs::path(path) / manifest_name;
  if (std::error_code error; !fs::exists(manifest, error)) {
    if (!error) return std::nullopt;
    throw InputError(fmt::format("the work folder {} is unreadable: {}", path, error.message()));
  }
  io::TextInput input(manifest.string());
  std::map<std::string, io::JsonFields> objects = io::read_json_fields(input);
  io::JsonFields& top = objects[""];
  if (top["format"] != "linprobe-work") {
    throw InputError(
        fmt::format("{} is damaged or is not linprobe's manifest; restore it or use "
                    "another folder",
                    manifest.string()));
  }
  if (top["version"] != "1") {
    throw InputError(fmt::format("{} has format version {}; use a newer linprobe", path,
                                 io::excerpt(top["version"])));
  }
  return Manifest{objects["job"], top["units"]};
}

}  // namespace

u64 identity_number(const Identity& identity, const std::string& key) {
  const auto entry = identity.find(key);
  if (entry != identity.end()) {
    if (const std::optional<u64> number = parse_digits(entry->second)) return *number;
  }
  throw InputError(
      fmt::format("the work folder's manifest is damaged: it has no usable '{}'", key));
}

std::string WorkFolder::manifest_in(const std::string& path) {
  return (fs::path(path) / manifest_name).string();
}

std::optional<Identity> WorkFolder::identity_in(const std::string& path) {
  const std::optional<Manifest> manifest = read_manifest(path);
  return manifest ? std::optional(manifest->job) : std::nullopt;
}

WorkFolder::WorkFolder(std::string path, const Job& job, Open mode)
    : path_(std::move(path)),
      units_(job.units()),
      open_parts_(std::min(units_, spare_descriptors())) {
  const Identity identity = job.identity();
  const std::string text = canonical_text(identity);
  job_hash_ = XXH3_64bits(text.data(), text.size());
  if (mode == Open::create) claim(path_, job);
  if (mode == Open::create) io::remove_stale_files(path_);
  const Manifest found = read_manifest(path_).value_or(Manifest());
  if (found.job != identity) {
    throw InputError(fmt::format("{} belongs to another job ({}); use another `work` folder", path_,
                                 canonical_text(found.job)));
  }
  if (found.units != std::to_string(units_)) {
    throw InputError(fmt::format(
        "the manifest of {} counts {} units, but its job has {}; restore it or use another folder",
        path_, io::excerpt(found.units), units_));
  }
}

void WorkFolder::claim(const std::string& path, const Job& job) {
  if (identity_in(path)) return;
  std::error_code error;
  fs::create_directories(path, error);
  const fs::directory_iterator entries =
      error ? fs::directory_iterator() : fs::directory_iterator(path, error);
  if (error) {
    throw InputError(fmt::format("cannot use {} as a work folder: {}; choose another path", path,
                                 error.message()));
  }
  for (const fs::directory_entry& entry : entries) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with(io::temporary_prefix) || name == "lost+found") continue;
    if (identity_in(path)) return;  // Another process has just made it.
    throw InputError(fmt::format(
        "{} holds other files and is not a work folder; use a new or empty folder", path));
  }
  io::Json fields = io::Json::object();
  for (const auto& [key, value] : job.identity()) fields.set(key, value);
  io::AtomicFile file(manifest_in(path));
  file.write(io::Json::result("work").set("units", job.units()).set("job", fields).document());
  file.commit_if_absent();
}

std::string WorkFolder::part_path(u64 unit) const {
  return fmt::format("{}/unit-{:06}.part", path_, unit);
}

void WorkFolder::store(u64 unit, const Part& part) const {
  const std::size_t bytes = part.size() * sizeof(u32);
  const PartHeader header{part_magic, job_hash_, unit, part.size(),
                          XXH3_64bits(part.data(), bytes)};
  try {
    io::AtomicFile file(part_path(unit));
    file.write({reinterpret_cast<const char*>(&header), sizeof header});
    file.write({reinterpret_cast<const char*>(part.data()), bytes});
    file.commit();
  } catch (const RunError& error) {
    throw RunError(
        fmt::format("{}; the finished parts are kept, and the same command resumes", error.what()));
  }
}

std::string WorkFolder::damage(u64 unit, int descriptor) const {
  PartHeader header{};
  const i64 header_bytes = io::read_at(descriptor, &header, sizeof header, 0);
  if (header_bytes < 0) throw std::system_error(errno, std::generic_category());
  if (header_bytes != sizeof header) return "it is cut short";
  if (header.magic != part_magic) return "its header is wrong";
  if (header.job_hash != job_hash_ || header.unit != unit)
    return "its header names another unit or job";
  const auto bytes = static_cast<u64>(::lseek(descriptor, 0, SEEK_END)) - sizeof header;
  if (bytes / sizeof(u32) < header.words) return "it is cut short";
  const std::optional<u64> checksum = hash_stretch(descriptor, sizeof header, bytes, 0);
  if (!checksum && errno != 0) throw std::system_error(errno, std::generic_category());
  const bool intact = bytes == header.words * sizeof(u32) && checksum == header.checksum;
  return intact ? "" : "its checksum is wrong";
}

WorkFolder::Finding WorkFolder::examine(u64 unit) const {
  try {
    const io::Descriptor file(::open(part_path(unit).c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0 && errno == ENOENT) return {Finding::State::absent, {}};
    if (file.get() < 0) throw std::system_error(errno, std::generic_category());
    const std::string cause = damage(unit, file.get());
    return {cause.empty() ? Finding::State::intact : Finding::State::damaged, cause};
  } catch (const std::system_error& error) {
    return {Finding::State::unreadable, error.code().message()};
  }
}

std::vector<u64> WorkFolder::missing(const std::vector<u64>& units, const Context& context) const {
  std::vector<Finding> findings(units.size());
  context.parallel("reading parts", units.size(),
                   [&](u64 i, int) { findings[i] = examine(units[i]); });
  std::vector<u64> result;
  for (std::size_t i = 0; i < units.size(); ++i) {
    const auto& [state, cause] = findings[i];
    // It may be finished work behind a wrong permission, so it is not computed again.
    if (state == Finding::State::unreadable)
      throw RunError(
          fmt::format("{} is unreadable: {}; mend that, or delete it", part_path(units[i]), cause));
    if (state != Finding::State::intact) result.push_back(units[i]);
    if (state == Finding::State::damaged)
      context.log(
          fmt::format("{} is damaged and must be recomputed: {}", part_path(units[i]), cause));
  }
  return result;
}

double WorkFolder::stored_bytes(const std::string& path) {
  double bytes = 0;
  std::error_code error;
  for (fs::directory_iterator entry(path, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::error_code unknown;
    const u64 size = entry->file_size(unknown);
    if (!unknown) bytes += static_cast<double>(size);
  }
  return bytes;
}

void WorkFolder::require_complete(const Context& context) const {
  std::vector<u64> all(units_);
  std::iota(all.begin(), all.end(), 0);
  const std::vector<u64> absent = missing(all, context);
  if (absent.empty()) return;
  throw RunError(
      fmt::format("{} of {} units are missing from {}: {}; run their shards (unit U is "
                  "in shard U mod K), or the job without `shard`",
                  absent.size(), units_, path_, ranges(absent)));
}

int WorkFolder::open_part(u64 unit, OpenPart& part) const {
  const std::lock_guard lock(part.mutex);
  if (part.file.get() < 0) part.file.reset(::open(part_path(unit).c_str(), O_RDONLY | O_CLOEXEC));
  return part.file.get();
}

void WorkFolder::read(u64 unit, u64 first_word, std::span<u32> words) const {
  OpenPart passing;
  const int file = open_part(unit, unit < open_parts_.size() ? open_parts_[unit] : passing);
  const u64 offset = sizeof(PartHeader) + first_word * sizeof(u32);
  const i64 got = file < 0 ? -1 : io::read_at(file, words.data(), words.size_bytes(), offset);
  if (got != static_cast<i64>(words.size_bytes())) {
    const std::string cause = got < 0 ? io::last_system_error() : "it is cut short";
    throw RunError(fmt::format("cannot read {}: {}", part_path(unit), cause));
  }
  // Workers take a few kilobytes of every part in turn, which would make a disk seek. So the read
  // that enters a stripe of the file has the whole next stripe fetched.
  constexpr u64 stripe_bytes = u64{1} << 19;
  const u64 stripe = (offset + got) / stripe_bytes;
  if (first_word == 0 || stripe != offset / stripe_bytes)
    ::posix_fadvise(file, off_t(offset) + got, off_t((stripe + 2) * stripe_bytes - offset) - got,
                    POSIX_FADV_WILLNEED);
}

Part WorkFolder::read(u64 unit) const {
  std::error_code error;
  const u64 bytes = fs::file_size(part_path(unit), error);
  Part part(error || bytes < sizeof(PartHeader) ? 0 : (bytes - sizeof(PartHeader)) / sizeof(u32));
  read(unit, 0, part);
  if (unit < open_parts_.size()) open_parts_[unit].file.reset(-1);
  return part;
}

}  // namespace linprobe::jobs
