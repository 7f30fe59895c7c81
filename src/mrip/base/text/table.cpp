#include "mrip/base/text/table.h"

#include <algorithm>
#include <map>
#include <optional>
#include <span>

#include "mrip/base/error.h"

namespace mrip {
namespace {

constexpr char kNoDelimiter = '\n';
constexpr std::size_t kRowsToDecide = 100;

struct Record : Table::Row {
  bool is_comment;
  std::size_t width;  // without the empty cells at its end
};

struct Shape {
  char delimiter;
  std::size_t width;
  std::size_t first_data;  // an index of records
  Strings header;
  bool starts_with_numbers_only;
  /// Whether the rows that were looked at all fit.
  bool is_regular = false;
  bool has_header_in_comment = false;
};

bool is_numeric(const std::string& cell) {
  const auto number = parse_number(cell);
  return number && number->kind != Number::Kind::kNotFinite;
}

/// Spreadsheets pad with no-break spaces.
std::string trimmed_cell(std::string_view cell) {
  constexpr std::string_view kNoBreak = "\u00A0";
  for (cell = trim(cell); cell.starts_with(kNoBreak);) cell = trim(cell.substr(kNoBreak.size()));
  while (cell.ends_with(kNoBreak)) cell = trim(cell.substr(0, cell.size() - kNoBreak.size()));
  return std::string(cell);
}

/// Removes a quoted cell, unless its quote is never closed.
std::optional<std::string> take_quoted(std::string_view& text) {
  std::size_t end = text.find('"', 1);
  while (end != std::string_view::npos && text.substr(end).starts_with("\"\""))
    end = text.find('"', end + 2);
  if (end == std::string_view::npos) return std::nullopt;
  std::string cell = replace_all(text.substr(1, end - 1), "\"\"", "\"");
  text.remove_prefix(end + 1);
  return cell;
}

std::vector<Record> read_records(std::string_view text, char delimiter, std::size_t line,
                                 std::size_t most) {
  std::vector<Record> records;
  for (std::size_t data_rows = 0; !text.empty() && data_rows < most;) {
    const std::string_view before = text;
    std::string_view rest = text;
    std::string_view first_line = trim(take_line(rest));
    if (is_ruled_line(first_line)) {
      text = rest;
      ++line;
      continue;
    }
    const bool is_comment = is_comment_line(first_line);
    if (is_comment) {
      first_line.remove_prefix(1);
      text = rest;
    }
    Record record{{line, take_cells(is_comment ? first_line : text, delimiter)}, is_comment, 0};
    line += static_cast<std::size_t>(std::count(before.begin(), text.begin(), '\n'));
    record.width = record.cells.size();
    while (record.width > 0 && record.cells[record.width - 1].empty()) --record.width;
    if (record.width == 0) continue;
    data_rows += is_comment ? 0 : 1;
    records.push_back(std::move(record));
  }
  return records;
}

bool could_be_header(const Record& record, std::size_t width) {
  const auto end = record.cells.begin() + static_cast<std::ptrdiff_t>(record.width);
  return record.width == width && std::none_of(record.cells.begin(), end, is_numeric) &&
         std::find(record.cells.begin() + 1, end, "") == end;
}

std::size_t usual_width(const std::vector<Record>& records) {
  std::map<std::size_t, std::size_t, std::greater<>> counts;
  for (const Record& record : records) {
    if (!record.is_comment && record.width > 1) ++counts[record.width];
  }
  if (counts.empty()) return 1;
  return std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })
      ->first;
}

bool fits(const Record& record, std::size_t width) {
  return record.is_comment || (record.width <= width && record.cells.size() >= width);
}

