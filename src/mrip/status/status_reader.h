// Reads a status in any format that mrip writes, also as other programs save it.
#pragma once

#include <cstdint>
#include <string_view>

#include "mrip/base/files/file.h"
#include "mrip/status/status.h"

namespace mrip {

inline constexpr std::uint64_t kMaxStatusFileSize = 1U << 20U;

/// With an empty `format`, the contents decide. The state is checked and made canonical; whether it
/// lies where its origin says is not checked. Throws InputError.
/// A `generator` that is not empty is the one that the status must be of.
Status parse_status(std::string_view bytes, std::string_view format = "",
                    std::string_view generator = "");
Status read_status(const Path& path, std::string_view format = "", std::string_view generator = "");

}  // namespace mrip
