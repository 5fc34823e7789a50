// Reads a refused file again with each proposal, and words those that work.
#include "formats/hashes/advice.hpp"

#include <fmt/format.h>

#include <limits>

#include "formats/hashes/layout.hpp"

namespace linprobe::formats {
namespace {

/// Changes the request as proposed, and returns that change in words. An empty proposal removes
/// the argument that says where the values are.
std::string adopt(const CheckRequest& proposal, CheckRequest& request) {
  if (proposal.base != 0) return fmt::format("give `base` {}", request.base = proposal.base);
  if (proposal.skip != 0) return fmt::format("give `skip` {}", request.skip = proposal.skip);
  const bool was_raw = std::exchange(request.raw_bits, proposal.raw_bits) != 0;
  if (request.raw_bits != 0) return fmt::format("give `raw` u{}", request.raw_bits);
  if (was_raw) return "leave out `raw`";
  std::string removal = request.all_fields ? "leave out `all_fields`" : "leave out `column`";
  const bool swaps = proposal.all_fields ? !request.column.empty() : request.all_fields;
  request.column = proposal.column;
  request.all_fields = proposal.all_fields;
  if (!request.all_fields && request.column.empty()) return removal;
  // The name is quoted if a shell would change it.
  const char* quote = request.column.find_first_of(" $&|;<>()*?!#") == std::string::npos ? "" : "'";
  return (swaps ? removal + " and " : "") +
         (request.all_fields ? "give `all_fields`"
                             : fmt::format("give `column` {0}{1}{0}", quote, request.column));
}

/// Returns the advice to follow a proposal, or throws the InputError that following it would give.
std::string try_out(const CheckRequest& proposal, const HashReading& read, CheckRequest request) {
  const u64 cells = std::exchange(request.cells, std::numeric_limits<u64>::max());
  const std::string change = adopt(proposal, request);
  const u64 count =
      read(request, proposal.all_fields || !proposal.column.empty()).magnitudes.size();
  return fmt::format(
      "{} to read {}{}{}", change, counted(count, "value"),
      count > cells ? ", for which you must raise `cells`" : "",
      proposal.all_fields ? ", or if only one field has the hashes, name it with `column`" : "");
}

std::string with_advice(const Refusal& refusal, const HashReading& read,
                        const CheckRequest& given) {
  std::vector<CheckRequest> proposals = refusal.proposals;
  if (!given.column.empty() || given.all_fields || given.raw_bits != 0)
    proposals.insert(proposals.begin(), CheckRequest());
  std::string advice;
  std::string fault;  // The first fault that a proposal meets is often the true cause.
  for (const CheckRequest& proposal : proposals) {
    // Two bases or widths may both fit, whereas only one choice of fields can pass the rules.
    if (!advice.empty() && proposal.base == 0 && proposal.raw_bits == 0) break;
    try {
      advice += (advice.empty() ? "; " : ", or ") + try_out(proposal, read, given);
    } catch (const InputError& error) {
      if (fault.empty() && proposals.size() == refusal.proposals.size() &&
          std::string_view(error.what()) != refusal.what())
        fault = fmt::format("; a trial reading fails too: {}", error.what());
    }
  }
  if (!advice.empty()) return refusal.what() + advice;
  return fmt::format(
      "{}{}; write one value on each line, with a pipe such as {} | linprobe check -",
      refusal.what(), fault, refusal.filter);
}

}  // namespace

hash_test::HashValues read_or_advise(const HashReading& read, const CheckRequest& request) {
  try {
    return read(request, false);
  } catch (const Refusal& refusal) {
    throw InputError(with_advice(refusal, read, request));
  }
}

}  // namespace linprobe::formats
