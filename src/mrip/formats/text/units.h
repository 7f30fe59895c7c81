#pragma once

#include <string_view>

namespace mrip {

/// Tells the "MeV" of "energy 1.5 MeV" from the "events" of "Processed 1000 events": true for SI
/// and other common units with their prefixes, for products and quotients, and for anything in
/// brackets.
bool is_unit(std::string_view word);

}  // namespace mrip
