// Writes a status in the form that a simulator loads (docs/status-formats.md). The static worker
// does this for every replication, so nothing here may need tinyxml2 or the engines.
#pragma once

#include <string>
#include <string_view>

#include "mrip/base/text/text.h"
#include "mrip/status/status.h"

namespace mrip {

inline constexpr unsigned kStatusFormatVersion = 1;

struct StatusWriter {
  std::string_view format;
  Strings generators;  ///< none for any
  std::string_view extension;
  std::string (*write)(const Status&);
};

Strings status_format_names();

/// Throws InputError, with the formats that do exist, if the pair does not.
const StatusWriter& find_status_writer(std::string_view generator, std::string_view format);

}  // namespace mrip
