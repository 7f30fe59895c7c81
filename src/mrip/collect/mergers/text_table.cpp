#include "mrip/collect/mergers/text_table.h"

#include <algorithm>
#include <charconv>

#include "mrip/base/text/quoting.h"

namespace mrip {

Cells read_output_table(const Output& output, const MergeInput& input) {
  const Input file = input_of(input.stored, output);
  return read_cells(format_of(file, output.reading), file, output.reading);
}

std::string header_text(Strings names, const Cells& like) {
  if (like.header == Cells::Header::kLegends) {
    std::string text = formatted("@    xaxis  label \"{}\"\n@TYPE xy\n", names.at(0));
    for (std::size_t i = 1; i < names.size(); ++i)
      text += formatted("@ s{} legend \"{}\"\n", i - 1, names[i]);
    return text;
  }
  for (std::string& name : names) name = csv_text(name);
  return (like.header == Cells::Header::kComment ? "# " : "") +
         row_text(names, like.table.delimiter);
}

std::string clean_cell(const std::string& cell, Decimal decimal) {
  const auto number = parse_number(cell, decimal);
  if (!number) return csv_text(cell);
  if (number->kind == Number::Kind::kNotFinite) return cell;
  const double value = number->finite_value();
  // What any program reads as this value stays as it is, with all of its digits.
  double as_in_c = 0;
  const bool is_plain = std::from_chars(cell.data(), cell.data() + cell.size(), as_in_c).ptr ==
                        cell.data() + cell.size();
  return is_plain && as_in_c == value ? cell : formatted("{}", value);
}

std::string row_text(const Strings& clean_cells, char input_delimiter) {
  const char delimiter = input_delimiter == ' ' || input_delimiter == '\t' ? input_delimiter : ',';
  std::string text;
  for (const std::string& cell : clean_cells) {
    const bool needs_quotes = delimiter == ' ' && !cell.starts_with('"') &&
                              (cell.empty() || cell.find(' ') != std::string::npos);
    text.append(needs_quotes ? '"' + cell + '"' : cell).push_back(delimiter);
  }
  text.back() = '\n';
  return text;
}

std::string columns_text(const Strings& header, std::size_t width) {
  return header.empty() ? counted(width, "unnamed column")
                        : "the columns " + quote(join(header, ", "));
}

std::string cell_place(const Table& table, const Table::Row& row, std::size_t column) {
  return formatted("line {}, column {}", row.line,
                   table.header.empty() ? std::to_string(column) : quote(table.header[column]));
}

std::size_t find_column(const Table& table, const std::string& name) {
  const auto named = std::ranges::find(table.header, name);
  if (named != table.header.end()) return static_cast<std::size_t>(named - table.header.begin());
  if (const auto number = parse_unsigned(name); number && *number < table.width()) return *number;
  throw InputError("it has no column {}; it has {}", quote(name),
                   columns_text(table.header, table.width()));
}

std::vector<double> numbers_in(const Table& table, std::size_t column, Decimal declared) {
  const Decimal decimal = table.decimal_of(column, declared);
  std::vector<double> numbers;
  try {
    for (const Table::Row& row : table.rows) {
      const auto number = parse_number(row.cells[column], decimal);
      if (!number) throw InputError("{} is not a number", quote(row.cells[column]));
      numbers.push_back(number->finite_value());
    }
  } catch (const InputError& error) {
    throw InputError("{}: {}", cell_place(table, table.rows[numbers.size()], column), error.what());
  }
  return numbers;
}

}  // namespace mrip
