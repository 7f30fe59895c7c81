// Durations and sizes, as people and schedulers write them. Both throw InputError.
#pragma once

#include <cstdint>
#include <string_view>

namespace mrip {

/// Seconds, from "90", "90s", "1.5 h", "1h30m", "2 days", "12:00:00" or "1-12:00:00".
double parse_duration(std::string_view text);

/// Bytes, from "512M", "2GB" or "1.5 GiB". As for schedulers, a step is always 1024.
std::uint64_t parse_size(std::string_view text);

}  // namespace mrip
