// Writes an exact table in the formats that consist of text.
#pragma once

#include "exact/table_source.hpp"

namespace linprobe::formats {

std::string table_title(const Problem& problem);

void write_as_bfile(const exact::TableSource& source, bool no_counts,
                    exact::Destination& destination);
void write_as_csv(const exact::TableSource& source, bool no_counts,
                  exact::Destination& destination);
void write_as_json(const exact::TableSource& source, bool no_counts,
                   exact::Destination& destination);
/// Writes a summary of each table. Its rows follow if there are few of them, or if `whole` is set.
void write_as_text(const exact::TableSource& source, bool no_counts, bool whole,
                   exact::Destination& destination);

}  // namespace linprobe::formats
