#include "mrip/collect/text/table_values.h"

#include <algorithm>
#include <set>

#include "mrip/base/error.h"
#include "mrip/base/table.h"
#include "mrip/collect/text/log_lines.h"
#include "mrip/collect/text/units.h"

namespace mrip {
namespace {

/// The number in a cell, which may have a unit after it.
std::optional<Number> number_in(std::string_view cell, Decimal decimal = Decimal::kUnknown) {
  const auto number = scan_number(cell, decimal);
  return number && (number->text == cell || is_unit(trim(cell.substr(number->text.size()))))
             ? number
             : std::nullopt;
}

bool has_number(const std::string& cell) { return number_in(cell).has_value(); }

bool has_numbers(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.rows,
                             [&](const Table::Row& row) { return has_number(row.cells[column]); });
}

bool has_labels(const Table& table) {
  if (table.header.size() < 2 || has_numbers(table, 0)) return false;
  // One row of "material,dose" is not labelled, but one row of "name,value" is.
  if (table.rows.size() == 1)
    return table.header.size() == 2 && to_lower(table.header[1]) == "value";
  std::set<std::string_view> labels;
  return std::ranges::all_of(
      table.rows, [&](const Table::Row& row) { return labels.insert(row.cells[0]).second; });
}

void add_table(const Table& table, Occurrences& found) {
  const bool labelled = has_labels(table);
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    if (table.header[column].empty() || !has_numbers(table, column)) continue;
    const Decimal decimal = table.decimal_of(column, found.decimal);
    for (const Table::Row& row : table.rows) {
      std::string name = table.header[column];
      if (labelled)
        name = table.header.size() == 2 ? row.cells[0] : formatted("{}.{}", row.cells[0], name);
      const std::string_view cell = row.cells[column];
      found.line = row.line;
      if (const auto number = number_in(cell, decimal)) {
        found.add(name, *number, trim(cell.substr(number->text.size())), true);
      } else {
        found.add_fault(name, cell.empty() ? "the cell is empty"
                                           : formatted("{} is not a number", quote(cell)));
      }
    }
  }
}

Strings cells_of(std::string_view line, char delimiter) {
  Strings cells = take_cells(line, delimiter);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool gives_value(std::string_view line, const Occurrences& found) {
  const Strings all_names;
  Occurrences trial{found.decimal, all_names};
  return read_log_line(line, trial);
}

/// Whether these two lines are a header and a row, rather than log text that happens to have
/// commas.
bool starts_table(std::string_view header_line, std::string_view row_line, char delimiter) {
  const Strings header = cells_of(header_line, delimiter);
  const Strings row = cells_of(row_line, delimiter);
  if (header.empty() || header.size() != row.size() || std::ranges::any_of(header, has_number))
    return false;
  if (delimiter == '\n') return is_made_of(header[0], "_") && has_number(row[0]);
  if (header.size() == 1) return false;
  return delimiter == ' ' ? std::ranges::all_of(row, has_number)
                          : std::ranges::any_of(row, has_number);
}

}  // namespace

void read_table(std::string_view text, Occurrences& found) {
  const Table table = parse_table(text);
  if (table.header.empty()) throw InputError("the table has no header to name its columns");
  add_table(table, found);
}

bool take_table(std::string_view& text, Occurrences& found) {
  std::string_view rest = text;
  const std::string_view header = take_line(rest);
  std::string_view after_row = rest;
  const std::string_view row = take_line(after_row);
  if (header.starts_with('#') || trim(row).empty() || row.size() > 100 * kMaxTableColumns)
    return false;
  const std::string delimiters = std::string(kTableDelimiters) + '\n';
  const auto delimiter =
      std::ranges::find_if(delimiters, [&](char c) { return starts_table(header, row, c); });
  if (delimiter == delimiters.end() || gives_value(row, found)) return false;

  Table table{cells_of(header, *delimiter), {}};
  for (std::size_t line = found.line + 1; !rest.empty(); ++line) {
    std::string_view next = rest;
    const std::string_view current = trim(take_line(next));
    Strings cells = cells_of(current, *delimiter);
    if (!cells.empty() && !is_comment_line(current)) {
      if (std::ranges::none_of(cells, has_number) || gives_value(current, found)) break;
      if (cells.size() != table.header.size()) {
        if (!has_number(cells[0])) break;  // more log text
        throw InputError("line {} has {}, but the table has {}", line,
                         counted(cells.size(), "cell"), counted(table.header.size(), "column"));
      }
      table.rows.push_back({line, std::move(cells)});
    }
    rest = next;
  }
  add_table(table, found);
  text = rest;
  return true;
}

}  // namespace mrip
