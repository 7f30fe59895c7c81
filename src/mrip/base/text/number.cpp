#include "mrip/base/text/number.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

using namespace std::string_view_literals;

std::size_t digit_run(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Removes a sign, and says if it was a minus.
bool take_sign(std::string_view& text) {
  return !take_prefix(text, "+") && (take_prefix(text, "-") || take_prefix(text, "\u2212"));
}

bool take_not_finite(std::string_view& text) {
  if (text.empty() || is_digit(text.front())) return false;
  if (text.starts_with("***")) {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of('*')));
    return true;
  }
  if (const std::size_t length = spreadsheet_error_length(text); length > 0) {
    text.remove_prefix(length);
    return true;
  }
  const std::string start = to_lower(text.substr(0, 9));
  for (const std::string_view word : {"nan(ind)"sv, "nan"sv, "infinity"sv, "inf"sv, "na"sv}) {
    if (start.starts_with(word) && !is_made_of(start.substr(word.size(), 1), "_-")) {
      text.remove_prefix(word.size());
      return true;
    }
  }
  return false;
}

/// Digits with their points and commas. Marks that can only group thousands become apostrophes.
std::string take_mantissa(std::string_view& text) {
  std::string mantissa;
  while (!text.empty()) {
    std::string_view rest = text;
    const char c = text.front();
    const bool digit_follows = text.size() > 1 && is_digit(text[1]);
    const bool may_end = c == '.' && !mantissa.empty() && digit_run(mantissa) == mantissa.size();
    if (is_digit(c) || ((c == '.' || c == ',') && digit_follows) || may_end) {
      mantissa += c;
      text.remove_prefix(1);
    } else if (!mantissa.empty() &&
               (take_prefix(rest, "'") || take_prefix(rest, "\u2019") ||
                take_prefix(rest, "\u00A0") || take_prefix(rest, "\u202F")) &&
               digit_run(rest) == 3) {
      mantissa += '\'';
      text = rest;
    } else {
      break;
    }
  }
  return mantissa;
}

std::string take_exponent(std::string_view& text, bool has_fraction) {
  std::string_view rest = text;
  const bool lettered = !rest.empty() && "eEdDqQ"sv.find(rest.front()) != std::string_view::npos;
  if (lettered) rest.remove_prefix(1);
  const std::size_t before_sign = rest.size();
  const bool negative = take_sign(rest);
  const std::size_t digits = digit_run(rest);
  // Fortran drops the letter to make room for a third digit.
  const bool bare = has_fraction && rest.size() < before_sign && digits == 3;
  if (digits == 0 || !(lettered || bare)) return {};
  text = rest.substr(digits);
  return (negative ? "e-" : "e") + std::string(rest.substr(0, digits));
}

/// The mantissa in C's notation, if it makes sense with `sign` as its decimal sign.
std::optional<std::string> reading_with(char sign, std::string_view mantissa, bool may_group) {
  const std::size_t at = std::min(mantissa.find(sign), mantissa.size());
  std::string_view whole = mantissa.substr(0, at);
  const std::string_view fraction = mantissa.substr(std::min(at + 1, mantissa.size()));
  if (digit_run(fraction) != fraction.size() || (sign == ',' && whole.empty())) return std::nullopt;
  std::string plain(whole.substr(0, digit_run(whole)));
  whole.remove_prefix(plain.size());
  if (!whole.empty() && (!may_group || plain.empty() || plain.size() > 3 || plain.front() == '0')) {
    return std::nullopt;
  }
  for (; !whole.empty(); whole.remove_prefix(4)) {
    if (digit_run(whole.substr(1)) != 3) return std::nullopt;
    plain += whole.substr(1, 3);
  }
  return plain.append(".").append(fraction);
}

double to_double(const std::string& mantissa, const std::string& exponent) {
  const std::string text = mantissa + exponent;
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{})
    return value;
  const bool tiny = exponent.starts_with("e-") || (exponent.empty() && text.starts_with("0."));
  return tiny ? 0 : HUGE_VAL;
}

}  // namespace

std::size_t spreadsheet_error_length(std::string_view text) {
  for (const std::string_view error :
       {"#N/A"sv, "#DIV/0!"sv, "#VALUE!"sv, "#REF!"sv, "#NAME?"sv, "#NUM!"sv, "#NULL!"sv}) {
    if (text.starts_with(error)) return error.size();
  }
  return 0;
}

double Number::finite_value() const {
  if (kind == Kind::kNotFinite) throw InputError("{} is not a finite number", quote(text));
  if (kind == Kind::kAmbiguous) {
    throw InputError(
        R"({} is ambiguous; say which sign is decimal with decimal = "comma" or "point")",
        quote(text));
  }
  return value;
}

std::optional<Number> scan_number(std::string_view text, Decimal decimal) {
  std::string_view rest = text;
  const bool negative = take_sign(rest);
  const auto taken = [&] { return text.substr(0, text.size() - rest.size()); };
  if (take_not_finite(rest)) return Number{Number::Kind::kNotFinite, std::nan(""), taken()};

  const std::string mantissa = take_mantissa(rest);
  if (mantissa.empty()) return std::nullopt;
  const std::string exponent =
      take_exponent(rest, mantissa.find_first_of(".,") != std::string::npos);
  const auto as_point = reading_with('.', mantissa, exponent.empty());
  const auto as_comma = reading_with(',', mantissa, exponent.empty());
  if (!as_point && !as_comma) return std::nullopt;

  Number number{Number::Kind::kFinite, 0, taken()};
  bool use_comma = !as_point;
  bool doubtful = use_comma && decimal == Decimal::kPoint;
  if (!as_point || !as_comma) {
    number.evidence = use_comma ? Decimal::kComma : Decimal::kPoint;
  } else if (as_point != as_comma) {
    const bool has_comma = mantissa.find(',') != std::string::npos;
    use_comma = decimal == Decimal::kComma || decimal == Decimal::kProbablyComma;
    doubtful = decimal == (has_comma ? Decimal::kUnknown : Decimal::kProbablyComma);
  }
  number.value = (negative ? -1 : 1) * to_double(use_comma ? *as_comma : *as_point, exponent);
  if (std::isinf(number.value)) number.kind = Number::Kind::kNotFinite;
  if (doubtful) number.kind = Number::Kind::kAmbiguous;
  return number;
}

std::optional<Number> parse_number(std::string_view text, Decimal decimal) {
  text = trim(text);
  const auto number = scan_number(text, decimal);
  return number && number->text.size() == text.size() ? number : std::nullopt;
}

}  // namespace mrip
