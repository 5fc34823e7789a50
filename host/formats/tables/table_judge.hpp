// Judges whether the counts of a file are one table, one row of connected graphs, or a triangle of
// either.
#pragma once

#include "exact/identification.hpp"
#include "formats/tables/outline.hpp"
#include "formats/tables/table_reader.hpp"

namespace linprobe::formats {

class TableJudge {
 public:
  TableJudge(std::string file, const exact::RandomPoint& point);

  void count(exact::LimbSpan count);
  void end_row(const TableHeader& row);

  [[nodiscard]] u64 counts() const { return counts_; }

  /// Returns the reading in which the counts are right and agree with the header and with `given`.
  /// If there is none, this throws CheckError and says what is wrong in the likeliest reading.
  Verification verdict(const TableHeader& header, const std::optional<Problem>& given);

  /// A misread file never passes the fingerprint, but it must not be called wrong. This says why
  /// the numbers so far may not be the file's counts, and is empty if their layout is sure.
  /// If the file `is_read` to its end and is some table, then that proves its layout.
  [[nodiscard]] std::string doubt(const TableHeader& header, bool is_read) const;

 private:
  enum class Fault { wrong, incomplete };

  [[noreturn]] void fail(const std::string& reason, Fault fault = Fault::wrong) const;
  [[nodiscard]] std::optional<Problem> stated_problem(const TableHeader& header) const;
  [[nodiscard]] std::vector<Problem> matching_problems() const {
    return exact::problems_matching(counts_, exact::to_integer(whole_.sum()));
  }
  void close_row(const TableHeader& row);
  [[nodiscard]] std::optional<Verification> as_table(const TableHeader& header,
                                                     const std::optional<Problem>& known) const;
  [[nodiscard]] std::optional<Verification> as_graphs(const TableHeader& header) const;
  [[nodiscard]] const exact::Triangle* likeliest_triangle(const TableHeader& header) const;
  [[nodiscard]] Verification as_triangle(const exact::Triangle& triangle, const TableHeader& header,
                                         const std::optional<Problem>& known) const;
  /// Says what is wrong with the counts if they are meant as one table or as one row of graphs.
  [[noreturn]] void fail_as_one_row(const TableHeader& header,
                                    const std::optional<Problem>& known) const;

  std::string file_;
  const exact::RandomPoint& point_;
  Outline outline_;
  exact::Fingerprint whole_;  ///< This covers the counts up to the end of the first row.
  std::vector<exact::Triangle> triangles_;
  u64 counts_ = 0;
  u64 ended_rows_ = 0;
  u64 long_counts_ = 0;
  u64 rounded_counts_ = 0;
};

}  // namespace linprobe::formats
