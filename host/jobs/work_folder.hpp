// A work folder keeps a job's finished parts on disk. docs/clusters.md describes the layout.
#pragma once

#include <mutex>
#include <span>

#include "io/files.hpp"
#include "jobs/job.hpp"

namespace linprobe::jobs {

/// Parts are pure functions of the job and appear by rename, so processes need no locks: at
/// worst two of them write the same bytes.
class WorkFolder {
 public:
  enum class Open { create, existing };

  /// Throws InputError, and changes nothing, if the folder holds another job or other files.
  WorkFolder(std::string path, const Job& job, Open mode);

  [[nodiscard]] const std::string& path() const { return path_; }

  /// Makes the folder and its manifest, unless it has one already.
  static void claim(const std::string& path, const Job& job);

  /// Returns the path of a folder's manifest.
  static std::string manifest_in(const std::string& path);
  /// Returns the job in a folder, or nothing if it has no manifest. Throws InputError if the
  /// manifest is damaged.
  static std::optional<Identity> identity_in(const std::string& path);

  /// Returns the total size of the files that a folder holds so far.
  static double stored_bytes(const std::string& path);

  /// Returns those of `units` that have no intact part. It reads every byte, and logs each damaged
  /// part. Throws RunError if a part cannot be read.
  [[nodiscard]] std::vector<u64> missing(const std::vector<u64>& units,
                                         const Context& context) const;

  /// Throws RunError, which lists them, if any units have no intact part.
  void require_complete(const Context& context) const;

  void store(u64 unit, const Part& part) const;
  /// Fills `words` from a unit's part. Several threads may call this at once.
  /// The files stay open, as far as the limit on descriptors allows.
  void read(u64 unit, u64 first_word, std::span<u32> words) const;
  [[nodiscard]] Part read(u64 unit) const;

 private:
  struct Finding {
    enum class State { intact, absent, damaged, unreadable } state;
    std::string cause;
  };

  struct OpenPart {
    std::mutex mutex;
    io::Descriptor file;
  };

  /// Returns the descriptor of a unit's part, which it opens if need be, or -1 if that fails.
  int open_part(u64 unit, OpenPart& part) const;
  [[nodiscard]] Finding examine(u64 unit) const;
  [[nodiscard]] std::string part_path(u64 unit) const;
  /// Says what is wrong with a part, or returns nothing if it is intact.
  [[nodiscard]] std::string damage(u64 unit, int descriptor) const;

  std::string path_;
  u64 units_;
  u64 job_hash_;
  mutable std::vector<OpenPart> open_parts_;
};

/// Returns the whole number that an identity has under `key`. Throws InputError if there is none.
u64 identity_number(const Identity& identity, const std::string& key);

}  // namespace linprobe::jobs
