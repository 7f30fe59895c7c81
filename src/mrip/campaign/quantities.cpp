#include "mrip/campaign/quantities.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "mrip/base/error.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

/// Removes a number that is not negative, and the letters after it.
std::optional<std::pair<double, std::string>> take_quantity(std::string_view& text) {
  const auto number = scan_number(text);
  if (!number || number->kind != Number::Kind::kFinite || number->value < 0) return std::nullopt;
  std::string_view digits = number->text;
  double value = number->value;
  // In "1d12h" the d is no exponent of Fortran's.
  if (const auto days = digits.find_first_of("dD"); days != std::string_view::npos) {
    digits = digits.substr(0, days);
    value = scan_number(digits).value().value;
  }
  text = trim(text.substr(digits.size()));
  const std::string_view unit(text.begin(), std::ranges::find_if_not(text, is_letter));
  text = trim(text.substr(unit.size()));
  return std::pair(value, to_lower(unit));
}

std::optional<double> parse_clock(std::string_view text) {
  const auto dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  const auto days = has_days ? parse_unsigned(text.substr(0, dash)) : 0;
  const auto fields = split(text.substr(has_days ? dash + 1 : 0), ':');
  // Two fields are minutes and seconds to a scheduler, but hours and minutes to most people.
  if (!days || fields.size() != 3) return std::nullopt;
  double seconds = 0;
  for (const std::string_view field : fields) {
    const auto value = parse_unsigned(field);
    if (!value) return std::nullopt;
    seconds = 60 * seconds + static_cast<double>(*value);
  }
  return seconds + 86400 * static_cast<double>(*days);
}

std::optional<double> parse_with_units(std::string_view text) {
  static const std::map<std::string, double> units{
      {"ms", 1e-3},   {"s", 1},    {"sec", 1},   {"second", 1},  {"m", 60},    {"min", 60},
      {"minute", 60}, {"h", 3600}, {"hr", 3600}, {"hour", 3600}, {"d", 86400}, {"day", 86400}};
  double seconds = 0;
  for (bool first = true; !text.empty(); first = false) {
    auto quantity = take_quantity(text);
    if (!quantity) return std::nullopt;
    auto& [value, unit] = *quantity;
    if (unit.empty() && first && text.empty()) return value;
    if (unit.size() > 2 && unit.ends_with('s')) unit.pop_back();
    if (!units.contains(unit)) return std::nullopt;
    seconds += value * units.at(unit);
  }
  return seconds;
}

}  // namespace

double parse_duration(std::string_view text) {
  constexpr double kYear = 366 * 86400;
  text = trim(text);
  const auto seconds =
      text.find(':') != std::string_view::npos ? parse_clock(text) : parse_with_units(text);
  if (!seconds || *seconds <= 0 || *seconds > kYear) {
    throw InputError(
        R"({} is not a duration above zero and up to a year; write "90s", "1h30m" or "12:00:00")",
        quote(text));
  }
  return *seconds;
}

std::uint64_t parse_size(std::string_view text) {
  std::string_view rest = trim(text);
  const auto [value, unit] = take_quantity(rest).value_or(std::pair(0.0, ""));
  const auto step = std::string_view("bkmgt").find(unit.empty() ? '?' : unit.front());
  const std::string suffix = unit.empty() ? "" : unit.substr(1);
  const bool known =
      step != std::string_view::npos && (suffix.empty() || suffix == "b" || suffix == "ib");
  const double bytes = known ? std::ceil(std::ldexp(value, 10 * static_cast<int>(step))) : 0;
  if (!rest.empty() || bytes < 1 || bytes > 0x1p50) {
    throw InputError(R"({} is not a size; write it with a unit, like "500MB" or "2GB")",
                     quote(text));
  }
  return static_cast<std::uint64_t>(bytes);
}

}  // namespace mrip
