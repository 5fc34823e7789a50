// A reader that cannot settle how a file is meant proposes other arguments. Each proposal is tried
// on the file, and only those that read it reach the user.
#pragma once

#include <linprobe/check.hpp>
#include <utility>

#include "hash_test/placement.hpp"

namespace linprobe::formats {

struct Refusal : InputError {
  explicit Refusal(const std::string& cause, std::vector<CheckRequest> proposed = {},
                   std::string pipe = "grep -oE PATTERN FILE")
      : InputError(cause), proposals(std::move(proposed)), filter(std::move(pipe)) {}

  /// Each of these sets one of `column`, `all_fields`, `base`, `skip` and `raw_bits`.
  std::vector<CheckRequest> proposals;
  /// This command would write one value on each line. It is shown if no proposal works.
  std::string filter;
};

/// Reads a file as requested. The flag is set for the trial of a proposed choice of fields.
using HashReading = std::function<hash_test::HashValues(const CheckRequest&, bool)>;

/// Returns what `read` gives. If that throws a Refusal, this throws InputError with tried advice.
hash_test::HashValues read_or_advise(const HashReading& read, const CheckRequest& request);

}  // namespace linprobe::formats
