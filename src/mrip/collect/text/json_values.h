// The numbers of a JSON object. Nested ones are named "outer.inner" and "list[0]".
#pragma once

#include <string_view>

#include "mrip/collect/text/occurrences.h"

namespace mrip {

/// Throws InputError unless `text` is a JSON object.
void read_json(std::string_view text, Occurrences& found);

/// If `text` starts with what is meant to be an object, reads it and removes its lines.
bool take_json(std::string_view& text, Occurrences& found);

}  // namespace mrip
