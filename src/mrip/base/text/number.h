// Numbers as programs and people write them: 1.5e3, Fortran's 1.5D+03 and 1.5+103, 1,5 and
// 1.234,5. What could mean two things, such as 1,234, is reported and never guessed.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace mrip {

enum class Decimal {
  kUnknown,
  kPoint,
  kComma,
  kProbablyComma,  ///< neighbours have decimal commas: settles 1,234 but casts doubt on 1.234
};

struct Number {
  enum class Kind { kFinite, kNotFinite, kAmbiguous };

  Kind kind;
  double value;
  std::string_view text;
  /// The decimal sign that this text proves, if any.
  Decimal evidence = Decimal::kUnknown;

  /// Throws InputError unless the number is finite and has one meaning.
  double finite_value() const;
};

/// The length of a spreadsheet's error, such as #DIV/0!, at the start of `text`; else 0.
std::size_t spreadsheet_error_length(std::string_view text);

/// The number at the start of `text`. NaN, Inf, NA, such an error and Fortran's **** are not
/// finite.
std::optional<Number> scan_number(std::string_view text, Decimal decimal = Decimal::kUnknown);
/// The same, if there is nothing else in `text`.
std::optional<Number> parse_number(std::string_view text, Decimal decimal = Decimal::kUnknown);

}  // namespace mrip
