// Joins a table's residues into its counts. That is a task of units, so it runs on all threads and
// ranks, and it resumes from a checkpoint.
#pragma once

#include "exact/assembly_access.hpp"
#include "exact/table_source.hpp"

namespace linprobe::exact {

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
                                                             CheckpointRoom room) const override;
  [[nodiscard]] std::string checkpoint_folder() const override { return folder_; }
  void pass(const Problem& table, const RowVisitor& visit, Destination& destination) const override;

 private:
  const TableJob& job_;
  ResidueReader reader_;
  std::string folder_;
};

}  // namespace linprobe::exact
