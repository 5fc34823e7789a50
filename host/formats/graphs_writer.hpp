// Counts of connected graphs, and values of F_n.
#pragma once

#include <linprobe/theory.hpp>

#include "base/context.hpp"
#include "io/sink.hpp"

namespace linprobe::formats {

/// A GraphsWriter streams what a request asks for: one count, one row, or all the rows in turn.
class GraphsWriter {
 public:
  /// Throws InputError if the counts do not come in the output's format.
  GraphsWriter(const GraphsRequest& request, const Output& output, const Context& context);

  io::Sink& sink() { return sink_; }
  void write_count(const Integer& count);
  void write_row(u64 vertices, const std::vector<Integer>& counts);

 private:
  [[nodiscard]] std::string row_heading(u64 vertices) const;
  void write_json_row(u64 vertices, const std::vector<Integer>& counts,
                      const std::vector<std::string>& digits);

  GraphsRequest request_;
  Format format_;
  const Context& context_;
  io::Sink sink_;
  u64 running_index_ = 1;
};

std::string render_connection(const ConnectionRequest& request, const Number& chance,
                              const Output& output);

/// Spells the value of F_n(x) in the output's format.
std::string render_parking_value(u64 items, const Fraction& x, const Fraction& value,
                                 const Output& output);

}  // namespace linprobe::formats
