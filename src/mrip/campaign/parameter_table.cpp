#include "mrip/campaign/parameter_table.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/table.h"
#include "mrip/campaign/entry.h"

namespace mrip {
namespace {

/// 007, 2d3 and a 20-digit number are labels, which reading as numbers would change.
bool is_code(const std::string& cell) {
  if (std::ranges::all_of(cell, is_digit))
    return cell.size() > 18 || (cell.size() > 1 && cell.front() == '0');
  return is_made_of(cell, "") && cell.find_first_of("dDqQ") != std::string::npos;
}

Value read_cell(const std::string& cell, Decimal decimal, bool among_numbers) {
  if (cell.empty()) throw InputError("the cell is empty");
  if (cell.find('\0') != std::string::npos) throw InputError("the cell has a NUL character");
  require_utf8(cell);
  if (to_lower(cell) == "true" || to_lower(cell) == "false") return {to_lower(cell)};
  const auto number = parse_number(cell, decimal);
  // A simulator would take "about 0.5" or "4-" for some number. A plain word such as "auto" is
  // meant.
  const bool is_word = is_made_of(cell, "_") && is_letter(cell.front()) && to_lower(cell) != "na" &&
                       to_lower(cell) != "nan";
  if (!number || number->kind == Number::Kind::kNotFinite) {
    if ((among_numbers && !is_word) || spreadsheet_error_length(cell) > 0)
      throw InputError("{} is not a number", quote(cell));
    return {cell, true};
  }
  if (number->kind == Number::Kind::kAmbiguous) {
    throw InputError("{} is ambiguous; write it with a decimal point and no thousands separator",
                     quote(cell));
  }
  if (is_code(cell)) return {cell, true};
  if (std::ranges::all_of(cell, is_digit)) return {cell};
  const bool is_count =
      number->value == std::trunc(number->value) && std::abs(number->value) < 1e15;
  if (is_count && cell.find_first_of(".,") == std::string::npos)
    return {formatted("{:.0f}", number->value + 0.0)};

  const char decimal_sign =
      number->evidence == Decimal::kComma || decimal == Decimal::kProbablyComma ? ',' : '.';
  if (cell.find_first_of(std::string("eEdDqQ") + decimal_sign) != std::string::npos ||
      number->value != std::trunc(number->value)) {
    return real_value(number->value);
  }
  std::string integer = number->value < 0 ? "-" : "";
  std::ranges::copy_if(cell, std::back_inserter(integer), is_digit);
  const bool is_plain = integer.size() <= 18 && integer.find('0') != integer.find_first_not_of('-');
  return is_plain ? Value{integer} : real_value(number->value);
}

Design design_of(const Table& table) {
  if (table.header.empty()) throw InputError("the first row must name the parameters");
  if (table.rows.empty()) throw InputError("there is no row below the header");
  if (table.rows.size() > kMaxPoints)
    throw InputError("there are more than {} rows, the limit", kMaxPoints);
  Design design{{}, std::vector<std::vector<Value>>(table.rows.size())};
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    if (table.header[column].empty()) continue;  // the row names of R and pandas
    design.names.push_back(table.header[column]);
    const Decimal decimal = table.decimal_of(column);
    const bool has_numbers = std::ranges::any_of(table.rows, [&](const Table::Row& row) {
      return parse_number(row.cells[column]) && !is_code(row.cells[column]);
    });
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const Table::Row& row = table.rows[i];
      design.points[i].push_back(
          at_place(formatted("line {}, column {}", row.line, quote(design.names.back())),
                   [&] { return read_cell(row.cells[column], decimal, has_numbers); }));
    }
  }
  return design;
}

}  // namespace

Design read_parameter_table(const Path& file) {
  const std::string text = read_text_file(file, kMaxParameterTableSize);
  return at_place(file.string(), [&] { return design_of(parse_table(text)); });
}

}  // namespace mrip
