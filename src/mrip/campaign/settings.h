// The options of a back end or a merger. They travel through plan.json as text, and were checked
// against setting_rules.cpp when the campaign was read, so the code that uses one just asks for it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "mrip/base/text.h"

namespace mrip {

struct Settings {
  std::map<std::string, Strings, std::less<>> values;

  bool has(std::string_view key) const { return values.contains(key); }
  Strings list(std::string_view key) const;
  std::string text(std::string_view key, std::string_view fallback = "") const;
  /// A count, or a size in bytes.
  std::uint64_t count(std::string_view key, std::uint64_t fallback) const;
  /// A number, or a duration in seconds.
  double real(std::string_view key, double fallback) const;
};

}  // namespace mrip
