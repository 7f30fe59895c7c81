// Named numbers among other text: `name value`, `name = value` and `name: value`.
#pragma once

#include <string_view>

#include "mrip/collect/text/occurrences.h"

namespace mrip {

/// Says whether the line gives a value. Any other line is just log text.
bool read_log_line(std::string_view line, Occurrences& found);

/// Whether a line that gives no value has a real number, or one after `=`, that a user might miss.
bool seems_to_have_a_value(std::string_view line);

/// An output that is one number and nothing else gives the result "value".
void read_lone_number(std::string_view text, Occurrences& found);

}  // namespace mrip
