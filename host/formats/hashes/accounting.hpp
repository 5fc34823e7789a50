// The rules that every reading of a file must pass, whatever its layout. Each function throws
// InputError with the cause if its rule is broken.
#pragma once

#include "formats/hashes/layout.hpp"

namespace linprobe::formats {

/// No line may be a mark for values that were left out, such as "... 5 more items".
void refuse_omissions(const Page& page);

/// Every number in the text must be a value or belong to a known part, and any length that the text
/// states must be that of the values. In a trial of advice, nobody vouches for the request's choice
/// of fields, so they must also be the only likely choice. The layout must have a value.
void account_for_numbers(const Page& page, const Layout& layout, const CheckRequest& request,
                         bool is_trial);

}  // namespace linprobe::formats
