#include "mrip/collect/text/log_lines.h"

#include <algorithm>
#include <optional>

#include "mrip/base/format.h"
#include "mrip/base/table.h"
#include "mrip/collect/text/units.h"

namespace mrip {
namespace {

constexpr std::size_t kLongestLine = 4096;
constexpr std::size_t kLongestName = 80;

struct Quantity {
  Number number;
  std::string_view unit;
};

/// Without a comment, the "[1]" and quotes of R's print, and padding.
std::string_view content_of(std::string_view line) {
  const std::size_t comment = line.starts_with('#') ? 0 : line.find(" #");
  if (comment != std::string_view::npos && is_comment_line(line.substr(comment)))
    line = line.substr(0, comment);
  line = trim(line);
  if (line.starts_with("[1] ")) line = trim(line.substr(4));
  const bool quoted =
      line.size() > 1 && line.starts_with('"') && line.find('"', 1) == line.size() - 1;
  return quoted ? trim(line.substr(1, line.size() - 2)) : line;
}

std::string_view unquoted(std::string_view text) {
  text = trim(text);
  const bool quoted = text.size() > 1 && text.front() == text.back() &&
                      (text.front() == '"' || text.front() == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

/// Without the dots or dashes that lead the eye to the value.
std::string_view name_in(std::string_view text) {
  text = unquoted(text);
  while (text.ends_with("..") || text.ends_with(" ."))
    text = trim(text.substr(0, text.find_last_not_of(". ") + 1));
  const bool starts_well =
      !text.empty() && (is_letter(text.front()) || text.front() == '_' || text.front() == '<' ||
                        static_cast<unsigned char>(text.front()) >= 0x80);
  const bool is_plain = std::ranges::none_of(text, is_control) &&
                        text.find_first_of("=;\"") == std::string_view::npos;
  return starts_well && is_plain && text.size() <= kLongestName ? text : std::string_view();
}

std::string_view without_error_bar(std::string_view rest, Decimal decimal) {
  for (const std::string_view sign : {"+/-", "+-", "±"}) {
    if (!rest.starts_with(sign)) continue;
    const std::string_view bar = trim(rest.substr(sign.size()));
    if (const auto number = scan_number(bar, decimal)) return trim(bar.substr(number->text.size()));
  }
  return rest;
}

/// A number, perhaps with a unit and an error bar. After a clear `=` or `:`, any one word will do
/// for a unit.
std::optional<Quantity> read_quantity(std::string_view text, Decimal decimal, bool any_word) {
  text = unquoted(text);
  while (text.ends_with(',') || text.ends_with(';')) text.remove_suffix(1);
  const auto number = scan_number(text, decimal);
  if (!number) return std::nullopt;
  std::string_view rest = text.substr(number->text.size());
  if (rest.starts_with("\u00A0")) rest.remove_prefix(2);
  const bool apart = rest.empty() || is_space(rest.front());
  rest = without_error_bar(trim(rest), decimal);
  if (rest.empty() || rest == ".") return Quantity{*number, ""};
  const std::string_view unit = split_words(rest).front();
  const bool is_word = any_word && apart && !scan_number(unit) && !is_among(unit, "x * / - to");
  const std::string_view after = trim(rest.substr(unit.size()));
  const std::string_view last = without_error_bar(after, decimal);
  if (!is_unit(unit) && !is_word) return std::nullopt;
  if (!after.empty() && (last == after || !(last.empty() || is_unit(last)))) return std::nullopt;
  // What stands in brackets is a remark as often as a unit, and may change from run to run.
  const bool is_remark =
      std::ranges::any_of(unit, is_digit) && (unit.front() == '(' || unit.front() == '[');
  return Quantity{*number, is_remark ? "" : unit};
}

bool add_pair(std::string_view name, std::string_view value, bool any_word, Occurrences& found) {
  name = name_in(name);
  if (name.empty()) return false;
  if (const auto quantity =
          read_quantity(value, found.decimal, any_word || found.is_listed(name))) {
    found.add(name, quantity->number, quantity->unit);
    return true;
  }
  if (!found.is_listed(name)) return false;
  found.add_fault(name, formatted("{} is not one number", quote(trim(value))));
  return true;
}

/// "a=1 b=2", or "a = 1, b = 2 cm": each name is the last word before its sign.
bool add_pairs(std::string_view line, Occurrences& found) {
  const auto pieces = split(line, '=');
  const auto name_start = [](std::string_view piece) { return piece.find_last_of(" \t;") + 1; };
  bool any = false;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    const std::string_view before = trim(pieces[i - 1]);
    std::string_view value = trim(pieces[i]);
    if (i + 1 < pieces.size()) value = trim(value.substr(0, name_start(value)));
    any = add_pair(before.substr(name_start(before)), value, false, found) || any;
  }
  return any;
}

}  // namespace

bool read_log_line(std::string_view line, Occurrences& found) {
  line = content_of(line);
  if (line.empty() || line.size() > kLongestLine) return false;
  if (const auto sign = line.find('='); sign != std::string_view::npos) {
    if (line.find('=', sign + 1) != std::string_view::npos) return add_pairs(line, found);
    // In "12:00:01 INFO: x = 1", the name starts after the log's own prefix.
    const std::string_view name = trim(line.substr(0, sign));
    const auto prefix =
        std::max(name.rfind(": ") + 1, name.starts_with('[') ? name.rfind("] ") + 1 : 0);
    return add_pair(name.substr(prefix), line.substr(sign + 1), true, found);
  }
  if (const auto colon = line.find(':'); colon != std::string_view::npos) {
    const bool in_a_time = colon > 0 && is_digit(line[colon - 1]) && colon + 1 < line.size() &&
                           is_digit(line[colon + 1]);
    return !in_a_time && add_pair(line.substr(0, colon), line.substr(colon + 1), true, found);
  }
  for (const std::string& name : found.wanted) {
    const bool leads =
        line.size() > name.size() && line.starts_with(name) && is_space(line[name.size()]);
    if (leads && scan_number(trim(line.substr(name.size()))))
      return add_pair(name, line.substr(name.size()), true, found);
  }
  const auto space = std::min(line.find_first_of(" \t"), line.size());
  const std::string_view name = line.substr(0, space);
  const std::string_view value = trim(line.substr(space));
  return name.find(',') == std::string_view::npos && read_quantity(value, found.decimal, false) &&
         add_pair(name, value, false, found);
}

void read_lone_number(std::string_view text, Occurrences& found) {
  std::string_view only;
  while (!text.empty()) {
    const std::string_view line = content_of(take_line(text));
    if (!line.empty() && !only.empty()) return;
    if (!line.empty()) only = line;
  }
  if (const auto quantity = read_quantity(only, found.decimal, false))
    found.add("value", quantity->number, quantity->unit);
}

}  // namespace mrip