std::optional<Shape> find_shape(std::string_view text, char delimiter) {
  const auto records = read_records(text, delimiter, 0, kRowsToDecide);
  const std::size_t width = usual_width(records);
  if (width == 1 && delimiter != kNoDelimiter) return std::nullopt;
  const auto has_number = [](const Record& record) {
    return std::ranges::any_of(record.cells, is_numeric);
  };

  // A title is narrower than the table; a single column's header is the last text above its
  // numbers.
  auto start = std::ranges::find_if(records, [&](const Record& record) {
    return !record.is_comment &&
           (has_number(record) ? record.width >= width || is_numeric(record.cells[0])
                               : width > 1 && could_be_header(record, width));
  });
  if (width == 1) {
    if (start == records.end()) {
      start = std::ranges::find(records, false, &Record::is_comment);
    } else {
      // An "inf" or "NA" above the first number is a row too.
      while (start != records.begin() && !std::prev(start)->is_comment &&
             parse_number(start->cells[0]))
        --start;
    }
  }
  if (start == records.end()) return std::nullopt;

  Shape shape{delimiter,
              width,
              static_cast<std::size_t>(start - records.begin()),
              {},
              std::ranges::all_of(start->cells, is_numeric)};
  if (could_be_header(*start, width)) {
    shape.header = start->cells;
    ++shape.first_data;
  } else if (start != records.begin() && could_be_header(*std::prev(start), width)) {
    shape.header = std::prev(start)->cells;  // as numpy and gnuplot write it
    shape.has_header_in_comment = std::prev(start)->is_comment;
  } else if (start != records.begin() && delimiter != ' ' && !std::prev(start)->is_comment &&
             std::prev(start)->width > 1 &&
             could_be_header(*std::prev(start), std::prev(start)->width)) {
    // Rows that are all too wide, from decimal commas between commas, are an error and not a table
    // with a title.
    shape.header = std::prev(start)->cells;
    shape.width = std::prev(start)->width;
  }
  if (!shape.header.empty()) shape.header.resize(shape.width);
  shape.is_regular =
      std::ranges::all_of(std::span(records).subspan(shape.first_data),
                          [&](const Record& record) { return fits(record, shape.width); });
  return shape;
}

/// A single column may hold what looks like a delimiter, as 1,5 and "heavy water" do, but no row of
/// several numbers.
bool is_single_column(std::string_view text) {
  return std::ranges::all_of(
      read_records(text, kNoDelimiter, 0, kRowsToDecide), [](const Record& record) {
        const std::string& cell = record.cells[0];
        const auto delimiter = cell.find_first_of(kTableDelimiters);
        return record.is_comment || is_numeric(cell) || delimiter == std::string::npos ||
               !is_numeric(cell.substr(0, delimiter));
      });
}

/// Rows like "0,12" with no header but a comment: two integers, or a number with a decimal comma.
Shape choose_by_comma(const Shape& single, const Shape& pairs, Decimal decimal) {
  if (decimal == Decimal::kComma) return single;
  if (decimal == Decimal::kPoint || single.header.empty()) return pairs;
  throw InputError(
      R"(rows like 0,12 below a comment may be two columns or one; say decimal = "point" for two, or decimal = "comma" for one)");
}

/// Names that are lined up above a ruled line, with two spaces or more between them. They may hold
/// single spaces, and the rows may have another delimiter.
std::optional<Shape> underlined_shape(std::string_view text, std::string_view delimiters) {
  std::string_view rest = text;
  std::string_view names;
  bool is_underlined = false;
  for (std::size_t lines = 0; !rest.empty() && lines < kRowsToDecide; ++lines) {
    const std::string_view above = text.substr(0, text.size() - rest.size());
    const std::string_view line = trim(take_line(rest));
    if (!scan_number(line)) {
      // A table whose rows start with labels is no title.
      if (is_underlined && std::ranges::any_of(split_words(line), [](std::string_view word) {
            return scan_number(word).has_value();
          }))
        break;
      is_underlined = is_ruled_line(line);
      if (!is_underlined) names = line;
      continue;
    }
    if (!is_underlined || is_comment_line(names) ||
        names.find_first_of("\t;|,\"") != std::string_view::npos)
      break;
    const std::string parted = replace_all(names, "  ", "\n");
    Strings header;
    for (const std::string_view name : split(parted, '\n')) {
      if (!trim(name).empty()) header.emplace_back(trim(name));
    }
    if (header.size() < 2 || std::ranges::any_of(header, is_numeric)) break;
    for (const char delimiter : delimiters) {
      std::string_view row = line;
      const Strings cells = take_cells(row, delimiter);
      // Decimal commas between spaces must not pass for the delimiter.
      const auto has_space = [](const std::string& cell) {
        return cell.find(' ') != std::string::npos;
      };
      if (cells.size() == header.size() && std::ranges::none_of(cells, has_space))
        return Shape{delimiter, header.size(), read_records(above, delimiter, 0, SIZE_MAX).size(),
                     header, false};
    }
    break;
  }
  return std::nullopt;
}

