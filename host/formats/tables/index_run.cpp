// Checks that the indices of rows, or the powers of terms, rise or fall by one.
#include <fmt/format.h>

#include <algorithm>

#include "formats/tables/table_forms.hpp"

namespace linprobe::formats {

void IndexRun::add(u64 index, u64 line) {
  if (length_ == 0) first_ = index;
  if (length_ == 0 || previous_ == first_) falls_ = index < first_;
  const u64 step = falls_ ? ~u64{0} : 1;  // This is -1 or 1, modulo 2^64.
  if (length_ > 0 && index != previous_ + step) {
    has_turned_ = has_turned_ || (falls_ ? index > previous_ : index < previous_);
    if (fault_.empty())
      fault_ = fmt::format("line {}: index {} follows {}", line, index, previous_);
  }
  if (index != first_ + step * length_) ++misplaced_;
  ++length_;
  previous_ = index;
}

void IndexRun::end_row(TableHeader& row) {
  row.order.reset();
  if (length_ > 1) row.order = falls_ ? exact::Order::descending : exact::Order::ascending;
  row.lowest_degree = std::min(first_, previous_);
  length_ = 0;
}

void IndexRun::finish(const std::string& file, u64 most_misplaced) const {
  if (has_turned_ && misplaced_ > most_misplaced)
    refuse_layout(file, "its counts are not sorted by their index or power");
  if (!fault_.empty())
    throw CheckError(
        fmt::format("{}, {}, so a count is missing, repeated or out of order", file, fault_));
}

}  // namespace linprobe::formats
