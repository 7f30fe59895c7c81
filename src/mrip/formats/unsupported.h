// Formats that are known by their signatures and not read. Naming them keeps the general readers
// from making numbers of them.
#pragma once

#include "mrip/formats/input.h"

namespace mrip {

/// Throws InputError. With `as_text`, the campaign has said which lines it wants, so text is let
/// through.
void refuse_if_unsupported(const Input& input, bool as_text);

}  // namespace mrip
