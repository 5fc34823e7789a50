// Counts of graphs as text, CSV, JSON or a b-file.
#include "formats/graphs_writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>
#include <utility>

#include "formats/columns.hpp"
#include "formats/output.hpp"
#include "io/json.hpp"

namespace linprobe::formats {

GraphsWriter::GraphsWriter(const GraphsRequest& request, const Output& output,
                           const Context& context)
    : request_(request),
      format_(resolve_format(output, table_formats)),
      context_(context),
      sink_(output) {
  if (request.total) resolve_format(output, {Format::text, Format::json});
}

void GraphsWriter::write_count(const Integer& count) {
  const std::string digits = count.get_str();
  if (format_ == Format::text) return sink_.write(digits + "\n");
  if (format_ != Format::json) {
    return sink_.write(row_heading(request_.vertices) +
                       fmt::format("{}{}{}\n", request_.edges.value_or(0),
                                   format_ == Format::csv ? ',' : ' ', digits));
  }
  io::Json json = io::Json::result("graphs").set("vertices", request_.vertices);
  if (request_.edges) json.set("edges", *request_.edges);
  if (request_.total) json.set("total", digits);
  sink_.write(json.set("count", digits).document());
}

std::string GraphsWriter::row_heading(u64 vertices) const {
  const bool is_first = vertices == 1 || !request_.up_to;
  if (format_ == Format::text)
    return fmt::format("{}Connected labelled graphs on {} {}\n\n   edges count\n",
                       is_first ? "" : "\n", vertices, vertices == 1 ? "vertex" : "vertices");
  if (!is_first) return {};
  if (format_ == Format::csv) return request_.up_to ? "vertices,edges,count\n" : "edges,count\n";
  return fmt::format("# linprobe-graphs version=1 vertices={}{}\n", request_.vertices,
                     request_.up_to ? " up_to=true" : "");
}

/// The last row also stands at the top level of the JSON, as the last of several exact tables does.
void GraphsWriter::write_json_row(u64 vertices, const std::vector<Integer>& counts,
                                  const std::vector<std::string>& digits) {
  const auto write_fields = [&](const char* gap) {
    const Integer total = std::accumulate(counts.begin(), counts.end(), Integer(0));
    sink_.write(fmt::format(R"("vertices": {1},{0}"total": "{2}",{0}"counts": ["{3}"])", gap,
                            vertices, total.get_str(), fmt::join(digits, "\",\"")));
  };
  if (vertices == 1 || !request_.up_to)
    sink_.write("{\n  \"format\": \"linprobe-graphs\",\n  \"version\": 1,\n  ");
  if (request_.up_to) {
    sink_.write(vertices == 1 ? "\"rows\": [\n    {" : ",\n    {");
    write_fields(" ");
    sink_.write(vertices == request_.vertices ? "}],\n  " : "}");
  }
  if (vertices < request_.vertices) return;
  write_fields("\n  ");
  sink_.write("\n}\n");
}

void GraphsWriter::write_row(u64 vertices, const std::vector<Integer>& counts) {
  constexpr std::size_t piece_size = std::size_t{1} << 20;
  std::vector<std::string> digits(counts.size());
  context_.parallel("formatting", counts.size(),
                    [&](u64 i, int) { digits[i] = counts[i].get_str(); });
  if (format_ == Format::json) return write_json_row(vertices, counts, digits);
  // A b-file of all rows is A123527, which has no zeros and one running index.
  const bool runs_on = format_ == Format::bfile && request_.up_to;
  const std::string start =
      format_ == Format::csv && request_.up_to ? fmt::format("{},", vertices) : "";
  std::string text = row_heading(vertices);
  for (u64 edges = runs_on ? vertices - 1 : 0; edges < digits.size(); ++edges) {
    const std::string index = std::to_string(runs_on ? running_index_++ : edges);
    text += format_ == Format::csv
                ? fmt::format("{}{},{}\n", start, index, digits[edges])
                : text_line({flush_right(index, format_ == Format::text ? 8 : 1), digits[edges]});
    if (text.size() >= piece_size) sink_.write(std::exchange(text, {}));
  }
  sink_.write(text);
}

std::string render_connection(const ConnectionRequest& request, const Number& chance,
                              const Output& output) {
  if (!wants_json(output)) return chance.text + "\n";
  return io::Json::result("connection")
      .set("vertices", request.vertices)
      .set("p", request.p)
      .set("exact", request.exact)
      .set("probability", chance)
      .document();
}

std::string render_parking_value(u64 items, const Fraction& x, const Fraction& value,
                                 const Output& output) {
  if (!wants_json(output)) return value.get_str() + "\n";
  return io::Json::result("value").set("items", items).set("x", x).set("value", value).document();
}

}  // namespace linprobe::formats