Shape choose_shape(std::string_view text, std::string_view delimiters, Decimal decimal) {
  if (const auto shape = underlined_shape(text, delimiters)) return *shape;
  std::vector<Shape> shapes;
  for (const char delimiter : delimiters) {
    if (auto shape = find_shape(text, delimiter)) shapes.push_back(*shape);
  }
  const auto single = find_shape(text, kNoDelimiter);
  if (single && is_single_column(text)) {
    const auto pairs = std::ranges::find(shapes, ',', &Shape::delimiter);
    const bool is_bare =
        single->header.empty() ? single->starts_with_numbers_only : single->has_header_in_comment;
    if (is_bare && pairs != shapes.end() && pairs->header.empty() &&
        pairs->starts_with_numbers_only && (pairs->is_regular || decimal == Decimal::kComma))
      return choose_by_comma(*single, *pairs, decimal);
    // Under a header of one word, spaces are part of the cells, as in "heavy water".
    const bool one_word = !single->header.empty() && is_made_of(single->header[0], "_");
    const bool spaced = !shapes.empty() && shapes.back().delimiter == ' ';
    shapes.insert(shapes.end() - (one_word && spaced ? 1 : 0), *single);
  }
  if (shapes.empty()) throw InputError("there is no table in it");
  return *std::ranges::max_element(shapes, {}, [](const Shape& shape) {
    if (shape.header.empty()) return shape.starts_with_numbers_only ? 1 : 0;
    // Any text is a regular single column, and much of it is regular between spaces.
    return shape.is_regular && shape.delimiter != ' ' && shape.delimiter != kNoDelimiter ? 3 : 2;
  });
}

}  // namespace

bool is_comment_line(std::string_view line) {
  return trim(line).starts_with('#') && spreadsheet_error_length(trim(line)) == 0;
}

bool is_ruled_line(std::string_view line) {
  constexpr std::ptrdiff_t kFewestStrokes = 6;
  return line.find_first_not_of("-=_+|: \r\n") == std::string_view::npos &&
         std::ranges::count_if(line, [](char c) { return c == '-' || c == '=' || c == '_'; }) >=
             kFewestStrokes;
}

Strings take_cells(std::string_view& text, char delimiter) {
  const std::string ends{delimiter, '\n', delimiter == ' ' ? '\t' : '\n'};
  const auto skip_blanks = [&] {
    while (text.starts_with(' ') || (delimiter == ' ' && text.starts_with('\t')))
      text.remove_prefix(1);
  };
  Strings cells;
  for (bool more = true; more;) {
    skip_blanks();
    std::string cell = text.starts_with('"') ? take_quoted(text).value_or("") : "";
    const std::size_t end = std::min(text.find_first_of(ends), text.size());
    more = end < text.size() && text[end] != '\n';
    cell += trimmed_cell(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (delimiter != ' ' || !cell.empty()) cells.push_back(std::move(cell));
    if (cells.size() > kMaxTableColumns)
      throw InputError("a row has more than {} cells", kMaxTableColumns);
  }
  return cells;
}

Decimal Table::decimal_of(std::size_t column, Decimal declared) const {
  if (declared != Decimal::kUnknown) return declared;
  const auto evidence_in = [&](std::size_t begin, std::size_t end) {
    Decimal found = Decimal::kUnknown;
    for (const Row& row : rows) {
      for (std::size_t i = begin; i < end; ++i) {
        if (row.cells[i].find_first_of(".,") == std::string::npos) continue;
        const auto number = scan_number(row.cells[i]);
        if (!number) continue;
        if (number->evidence == Decimal::kComma) return Decimal::kProbablyComma;
        if (number->evidence == Decimal::kPoint) found = Decimal::kPoint;
      }
    }
    return found;
  };
  const bool has_signs = std::ranges::any_of(rows, [&](const Row& row) {
    return row.cells[column].find_first_of(".,") != std::string::npos;
  });
  if (!has_signs) return Decimal::kUnknown;
  const Decimal own = evidence_in(column, column + 1);
  return own != Decimal::kUnknown ? own : evidence_in(0, rows.front().cells.size());
}

Table parse_table(std::string_view text, std::size_t first_line, Decimal decimal) {
  std::string_view delimiters = kTableDelimiters;
  if (text.starts_with("sep=") && text.size() > 5 && text[5] == '\n') {  // Excel's hint
    delimiters = take_line(text).substr(4);
    ++first_line;
  }
  Shape shape = choose_shape(text, delimiters, decimal);
  auto records = read_records(text, shape.delimiter, first_line, SIZE_MAX);
  Table table{std::move(shape.header), {}, shape.delimiter};
  for (Record& record : std::span(records).subspan(shape.first_data)) {
    if (record.is_comment) continue;
    if (!fits(record, shape.width)) {
      throw InputError("line {} has {}, but the table has {}", record.line,
                       counted(record.width, "cell"), counted(shape.width, "column"));
    }
    record.cells.resize(shape.width);
    table.rows.push_back({record.line, std::move(record.cells)});
  }
  return table;
}

}  // namespace mrip
