#include "mrip/formats/text/log_reader.h"

#include <algorithm>

#include "mrip/base/text/encoding.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

/// Colours are for a terminal, and a simulator may not notice that it has none.
std::string without_escapes(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "\x1B[") != 0) {
      plain += text[i];
      continue;
    }
    for (i += 2; i < text.size() && (is_digit(text[i]) || text[i] == ';');) ++i;
  }
  return plain;
}

bool is_warning(std::string_view line) {
  const std::string start = to_lower(trim(line).substr(0, 12));
  return start.find("warn") != std::string::npos || start.starts_with("note") ||
         start.starts_with("info") || start.starts_with("[info");
}

/// R's summaries have names with a space in them, and its quantiles names like "25%".
Strings header_cells(std::string_view line, char delimiter) {
  Strings cells = cells_of(
      delimiter == ' '
          ? replace_all(replace_all(line, "1st Qu.", "\"1st Qu.\""), "3rd Qu.", "\"3rd Qu.\"")
          : line,
      delimiter);
  const bool are_quantiles =
      delimiter == ' ' && cells.size() > 1 &&
      std::ranges::all_of(cells, [](const std::string& cell) { return cell.ends_with('%'); });
  const bool are_names =
      (are_quantiles || std::ranges::none_of(cells, has_number)) &&
      (delimiter == '\n' ? cells.size() == 1 && is_made_of(cells[0], "_") : cells.size() > 1);
  return are_names ? cells : Strings();
}

const std::string& log_delimiters() {
  static const std::string all = std::string(kTableDelimiters) + '\n';
  return all;
}

/// Where an object with a key in quotes begins, or with a number as its key; npos if none does.
std::size_t object_start(std::string_view line) {
  const std::size_t start = line.find('{');
  if (start == std::string_view::npos) return start;
  const std::string_view rest = trim(line.substr(start + 1));
  const bool has_key =
      rest.starts_with('"') || rest.starts_with('\'') ||
      (scan_number(rest) && rest.substr(scan_number(rest)->text.size()).starts_with(": "));
  const bool stands_alone = trim(line.substr(0, start)).empty();
  return (stands_alone ? has_key || rest.empty() : has_key && rest.ends_with('}'))
             ? start
             : std::string_view::npos;
}

void scan_log(const Input& input, Findings& findings) {
  LogReader reader(findings);
  input.for_each_line([&](std::string_view line) {
    ++findings.line;
    reader.add(line);
  });
  reader.finish();
}

}  // namespace

void LogReader::add(std::string_view line) {
  constexpr std::size_t kLinesBeforeShapes = 100;
  const bool is_free = !object_ && summary_columns_.empty();
  if (table_ && is_free && header_.empty() && table_->split_plain(line)) {
    resume_table();
    return table_->add_numbers();
  }
  if (++lines_ == kLinesBeforeShapes && options_.decimal != Decimal::kComma)
    shapes_.emplace(options_);
  const LineShape* shape = shapes_ && is_free ? shapes_->find(line) : nullptr;
  if (shape != nullptr && shape->is_usable && add_by_shape(*shape, line)) return;
  const bool is_clean = std::ranges::none_of(line, [](char c) { return c == '\x1B' || c < 0; });
  const std::string cleaned = is_clean ? "" : without_escapes(repair_utf8(line));
  const bool is_as_it_came = is_clean || cleaned == line;
  add_slowly(is_as_it_came ? line : cleaned,
             shapes_ && is_free && shape == nullptr && is_as_it_came);
}

bool LogReader::add_by_shape(const LineShape& shape, std::string_view line) {
  if (!shape.gives_values && shapes_->has_numbers() && (!header_.empty() || table_))
    return false;  // it may be a row
  if (std::ranges::any_of(shape.valueless, [&](const std::string& name) {
        return findings_.known_slot(name) != nullptr;
      }))
    return false;
  if (gap_ != Gap::kOtherText) leave_table(line);
  drop_header();
  for (const LineShape::Field& field : shape.fields)
    findings_.add(field.slot, shapes_->number(field.number), field.unit);
  if (shape.may_be_header) {
    header_ = line;
    header_is_unread_ = shape.is_unread;
  } else if (shape.is_unread) {
    findings_.add_unread(line);
  }
  return true;
}

