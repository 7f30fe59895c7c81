// The grammar of one line of a log: `name value`, `name = value` and `name: value`.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "mrip/formats/options.h"

namespace mrip {

/// The views are into the line.
struct NamedValue {
  std::string_view name;
  /// None where a name is given something else, which is then in `unit`.
  std::optional<Number> number;
  std::string_view unit;
};

using NamedValues = std::vector<NamedValue>;

/// Replaces `values`, and says whether the line gives any result. Any other line is just log text.
bool read_log_line(std::string_view line, const ReadOptions& options, NamedValues& values);
/// Whether a line that gives no value has a real number, or one after `=`, that a user might miss.
bool seems_to_have_a_value(std::string_view line);
/// Whether it has several numbers, and nothing else.
bool is_row_of_numbers(std::string_view line);
bool is_blank_or_comment(std::string_view line);
/// The number and unit of a line that has nothing else.
std::optional<NamedValue> read_lone_number(std::string_view line, Decimal decimal);

}  // namespace mrip
