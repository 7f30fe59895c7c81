// A table of any text, in a log or a file of its own. Each column is a result. If a column holds
// labels that differ, each row has results of its own: "label", or "label.column".
//
// Its first rows are gathered, to see which columns hold numbers and which sign is decimal. The
// rest are read as they come.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/findings.h"

namespace mrip {

/// Without the empty ones at the end.
Strings cells_of(std::string_view line, char delimiter);
/// It may have a unit after it.
bool has_number(const std::string& cell);

class LooseTable {
 public:
  /// With `has_row_names`, each row starts with a cell that the header lacks, as R prints them.
  LooseTable(Findings& findings, Strings header, char delimiter, bool has_row_names = false);

  char delimiter() const { return table_.delimiter; }
  std::size_t width() const { return table_.header.size(); }
  /// Whether these cells have numbers just where the first row does.
  bool fits(const Strings& cells) const;

  /// Of `width()` cells.
  void add(Strings cells);
  /// The quick way, once the columns are known: says whether the line is a row of plain numbers,
  /// which `add_numbers` then adds.
  bool split_plain(std::string_view line);
  void add_numbers();

  /// Reads the rows that were gathered. More may follow.
  void flush();
  /// The rows from now on may or may not belong with the earlier ones.
  void begin_again();

 private:
  void settle_columns();
  std::vector<Heading> headings() const;
  void add_cell(const Strings& cells, std::size_t column);

  Findings& findings_;
  Table table_;
  bool has_row_names_;
  bool is_settled_ = false;
  bool is_plain_ = false;
  std::vector<bool> first_row_numbers_;
  std::vector<bool> is_numeric_;
  std::vector<Decimal> decimals_;
  std::optional<std::size_t> label_column_;
  /// The one column whose results are named by the label alone.
  std::optional<std::size_t> value_column_;
  std::vector<Findings::Slot*> slots_;
  std::vector<double> numbers_;
};

}  // namespace mrip