void LogReader::add_slowly(std::string_view line, bool learns) {
  if (lines_with_content_ < 2 && !is_blank_or_comment(line) && ++lines_with_content_ == 1)
    first_content_ = line;
  if ((object_ && add_to_object(line)) || add_to_summary(line) || add_to_table(line) ||
      begin_table(line))
    return;
  drop_header();
  if (!object_ && object_start(line) != std::string_view::npos) {
    leave_table(line);
    if (add_to_object(line)) return;
  }
  const bool gives_values = read_log_line(line, options_, values_);
  leave_table(line);
  add_values();
  const bool is_left = !gives_values && is_unread(line);
  if (!gives_values && !trim(line).empty() && !line.starts_with('#')) {
    header_ = line;
    header_is_unread_ = is_left;
  }
  LineShape* shape = learns && line.find('{') == std::string_view::npos
                         ? shapes_->learn(values_, findings_)
                         : nullptr;
  if (shape == nullptr) return;
  shape->gives_values = gives_values;
  shape->is_unread = is_left;
  shape->may_be_header = !header_.empty() && (line.starts_with(' ') ||
                                              std::ranges::any_of(log_delimiters(), [&](char c) {
                                                return !header_cells(line, c).empty();
                                              }));
}

void LogReader::add_values() {
  for (const NamedValue& value : values_) {
    if (value.number) {
      findings_.add(findings_.slot(value.name), *value.number, value.unit);
      continue;
    }
    // An earlier value of the name must not stand in for this one.
    const bool is_absent = is_word_for_nothing(value.unit);
    Findings::Slot* slot =
        options_.lists(value.name) ? findings_.slot(value.name) : findings_.known_slot(value.name);
    if (options_.lists(value.name) || options_.repeated || is_absent)
      findings_.add_fault(slot, formatted("{} is not one number", quote(value.unit)), is_absent);
  }
}

bool LogReader::add_to_object(std::string_view line) {
  const std::size_t start = object_ ? 0 : object_start(line);
  if (!object_) {
    object_.emplace();
    object_line_ = findings_.line;
    object_has_key_ = !trim(line.substr(start + 1)).empty();
  } else if (!object_has_key_ && !trim(line).empty()) {
    object_has_key_ = trim(line).starts_with('"') || trim(line).starts_with('\'');
    if (!object_has_key_) {
      object_.reset();
      return false;
    }
  }
  object_->add(line.substr(start));
  object_->add("\n");
  if (!object_->is_whole()) return true;
  const ObjectText object = *std::exchange(object_, std::nullopt);
  try {
    at_place(formatted("line {}", object_line_), [&] { object.read(findings_); });
  } catch (const InputError&) {
    // Python prints objects of any class, and a brace in a sentence need not be one at all.
    if (!object.is_python() && trim(line.substr(0, start)).empty()) throw;
    findings_.add_unread(line);
  }
  return true;
}

bool LogReader::gives_value(std::string_view line) {
  return read_log_line(line, {.decimal = options_.decimal}, values_);
}

bool LogReader::add_to_table(std::string_view line) {
  if (!table_ || (gap_ != Gap::kNone && std::ranges::none_of(line, is_digit))) return false;
  Strings cells = cells_of(trim(line), table_->delimiter());
  if (cells.empty() || is_comment_line(line)) return gap_ == Gap::kNone;
  if (gap_ != Gap::kNone) {
    // Below a header of its own, a row is no stray.
    if (!table_->fits(cells) ||
        (gap_ == Gap::kOtherText && (!has_number(cells[0]) || begin_table(line))))
      return gap_ == Gap::kNone;
    if (gives_value(line)) return false;
    drop_header();
    resume_table();
  } else if (std::ranges::none_of(cells, has_number) || gives_value(line) ||
             (cells.size() != table_->width() && !has_number(cells[0]))) {
    return false;
  } else if (cells.size() != table_->width()) {
    throw InputError("line {} has {}, but the table has {}", findings_.line,
                     counted(cells.size(), "cell"), counted(table_->width(), "column"));
  }
  table_->add(std::move(cells));
  return true;
}

