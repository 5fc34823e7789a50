// A HeldTable presents an ExactTable in memory as a source for the writers.
#pragma once

#include "exact/table_source.hpp"

namespace linprobe::exact {

class HeldTable final : public TableSource {
 public:
  /// Throws CheckError unless the table has one count for each displacement, and each count is from
  /// 0 to the total.
  HeldTable(const ExactTable& table, const Context& context);

  void pass(const Problem& table, const RowVisitor& visit, Destination& destination) const override;

 private:
  const ExactTable& table_;
};

}  // namespace linprobe::exact
