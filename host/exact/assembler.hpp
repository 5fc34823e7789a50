// Joins a table's residues into its counts. That is a task of units, each a block of rows, so it
// runs on all threads and ranks, and resumes from a checkpoint. Rank 0 alone reads and writes.
#pragma once

#include "exact/table_job.hpp"
#include "exact/table_source.hpp"

namespace linprobe::exact {

/// A reader fetches consecutive words of one prime's part. It is called for several primes at once.
using ResidueReader = std::function<void(u64 prime, u64 first_word, std::span<u32> words)>;

class Assembler final : public TableSource {
 public:
  /// `folder` is the work folder that holds the residues, and is empty if they are in memory. All
  /// ranks of the context must make the same passes.
  Assembler(const TableJob& job, ResidueReader reader, const Context& context,
            std::string folder = {})
      : TableSource(job.request(), context),
        job_(job),
        reader_(std::move(reader)),
        folder_(std::move(folder)) {}

  /// These predict the memory and the time of a pass over all of the job's tables.
  static double memory_bytes(const TableJob& job, const Context& context, bool from_folder);
  static double seconds(const TableJob& job, double output_bytes, const Context& context);

  [[nodiscard]] std::unique_ptr<jobs::Checkpoint> checkpoint(const std::string& name,
                                                             double bytes) const override;
  [[nodiscard]] std::string checkpoint_folder() const override { return folder_; }
  void pass(const Problem& table, const RowVisitor& visit, Destination& destination) const override;

 private:
  const TableJob& job_;
  ResidueReader reader_;
  std::string folder_;
};

}  // namespace linprobe::exact
