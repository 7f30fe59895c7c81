#include "mrip/formats/text/loose_table.h"

#include <algorithm>
#include <set>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"
#include "mrip/formats/plain_number.h"
#include "mrip/formats/text/units.h"

namespace mrip {
namespace {

constexpr std::size_t kRowsToGather = 2000;

/// The number in a cell, which may have a unit after it.
std::optional<Number> number_in(std::string_view cell, Decimal decimal = Decimal::kUnknown) {
  const auto number = scan_number(cell, decimal);
  return number && (number->text == cell || is_unit(trim(cell.substr(number->text.size()))))
             ? number
             : std::nullopt;
}

bool differ_in(const Table& table, std::size_t column) {
  std::set<std::string_view> labels;
  return std::ranges::all_of(
      table.rows, [&](const Table::Row& row) { return labels.insert(row.cells[column]).second; });
}

/// The shape is found in the file's first megabytes, and whatever follows is read line by line.
void scan_table(const Input& input, Findings& findings) {
  constexpr std::size_t kGathered = 1U << 20U;
  std::string start;
  std::size_t lines = 0;
  bool in_quotes = false;
  std::optional<LooseTable> table;
  const auto begin = [&] {
    Table first = parse_table(repair_utf8(start), 1, findings.options().decimal);
    if (first.header.empty())
      throw InputError(
          R"(the table has no header to name its columns; merge it as "table", "histogram" or "concat")");
    table.emplace(findings, first.header, first.delimiter);
    for (Table::Row& row : first.rows) {
      findings.line = row.line;
      table->add(std::move(row.cells));
    }
    start.clear();
  };
  input.for_each_line([&](std::string_view line) {
    findings.line = ++lines;
    if (table && !in_quotes && table->split_plain(line)) return table->add_numbers();
    start.append(line) += '\n';
    in_quotes =
        in_quotes != (std::ranges::count(line, '"') % 2 == 1) && start.size() < kMaxLineSize;
    if (!table && !in_quotes && start.size() > kGathered) begin();
    if (!table || in_quotes || start.empty()) return;
    Strings cells = is_comment_line(start) || is_ruled_line(start)
                        ? Strings()
                        : cells_of(repair_utf8(start), table->delimiter());
    start.clear();
    if (cells.empty()) return;
    if (cells.size() > table->width())
      throw InputError("line {} has {}, but the table has {}", lines, counted(cells.size(), "cell"),
                       counted(table->width(), "column"));
    cells.resize(table->width());
    table->add(std::move(cells));
  });
  if (!table) begin();
  if (!start.empty()) throw InputError("a quote is not closed by line {}", lines);
  table->flush();
}

}  // namespace

bool has_number(const std::string& cell) { return number_in(cell).has_value(); }

Strings cells_of(std::string_view line, char delimiter) {
  Strings cells = take_cells(line, delimiter);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

LooseTable::LooseTable(Findings& findings, Strings header, char delimiter, bool has_row_names)
    : findings_(findings), table_{std::move(header), {}, delimiter}, has_row_names_(has_row_names) {
  if (has_row_names) table_.header.emplace(table_.header.begin());
}

bool LooseTable::fits(const Strings& cells) const {
  return std::ranges::equal(cells, first_row_numbers_, [](const std::string& cell, bool is_number) {
    return has_number(cell) == is_number;
  });
}

void LooseTable::add(Strings cells) {
  if (first_row_numbers_.empty())
    std::ranges::transform(cells, std::back_inserter(first_row_numbers_), has_number);
  if (!is_settled_) {
    table_.rows.push_back({findings_.line, std::move(cells)});
    if (table_.rows.size() == kRowsToGather) flush();
    return;
  }
  if (!findings_.begin_row()) return;
  for (std::size_t column = 0; column < width(); ++column) add_cell(cells, column);
}

bool LooseTable::split_plain(std::string_view line) {
  if (!is_plain_) return false;
  const char delimiter = table_.delimiter;
  const auto skip_blanks = [&] {
    const std::size_t size = line.size();
    while (!line.empty() && (line.front() == ' ' || (line.front() == '\t' && delimiter == ' ')))
      line.remove_prefix(1);
    return line.size() < size;
  };
  skip_blanks();
  for (double& number : numbers_) {
    if (!take_plain_number(line, number)) return false;
    const bool is_apart = skip_blanks();
    if (&number == &numbers_.back()) break;
    if (delimiter == ' ' ? !is_apart : !line.starts_with(delimiter)) return false;
    line.remove_prefix(delimiter == ' ' ? 0 : 1);
    skip_blanks();
  }
  return line.empty();
}

void LooseTable::add_numbers() {
  if (!findings_.begin_row()) return;
  for (std::size_t i = 0; i < numbers_.size(); ++i) findings_.add(slots_[i], numbers_[i], "", true);
}

void LooseTable::settle_columns() {
  for (std::size_t column = 0; column < width(); ++column) {
    is_numeric_.push_back(std::ranges::any_of(
        table_.rows, [&](const Table::Row& row) { return has_number(row.cells[column]); }));
    decimals_.push_back(table_.decimal_of(column, findings_.options().decimal));
  }
  // One row of "material,dose" is not labelled, but one row of "name,value" is, wherever these
  // stand.
  const bool ends_with_value =
      width() >= 2 && to_lower(table_.header.back()) == "value" && !is_numeric_[width() - 2];
  if (ends_with_value && differ_in(table_, width() - 2) && (width() == 2 || is_numeric_[0])) {
    label_column_ = width() - 2;
    value_column_ = width() - 1;
  } else if (width() >= 2 && !is_numeric_[0] && (table_.rows.size() > 1 || has_row_names_) &&
             differ_in(table_, 0)) {
    label_column_ = 0;
    if (width() == 2) value_column_ = 1;
  }
  const auto has_commas = [](Decimal decimal) {
    return decimal == Decimal::kComma || decimal == Decimal::kProbablyComma;
  };
  is_plain_ =
      std::ranges::count(is_numeric_, false) == 0 && std::ranges::none_of(decimals_, has_commas);
  numbers_.resize(width());
  for (std::size_t column = 0; column < width(); ++column) {
    const bool is_by_label = label_column_ && (label_column_ == 0 || value_column_ == column);
    slots_.push_back(is_numeric_[column] && !is_by_label && !table_.header[column].empty()
                         ? findings_.slot(table_.header[column])
                         : nullptr);
  }
}

std::vector<Heading> LooseTable::headings() const {
  std::vector<Heading> all;
  for (std::size_t i = 0; i < width() && findings_.keep() != Findings::Keep::kResults; ++i)
    all.push_back({table_.header[i], label_column_ == i || table_.header[i].empty()
                                         ? Role::kKey
                                         : (is_numeric_[i] ? Role::kValue : Role::kText)});
  return all;
}

void LooseTable::add_cell(const Strings& cells, std::size_t column) {
  if (!is_numeric_[column] || table_.header[column].empty()) return;
  Findings::Slot* slot = slots_[column];
  if (value_column_ == column) {
    slot = findings_.slot(cells[*label_column_]);
  } else if (label_column_ == 0) {
    slot = findings_.slot(formatted("{}.{}", cells[0], table_.header[column]));
  }
  const std::string_view cell = cells[column];
  if (const auto number = number_in(cell, decimals_[column]))
    return findings_.add(slot, *number, trim(cell.substr(number->text.size())), true);
  if (slot != nullptr)
    findings_.add(slot, 0, slot->last.unit, true);  // so that the fault belongs to this table
  findings_.add_fault(
      slot, cell.empty() ? "the cell is empty" : formatted("{} is not a number", quote(cell)));
}

void LooseTable::flush() {
  if (std::exchange(is_settled_, true)) return;
  settle_columns();
  findings_.begin_table(headings());
  std::erase_if(table_.rows, [&](const Table::Row& /*row*/) { return !findings_.begin_row(); });
  const std::size_t line = findings_.line;
  for (std::size_t column = 0; column < width(); ++column) {
    for (const Table::Row& row : table_.rows) {
      findings_.line = row.line;
      add_cell(row.cells, column);
    }
  }
  findings_.line = line;
  table_.rows = {};
}

void LooseTable::begin_again() {
  flush();
  findings_.begin_table(headings());
}

const Format table_format{.name = "table",
                          .title = "a table",
                          .recognises =
                              [](const Input& input) {
                                return is_among(input.extension(), {".csv", ".tsv"});
                              },
                          .scan = scan_table,
                          .is_general = true};

}  // namespace mrip
