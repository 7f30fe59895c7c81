#include "mrip/formats/cells.h"

#include <algorithm>

namespace mrip {
namespace {

Cells cells_of_text(const Input& input, const ReadOptions& options) {
  const std::string text = input.text();
  if (text.find('\0') != std::string::npos)
    throw InputError(
        R"(it is not text; merge an array as "sum" or "mean", and anything else by "command")");
  const auto is_blank = [](std::string_view line) {
    return trim(line).empty() || is_comment_line(line);
  };
  Cells cells{.decimal = options.decimal};
  if (std::ranges::all_of(split(text, '\n'), is_blank)) return cells;
  cells.table = parse_table(text, 1, options.decimal);
  auto& rows = cells.table.rows;
  if (options.table.number > 0)
    throw InputError("table = {} counts from 0, and it has 1 table", options.table.number);
  if (!rows.empty() && rows.size() <= options.skip)
    throw InputError("skip = {} leaves nothing of its {}", options.skip,
                     counted(rows.size(), "row"));
  rows.erase(rows.begin(),
             rows.begin() + static_cast<std::ptrdiff_t>(std::min(options.skip, rows.size())));
  return cells;
}

/// Blocks that are alike follow each other.
void add_document(const Document& document, Cells& cells) {
  for (const Block& block : document.blocks) {
    Strings names;
    std::vector<Role> roles;
    std::vector<const DataColumn*> columns;
    for (const DataColumn& column : block.columns) {
      if (column.is_helper) continue;
      names.push_back(column.name);
      roles.push_back(column.role);
      columns.push_back(&column);
    }
    if (std::ranges::none_of(roles, is_quantity)) continue;
    if (!cells.roles.empty() && names != cells.table.header)
      throw InputError(
          R"(it is not one table; leave out 'keys' and 'values', or merge it as "pool")");
    cells.table.header = names;
    cells.roles = roles;
    for (std::size_t row = 0; row < block.rows(); ++row) {
      Strings& own =
          cells.table.rows.emplace_back(Table::Row{cells.table.rows.size() + 1, {}}).cells;
      for (const DataColumn* column : columns) own.push_back(number_text(column->numbers[row]));
    }
  }
  cells.meaning = document.meaning;
}

}  // namespace

Cells read_cells(const Format& format, const Input& input, const ReadOptions& options) {
  if (format.is_general) return cells_of_text(input, options);
  Cells cells{.decimal = Decimal::kPoint};
  cells.table.delimiter = is_among(input.extension(), {".csv", ".xml"}) ? ',' : ' ';
  if (format.document != nullptr) {
    add_document(format.document(input, options), cells);
    if (&format != &geant4_histogram_format) cells.header = Cells::Header::kComment;
    return cells;
  }
  if (format.scan == nullptr)
    throw InputError(R"(it is {}; merge it as "sum" or "mean")", format.title);
  Findings findings(options, Findings::Keep::kRows);
  format.scan(input, findings);
  FoundTable found = findings.chosen_table();
  for (const Heading& heading : found.headings) {
    cells.table.header.push_back(heading.name);
    cells.roles.push_back(heading.role);
  }
  cells.table.rows = std::move(found.rows);
  if (&format == &xvg_format) cells.header = Cells::Header::kLegends;
  return cells;
}

}  // namespace mrip
