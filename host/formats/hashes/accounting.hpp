// The rules that every reading of a file must pass, whatever its layout. Each function throws
// InputError with the cause if a rule is broken.
#pragma once

#include "formats/hashes/layout.hpp"

namespace linprobe::formats {

/// No line may be a mark for values that were left out, such as "... 5 more items".
void refuse_omissions(const Page& page);

/// The text must not be what od, hexdump or xxd prints. Their words may be parts of values, and
/// they leave out repeated ones.
void refuse_dump(const Page& page);

/// Any length that the notes of a layout state must be that of its values.
void require_stated_length(const Page& page, const Layout& layout);

/// Every number in the text must be a value or belong to a known part. A doubt that is too slight
/// for a refusal is added to the layout's remarks. In a trial of advice, nobody has vouched for the
/// choice of fields, so the rules are stricter. The layout must have a value.
void account_for_numbers(const Page& page, Layout& layout, const CheckRequest& request,
                         bool is_trial);

}  // namespace linprobe::formats
