// Users' text stays text: one function for each language that mrip writes it into.
#pragma once

#include <string>
#include <string_view>

#include "mrip/base/text/text.h"

namespace mrip {

/// One word for a POSIX shell.
std::string shell_word(std::string_view text);
std::string shell_command(const Strings& arguments);

/// Content or a double-quoted attribute of XML or HTML.
std::string xml_text(std::string_view text);

/// A CSV cell. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

}  // namespace mrip
