// A pass over the counts of a table, wherever they come from, in bounded memory. Every pass holds
// the very digits that it hands on against the table's fingerprint.
#pragma once

#include <linprobe/exact.hpp>

#include "base/context.hpp"
#include "exact/destination.hpp"
#include "exact/fingerprint.hpp"

namespace linprobe::exact {

inline u64 rows_of(const Problem& problem) { return pairs(problem.items) + 1; }

/// The problem itself, or those of F_0 to F_n.
std::vector<Problem> problems_of(const TableRequest& request);

/// Consecutive counts of a table.
struct Rows {
  u64 first;
  std::size_t count;
  std::size_t limbs;
  const u32* numbers;
  const Limbs& earlier;  ///< The sum of all counts before these.

  [[nodiscard]] LimbSpan operator[](std::size_t i) const { return {numbers + i * limbs, limbs}; }
};

/// Called from several threads and ranks at once, in any order. What it appends is delivered in
/// order.
using RowVisitor = std::function<void(const Rows& rows, std::string& text)>;

class TableSource {
 public:
  TableSource(const TableRequest& request, const Context& context)
      : request_(request), context_(context) {}
  virtual ~TableSource() = default;

  [[nodiscard]] const TableRequest& request() const { return request_; }
  [[nodiscard]] const Context& context() const { return context_; }

  /// Whether every table has already passed its check.
  [[nodiscard]] virtual bool is_checked() const { return false; }
  /// A checkpoint for so many bytes; null if the source keeps none.
  [[nodiscard]] virtual std::unique_ptr<jobs::Checkpoint> checkpoint(const std::string& /*name*/,
                                                                     double /*bytes*/) const {
    return nullptr;
  }
  /// The folder of those; empty if there is none.
  [[nodiscard]] virtual std::string checkpoint_folder() const { return {}; }

  virtual void for_each_table(const std::function<void(const Problem&)>& visit) const;

  /// One pass over the table that is being visited, or over the last. Throws at the end if the
  /// table is wrong.
  virtual void pass(const Problem& table, const RowVisitor& visit,
                    Destination& destination) const = 0;

 private:
  TableRequest request_;
  const Context& context_;
};

/// Writes `count` rows, from `offset` in a block, with leading zeros. The offset is a multiple
/// of 16.
using RowFiller = std::function<void(std::size_t offset, std::size_t count, u32* numbers)>;

struct VisitedBlock {
  Fingerprint fingerprint;
  std::string text;
};

/// Fills, fingerprints and visits the rows of `block` in chunks, on so many threads.
VisitedBlock visit_block(const Rows& block, u32* numbers, const RowFiller& fill,
                         const RowVisitor& visit, const RandomPoint& point, int threads,
                         bool compress);

/// A pass over counts that come one by one.
class CountPass {
 public:
  CountPass(const Problem& table, const RowVisitor& visit, Destination& destination,
            const Context& context);

  void add(LimbSpan count);
  /// Why the counts are not the table's; empty if they are.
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
