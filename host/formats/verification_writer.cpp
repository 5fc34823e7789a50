// What `verify` says of a right table.
#include <fmt/format.h>

#include "base/problem.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"

namespace linprobe::formats {

std::string render(const Verification& verification, const Output& output) {
  const auto& [problem, up_to] = verification.table;
  if (wants_json(output)) {
    io::Json json = io::Json::result("verify");
    json.set("cells", problem.cells).set("items", problem.items).set("confined", problem.confined);
    json.set("up_to", up_to)
        .set("counts", verification.counts)
        .set("inferred", verification.inferred);
    json.set("graphs", verification.graphs)
        .set("first_row", verification.first_row)
        .set("descending", verification.descending);
    return json.document();
  }
  std::string subject = up_to ? fmt::format("F_{} to F_{}", verification.first_row, problem.items)
                              : describe(problem);
  if (!up_to && problem == parking_problem(problem.items))
    subject += fmt::format(", which is F_{}", problem.items);
  if (verification.graphs) {
    subject =
        fmt::format("the connected graphs on {}{} vertices",
                    up_to ? fmt::format("{} to ", verification.first_row + 1) : "", problem.cells);
  }
  if (verification.counts == 0) {
    return fmt::format(
        "Verified: the probabilities of {}; the file has no counts.\nIn floating point, their "
        "sums, their mean (5.4) and their variance (5.5) are right.\n",
        subject);
  }
  return fmt::format(
      "Verified: {} counts of {}{}{}.\n{} the value at a random point modulo a 61-bit prime.\n",
      verification.counts, subject, verification.descending ? ", with the highest power first" : "",
      verification.inferred ? " (worked out from the counts)" : "",
      verification.graphs ? "(3.3) gives" : "The sum is right, and so is");
}

}  // namespace linprobe::formats
