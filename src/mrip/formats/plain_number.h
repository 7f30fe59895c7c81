// Numbers as C prints them, which is how simulators' own formats have them. Unlike
// base/text/number.h this knows no other notation, and is several times as fast. Both give the
// nearest double.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "mrip/base/text/text.h"

namespace mrip {

/// Removes a finite number from the start of `text`, or else leaves it as it is and says no.
inline bool take_plain_number(std::string_view& text, double& value) {
  static constexpr std::array<double, 16> kTens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const char* const end = text.data() + text.size();
  const bool is_negative = text.starts_with('-');
  const char* const first = text.data() + (is_negative || text.starts_with('+') ? 1 : 0);
  const char* at = first;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* const start = at;
    for (; at != end && is_digit(*at); ++at)
      digits = 10 * digits + static_cast<unsigned>(*at - '0');
    return static_cast<std::size_t>(at - start);
  };
  const std::size_t whole = take_digits();
  const std::size_t decimals = at != end && *at == '.' ? (++at, take_digits()) : 0;
  if (whole + decimals == 0) return false;
  if (whole + decimals < kTens.size() && (at == end || (*at != 'e' && *at != 'E'))) {
    value = static_cast<double>(digits) / kTens[decimals];  // both are exact, so it is rounded once
  } else if (const auto result = std::from_chars(first, end, value); result.ec == std::errc{}) {
    at = result.ptr;
  } else {
    return false;
  }
  if (is_negative) value = -value;
  text = {at, static_cast<std::size_t>(end - at)};
  return true;
}

inline std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  return take_plain_number(text, value) && text.empty() ? std::optional(value) : std::nullopt;
}

/// Like split_words, into a list that is used again.
inline void split_into(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  for (const char *at = line.data(), *end = at + line.size(); at != end;) {
    const char* const start = std::find_if_not(at, end, is_space);
    at = std::find_if(start, end, is_space);
    if (at != start) words.emplace_back(start, static_cast<std::size_t>(at - start));
  }
}

}  // namespace mrip
