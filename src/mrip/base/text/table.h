// Tables as programs and spreadsheets save them: cells between commas, semicolons, tabs, bars or
// spaces, with quotes, comments, empty rows, ruled lines, and titles above the header.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"

namespace mrip {

inline constexpr std::size_t kMaxTableColumns = 10'000;
/// In order of preference: a comma may also be a decimal sign, and a space part of a name.
inline constexpr std::string_view kTableDelimiters = "\t;|, ";

struct Table {
  struct Row {
    std::size_t line;
    Strings cells;
  };

  /// Empty if the table starts with its data. Only the first name can be empty.
  Strings header;
  /// All as wide as the header, or as each other.
  std::vector<Row> rows;
  /// A line feed for a single column.
  char delimiter = ',';

  std::size_t width() const { return rows.empty() ? header.size() : rows.front().cells.size(); }
  /// `declared` if that is known; else what the column's cells prove, or else the whole table's.
  Decimal decimal_of(std::size_t column, Decimal declared = Decimal::kUnknown) const;
};

/// Throws InputError, with the line, for a row of the wrong width. `first_line` numbers the lines.
/// `decimal` settles whether rows like 1,5 have one cell or two.
Table parse_table(std::string_view text, std::size_t first_line = 1,
                  Decimal decimal = Decimal::kUnknown);

/// A line that starts with #, unless that is a spreadsheet's error: such a row must not vanish.
bool is_comment_line(std::string_view line);

/// Such as ------ or |---|---|. A few dashes are none, as they may stand for a missing value.
bool is_ruled_line(std::string_view line);

/// The trimmed cells of the first row of `text`, which is removed. A space stands for any run of
/// spaces.
Strings take_cells(std::string_view& text, char delimiter);

}  // namespace mrip
