// Tells whether a path leads to the same file for two processes, which may be on different
// machines.
#pragma once

#include <optional>
#include <string>

#include "core/portable.hpp"

namespace linprobe::io {

struct FileIdentity {
  u64 kernel;  ///< This is a random number for each boot of a machine, or 0 if that is unknown.
  u64 device;
  u64 inode;
  u64 modified;  ///< This time is in nanoseconds.
  /// This is the type of the file system if several machines may write to one of its files at once,
  /// and otherwise 0.
  u64 parallel_system;
};

/// Returns nothing if the file cannot be found.
std::optional<FileIdentity> identity_of(const std::string& path);

bool are_on_one_machine(const FileIdentity& ours, const FileIdentity& theirs);

/// Tells whether both describe one file that does not change. Each machine numbers its devices in
/// its own way, but the clients of a file server agree on a file's inode and time.
bool is_same_finished_file(const FileIdentity& ours, const FileIdentity& theirs);

/// Tells whether both describe one file, and both processes may write neighbouring bytes of it.
/// That is not so between clients of NFS or SMB, which may write back a whole page from a stale
/// cache.
bool may_write_together(const FileIdentity& ours, const FileIdentity& theirs);

}  // namespace linprobe::io
