// The numbers of a table with a header. Each column is a result. If the first column holds labels
// that differ, each row has results of its own: "label", or "label.column".
#pragma once

#include <string_view>

#include "mrip/collect/text/occurrences.h"

namespace mrip {

/// Throws InputError unless `text` is a table with a header.
void read_table(std::string_view text, Occurrences& found);

/// If `text` starts with a header and a row of numbers, reads that table and removes its lines.
bool take_table(std::string_view& text, Occurrences& found);

}  // namespace mrip
