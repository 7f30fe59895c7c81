// Text formatting. Only format.cpp compiles fmt itself (header-only, as the static worker needs),
// so that every other file pays for <fmt/core.h> alone.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

/// Anything with a `string()` member, such as a path or a checksum, can be formatted.
template <class T>
requires requires(const T& value) { std::string(value.string()); }
struct fmt::formatter<T> {  // NOLINT(cert-dcl58-cpp)
  constexpr auto parse(format_parse_context& context) { return context.begin(); }
  auto format(const T& value, format_context& context) const {
    return std::ranges::copy(std::string(value.string()), context.out()).out;
  }
};

namespace mrip {

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments);

template <class... Args>
std::string formatted(fmt::format_string<const Args&...> pattern, const Args&... arguments) {
  return format_arguments(pattern, fmt::make_format_args(arguments...));
}

/// "1 job", "2 jobs", "3 statuses".
std::string counted(std::uint64_t count, std::string_view noun);

/// "45 s", "12 min", "3.5 h", "2.1 days".
std::string format_duration(double seconds);

/// "512 bytes", "1.5 MiB".
std::string format_size(std::uint64_t bytes);

}  // namespace mrip