bool LogReader::add_to_summary(std::string_view line) {
  const bool is_of_summary =
      line.starts_with(' ') && line.size() > 9 && line[8] == ':' &&
      is_among(trim(line.substr(1, 4)), {"Min.", "1st", "Medi", "Mean", "3rd", "Max.", "NA's"});
  if (is_of_summary && summary_columns_.empty() && line.starts_with(" Min."))
    summary_columns_ = cells_of(std::exchange(header_, {}), ' ');
  if (!is_of_summary) summary_columns_.clear();
  if (summary_columns_.empty()) return false;
  const auto pieces = split(line, ':');
  const bool is_whole = pieces.size() == summary_columns_.size() + 1;
  if (!is_whole) findings_.add_unread(line);
  for (std::size_t i = 1; i < pieces.size() && is_whole; ++i) {
    // A column of text has other statistics.
    const auto number = trim(pieces[i - 1]).ends_with(trim(pieces[0]))
                            ? scan_number(trim(pieces[i]), Decimal::kPoint)
                            : std::nullopt;
    if (number)
      findings_.add(findings_.slot(formatted("{}.{}", summary_columns_[i - 1], trim(pieces[0]))),
                    *number);
  }
  return true;
}

bool LogReader::begin_table(std::string_view row_line) {
  if (header_.empty() || trim(row_line).empty() || row_line.size() > 100 * kMaxTableColumns)
    return false;
  for (const char delimiter : log_delimiters()) {
    Strings row = cells_of(row_line, delimiter);
    if (std::ranges::none_of(row, has_number)) continue;
    Strings header = header_cells(header_, delimiter);
    // R lines its cells up on the right, under a header that leaves room for the rows' names.
    const bool is_frame = delimiter == ' ' && header_.starts_with("  ") &&
                          header_.size() == row_line.size() && !row_line.starts_with(' ') &&
                          !row_line.ends_with(' ');
    if (is_frame && header.empty() && row.size() == 2 && has_number(row[0]))
      header = header_cells(header_, '\n');
    const bool has_row_names = is_frame && row.size() == header.size() + 1;
    if (header.empty() ||
        (!has_row_names && (header.size() != row.size() ||
                            (delimiter == ' ' && !std::ranges::all_of(row, has_number)))))
      continue;
    if (gives_value(row_line)) return false;
    if (table_) table_->flush();
    table_.emplace(findings_, std::move(header), delimiter, has_row_names).add(std::move(row));
    header_.clear();
    gap_ = Gap::kNone;
    return true;
  }
  return false;
}

void LogReader::leave_table(std::string_view line) {
  if (gap_ == Gap::kOtherText || is_blank_or_comment(line)) return;
  gap_ = is_warning(line) ? Gap::kOnlyWarnings : Gap::kOtherText;
  if (gap_ == Gap::kOtherText) table_->flush();
}

void LogReader::resume_table() {
  if (gap_ == Gap::kOtherText) table_->begin_again();
  gap_ = Gap::kNone;
}

void LogReader::drop_header() {
  if (header_is_unread_ && !header_.empty()) findings_.add_unread(header_);
  header_.clear();
}

bool LogReader::is_unread(std::string_view line) const {
  const auto is_named = [&](const std::string& name) {
    return line.find(name) != std::string_view::npos;
  };
  // Whoever lists the results has no use for the log's other sentences.
  return is_row_of_numbers(line) ||
         ((options_.results.empty() || std::ranges::any_of(options_.results, is_named)) &&
          seems_to_have_a_value(line));
}

void LogReader::finish() {
  if (table_) table_->flush();
  if (object_ && object_has_key_ && !object_->is_python())
    at_place(formatted("line {}", object_line_), [&] { object_->read(findings_); });
  if (object_ && object_has_key_)
    findings_.add_unread(formatted("all from the open brace in line {}", object_line_));
  const auto lone =
      lines_with_content_ == 1 ? read_lone_number(first_content_, options_.decimal) : std::nullopt;
  if (!lone) return drop_header();
  findings_.clear_unread();
  findings_.add(findings_.slot(lone->name), *lone->number, lone->unit);
}

const Format log_format{.name = "log",
                        .title = "text",
                        .recognises = [](const Input& /*input*/) { return true; },
                        .scan = scan_log,
                        .is_general = true};

}  // namespace mrip
