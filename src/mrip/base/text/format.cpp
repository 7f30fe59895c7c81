#define FMT_HEADER_ONLY
#include "mrip/base/text/format.h"

#include <fmt/format.h>

#include <array>

namespace mrip {

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments) {
  return fmt::vformat(pattern, arguments);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  if (count == 1) return formatted("1 {}", noun);
  return formatted("{} {}{}", count, noun,
                   noun.ends_with('s') || noun.ends_with("ch") ? "es" : "s");
}

std::string format_duration(double seconds) {
  if (seconds < 10) return formatted("{:.2g} s", seconds);
  if (seconds < 100) return formatted("{:.0f} s", seconds);
  if (seconds < 100 * 60) return formatted("{:.0f} min", seconds / 60);
  if (seconds < 48 * 3600) return formatted("{:.1f} h", seconds / 3600);
  return formatted("{:.1f} days", seconds / 86400);
}

std::string format_size(std::uint64_t bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  constexpr std::array kUnits{"KiB", "MiB", "GiB", "TiB"};
  double size = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; size >= 1024 && unit + 1 < kUnits.size(); ++unit) size /= 1024;
  return formatted("{:.4g} {}", size, kUnits[unit]);
}

}  // namespace mrip
