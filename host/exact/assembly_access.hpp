// Finds out which ranks can read a table's residues and write its output by themselves.
#pragma once

#include "exact/assembly_sizes.hpp"
#include "exact/destination.hpp"
#include "exact/fingerprint.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe::exact {

/// A reader fetches consecutive words of one prime's part. Several threads call it at once.
using ResidueReader = std::function<void(u64 prime, u64 first_word, std::span<u32> words)>;

/// This is what one process can reach during a pass. Rank 0 tells the other ranks where its files
/// are, and each of them opens those that are the very same files for it.
class AssemblyAccess {
 public:
  struct Abilities {
    u32 reads;
    u32 writes;
    u32 workers;
    u32 most_unit_blocks;
  };

  /// Rank 0 calls this constructor. `folder` is empty if the residues are in memory.
  AssemblyAccess(ResidueReader residues, const std::string& folder, Destination& destination,
                 const RandomPoint& random_point, const AssemblySizes& sizes,
                 const Context& context);
  /// The other ranks call this one at the same time.
  AssemblyAccess(const TableJob& job, const AssemblySizes& sizes, const Context& context);

  /// Returns the point at which all ranks take the fingerprints of their rows.
  [[nodiscard]] const RandomPoint& point() const { return *point_; }

  ResidueReader reader;  ///< This is empty if rank 0 must send the residues.
  /// These are absent if the text must go to rank 0's calling thread.
  std::optional<DestinationFiles> files;
  /// This is set on another machine than that of rank 0, which cannot sync this machine's cache.
  bool must_sync = false;
  std::vector<Abilities> ranks;  ///< Only rank 0 has this list.

 private:
  [[nodiscard]] Abilities own_abilities(const AssemblySizes& sizes) const;

  std::unique_ptr<RandomPoint> point_;
  std::unique_ptr<jobs::WorkFolder> folder_;
  io::Descriptor checkpoint_;
  io::Descriptor output_;
};

}  // namespace linprobe::exact
