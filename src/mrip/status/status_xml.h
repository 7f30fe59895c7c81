// Reads the XML of schemas/status.xsd. It checks the shape only; status_reader.h checks the sense.
#pragma once

#include <string_view>

#include "mrip/status/status.h"

namespace mrip {

Status read_status_xml(std::string_view text);

}  // namespace mrip
