#include "mrip/collect/mergers/column_roles.h"

#include <algorithm>
#include <set>

#include "mrip/collect/mergers/text_table.h"

namespace mrip {
namespace {

/// The first column, columns of text, and a second column that holds the bins' upper edges.
bool looks_like_key(const Table& table, std::size_t column) {
  const auto& rows = table.rows;
  const auto is_number = [&](const Table::Row& row) {
    const std::string& cell = row.cells[column];
    return parse_number(cell) || cell.starts_with('*');  // Fortran's overflow
  };
  if (std::ranges::none_of(rows, is_number)) return true;
  if (column == 0) return table.width() > 1;
  const auto ends_elsewhere = [](const Table::Row& a, const Table::Row& b) {
    return !is_same_value(a.cells[1], b.cells[0]);
  };
  return column == 1 && table.width() > 2 && rows.size() > 1 &&
         std::ranges::adjacent_find(rows, ends_elsewhere) == rows.end();
}

bool tell_rows_apart(const std::vector<std::size_t>& keys, const Table& table) {
  std::set<Strings> seen;
  return std::ranges::all_of(table.rows, [&](const Table::Row& row) {
    Strings cells;
    for (const std::size_t column : keys) cells.push_back(row.cells[column]);
    return seen.insert(cells).second;
  });
}

/// By its words, since "transferred" is no error, and "unc" is.
bool is_named_like_an_error(const std::string& name, const Strings& header) {
  if (std::ranges::any_of(header, [&](const std::string& other) {
        return name == "d" + other || name == "d_" + other;
      }))
    return true;
  return std::ranges::any_of(words_in_name(name), [](const std::string& word) {
    return is_among(word, {"unc", "sd", "se", "sem", "std", "stdev", "stddev", "deviation"}) ||
           word.starts_with("err") || word.ends_with("err") ||
           std::ranges::any_of(WordList{"error", "sigma", "uncert"}, [&](std::string_view part) {
             return word.find(part) != std::string::npos;
           });
  });
}

bool is_key(const Cells& cells, const Output& output, const ColumnChoice& so_far,
            std::size_t column) {
  if (output.keys) return false;
  if (!cells.roles.empty()) return cells.roles[column] <= Role::kText;
  return (output.values && !tell_rows_apart(so_far.keys, cells.table)) ||
         looks_like_key(cells.table, column);
}

/// Says whether it is merged. What the campaign has listed is refused only if the format knows
/// better.
bool admits_value(const Cells& cells, const Output& output, std::size_t column) {
  const Strings& header = cells.table.header;
  const Role role = cells.roles.empty() ? Role::kValue : cells.roles[column];
  if (role == Role::kExtra || role == Role::kSquares)
    return output.values || role == Role::kSquares;
  if (role > Role::kMean || (role == Role::kValue && !output.values && !header.empty() &&
                             is_named_like_an_error(header[column], header)))
    throw InputError(
        "the column {} {} an error, and errors do not add; list the columns to merge in 'values'",
        quote(header[column]), role > Role::kMean ? "is" : "looks like");
  return true;
}

}  // namespace

bool is_same_value(const std::string& a, const std::string& b, Decimal decimal) {
  if (a == b) return true;
  const auto first = parse_number(a, decimal);
  const auto second = parse_number(b, decimal);
  return first && second && first->value == second->value;
}

ColumnChoice choose_columns(const Cells& cells, const Output& output) {
  ColumnChoice choice;
  for (const std::string& name : output.keys.value_or(Strings()))
    choice.keys.push_back(find_column(cells.table, name));
  for (const std::string& name : output.values.value_or(Strings())) {
    if (const std::size_t column = find_column(cells.table, name);
        admits_value(cells, output, column))
      choice.values.push_back(column);
  }
  for (std::size_t column = 0; column < cells.table.width(); ++column) {
    if (std::ranges::count(choice.keys, column) + std::ranges::count(choice.values, column) > 0)
      continue;
    if (is_key(cells, output, choice, column)) {
      choice.keys.push_back(column);
    } else if (!output.values && admits_value(cells, output, column)) {
      choice.values.push_back(column);
    }
  }
  if (choice.values.empty()) throw InputError("it has no column of numbers to merge");
  return choice;
}

}  // namespace mrip
