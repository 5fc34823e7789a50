// A source hands out the counts of a table in passes that take bounded memory, wherever the counts
// come from. Every pass checks the very digits that it hands out against the table's fingerprint.
#pragma once

#include <linprobe/exact.hpp>

#include "base/context.hpp"
#include "exact/destination.hpp"
#include "exact/fingerprint.hpp"

namespace linprobe::exact {

inline u64 rows_of(const Problem& problem) { return pairs(problem.items) + 1; }

/// Returns the request's problem alone, or the problems of F_0 to F_n if it asks for all of them.
std::vector<Problem> problems_of(const TableRequest& request);

/// This is a view of `count` consecutive counts from the displacement `first`. Each has `limbs`
/// limbs.
struct Rows {
  u64 first;
  std::size_t count;
  std::size_t limbs;
  const u32* numbers;
  const Limbs& earlier;  ///< This is the sum of all counts before these.

  [[nodiscard]] LimbSpan operator[](std::size_t i) const { return {numbers + i * limbs, limbs}; }
};

/// A visitor is called from several threads and ranks at once, with the rows in any order. The text
/// that it appends is delivered in the order of the rows.
using RowVisitor = std::function<void(const Rows& rows, std::string& text)>;

/// This is the room that a pass takes on the disk of its checkpoint.
struct CheckpointRoom {
  /// These bytes are needed only for the checkpoint. They are 0 if it becomes the output.
  double checkpoint_bytes = 0;
  double output_bytes = 0;  ///< These are 0 if the output is on another disk.
};

class TableSource {
 public:
  TableSource(const TableRequest& request, const Context& context)
      : request_(request), context_(context) {}
  virtual ~TableSource() = default;

  [[nodiscard]] const TableRequest& request() const { return request_; }
  [[nodiscard]] const Context& context() const { return context_; }

  /// Returns whether every table has already passed its check.
  [[nodiscard]] virtual bool is_checked() const { return false; }
  /// Opens a checkpoint, or returns null if the source keeps none or has no room for it.
  [[nodiscard]] virtual std::unique_ptr<jobs::Checkpoint> checkpoint(
      const std::string& /*name*/, CheckpointRoom /*room*/) const {
    return nullptr;
  }
  /// Returns the folder of the checkpoints, or an empty string if there is none.
  [[nodiscard]] virtual std::string checkpoint_folder() const { return {}; }

  virtual void for_each_table(const std::function<void(const Problem&)>& visit) const;

  /// Makes one pass over the table that for_each_table() is visiting, or else over the last table.
  /// It throws at the end of the pass if the table is wrong.
  virtual void pass(const Problem& table, const RowVisitor& visit,
                    Destination& destination) const = 0;

 private:
  TableRequest request_;
  const Context& context_;
};

Fingerprint fingerprint_of(const Rows& rows, const RandomPoint& point);

/// Returns the text that a visitor makes of some rows. It is empty if there is no visitor.
std::string text_of(const Rows& rows, const RowVisitor& visit, bool compress);

/// A CountPass gathers counts that come one by one into blocks, and checks and visits those.
class CountPass {
 public:
  CountPass(const Problem& table, const RowVisitor& visit, Destination& destination,
            const Context& context);

  void add(LimbSpan count);
  /// Ends the pass, and says why the counts are not the table's. The text is empty if they are.
  std::string finish();

 private:
  void flush();

  Problem table_;
  const RowVisitor& visit_;
  Destination& destination_;
  const Context& context_;
  RandomPoint point_ = RandomPoint::independent();
  Fingerprint whole_{point_, 0};
  std::size_t limbs_;
  std::vector<u32> numbers_;
  bool has_excess_ = false;
};

}  // namespace linprobe::exact
