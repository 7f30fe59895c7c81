#include "mrip/formats/text/log_lines.h"

#include <algorithm>
#include <optional>
#include <span>

#include "mrip/base/text/format.h"
#include "mrip/base/text/table.h"
#include "mrip/formats/text/units.h"

namespace mrip {
namespace {

constexpr std::size_t kLongestLine = 4096;
constexpr std::size_t kLongestName = 80;

struct LineReading {
  const ReadOptions& options;
  NamedValues& values;
};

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
                        text.front() == '|' || static_cast<unsigned char>(text.front()) >= 0x80);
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

enum class Trailer {
  kUnits,     ///< only what is known to be a unit may follow the number
  kOneWord,   ///< or any one word
  kAnyWords,  ///< or any words, after a clear `=`
};

/// "x 10^5", "e-3" or a second number would change the value, so they are no unit.
bool is_arithmetic(std::string_view word) {
  const bool is_exponent =
      word.size() > 1 && (word[0] == 'e' || word[0] == 'E') && parse_number(word.substr(1));
  return is_exponent || is_among(word, {"x", "×", "*", "-", "+", "to"}) ||
         (scan_number(word) && !is_unit(word));
}

/// Extends 1.234 by what follows it in 1.234(5)e-3, where the 5 is the error of the last digit.
Number with_bracketed_error(std::string_view text, const Number& number, Decimal decimal) {
  const std::string_view rest = text.substr(number.text.size());
  const std::size_t close = rest.starts_with('(') ? rest.find_first_not_of("0123456789", 1) : 0;
  if (close < 2 || close == std::string_view::npos || rest[close] != ')') return number;
  const std::string joined = formatted("{}{}", number.text, rest.substr(close + 1, 6));
  const bool has_exponent =
      joined.size() > number.text.size() &&
      (joined[number.text.size()] == 'e' || joined[number.text.size()] == 'E');
  Number whole = has_exponent ? scan_number(joined, decimal).value_or(number) : number;
  whole.text = text.substr(0, whole.text.size() + close + 1);
  return whole;
}

/// A number, perhaps with a unit and an error bar.
std::optional<Quantity> read_quantity(std::string_view text, Decimal decimal, Trailer trailer) {
  text = unquoted(text);
  while (text.ends_with(',') || text.ends_with(';')) text.remove_suffix(1);
  auto number = scan_number(text, decimal);
  if (!number) return std::nullopt;
  number = with_bracketed_error(text, *number, decimal);
  std::string_view rest = text.substr(number->text.size());
  if (rest.starts_with("\u00A0")) rest.remove_prefix(2);
  const bool apart = rest.empty() || is_space(rest.front());
  rest = without_error_bar(trim(rest), decimal);
  if (rest.empty() || rest == ".") return Quantity{*number, ""};

  // The error bar may also come after the unit, with a unit of its own.
  const std::string_view unit =
      trim(rest.substr(0, std::min({rest.find("+/-"), rest.find("+-"), rest.find("±")})));
  const auto words = split_words(unit);
  if (words.empty() || std::ranges::any_of(words, is_arithmetic) || (!apart && !is_unit(words[0])))
    return std::nullopt;
  const bool fits = trailer == Trailer::kAnyWords ||
                    (trailer == Trailer::kOneWord && (words.size() == 1 || is_unit(words[0]))) ||
                    std::ranges::all_of(words, is_unit);
  // What stands in brackets is a remark as often as a unit, and may change from run to run.
  const std::string_view remark = unit.substr(std::min(unit.size(), unit.find_first_of("([")));
  if (!fits) return std::nullopt;
  return Quantity{*number, std::ranges::any_of(remark, is_digit)
                               ? trim(unit.substr(0, unit.size() - remark.size()))
                               : unit};
}

bool add_pair(std::string_view name, std::string_view value, Trailer trailer, LineReading& found) {
  name = name_in(name);
  if (name.empty()) return false;
  const bool is_listed = found.options.lists(name);
  const auto quantity =
      read_quantity(value, found.options.decimal, is_listed ? Trailer::kAnyWords : trailer);
  found.values.push_back(quantity ? NamedValue{name, quantity->number, quantity->unit}
                                  : NamedValue{name, std::nullopt, trim(value)});
  return quantity || is_listed;
}

/// At each `=`, and at each `:` that is not inside a time or a URL.
std::vector<std::string_view> split_at_signs(std::string_view line) {
  std::vector<std::string_view> pieces;
  std::size_t start = 0;
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    const bool is_colon =
        line[i] == ':' && line[i + 1] != '/' && !(is_digit(line[i - 1]) && is_digit(line[i + 1]));
    if (line[i] != '=' && !is_colon) continue;
    pieces.push_back(trim(line.substr(start, i - start)));
    start = i + 1;
  }
  pieces.push_back(trim(line.substr(start)));
  return pieces;
}

/// Where the next name starts in the "1.5 MeV  mean dose" between two signs: after the longest
/// value.
std::size_t start_of_next_name(std::string_view piece, Decimal decimal) {
  constexpr std::string_view kGaps = " \t,;";
  for (auto gap = piece.find_last_of(kGaps); gap != std::string_view::npos && gap > 0;
       gap = piece.find_last_of(kGaps, gap - 1)) {
    if (!name_in(piece.substr(gap + 1)).empty() &&
        read_quantity(piece.substr(0, gap), decimal, Trailer::kUnits))
      return gap + 1;
  }
  // With no value in it, it is a name after the log's own prefix, as in "12:00:01 INFO: x = 1".
  return scan_number(piece) || piece.find_first_of(",;") != std::string_view::npos
             ? piece.find_last_of(kGaps) + 1
             : 0;
}

bool add_pairs(std::string_view line, const std::vector<std::string_view>& pieces,
               LineReading& found) {
  std::string_view name = pieces.front();
  if (name.starts_with('[')) name.remove_prefix(name.rfind("] ") + 1);
  bool any = false;
  for (const std::string_view& piece : std::span(pieces).subspan(1)) {
    const bool is_last = &piece == &pieces.back();
    const std::size_t next =
        is_last ? piece.size() : start_of_next_name(piece, found.options.decimal);
    const bool after_equals = trim(std::string_view(line.begin(), piece.begin())).ends_with('=');
    const Trailer trailer =
        is_last ? (after_equals ? Trailer::kAnyWords : Trailer::kOneWord) : Trailer::kUnits;
    if (next > 0) any = add_pair(name, piece.substr(0, next), trailer, found) || any;
    name = piece.substr(next);
  }
  return any;
}

}  // namespace

bool read_log_line(std::string_view line, const ReadOptions& options, NamedValues& values) {
  values.clear();
  LineReading found{options, values};
  line = content_of(line);
  if (line.empty() || line.size() > kLongestLine) return false;
  if (const auto pieces = split_at_signs(line); pieces.size() > 1)
    return add_pairs(line, pieces, found);
  if (const auto dots = line.rfind(".. ");
      dots != std::string_view::npos && line.find(" ...") < dots) {
    return add_pair(line.substr(0, dots + 2), line.substr(dots + 2), Trailer::kUnits, found);
  }
  for (const std::string& name : options.results) {
    const bool leads =
        line.size() > name.size() && line.starts_with(name) && is_space(line[name.size()]);
    if (leads && scan_number(trim(line.substr(name.size()))))
      return add_pair(name, line.substr(name.size()), Trailer::kAnyWords, found);
  }
  const auto space = std::min(line.find_first_of(" \t"), line.size());
  const std::string_view name = line.substr(0, space);
  const std::string_view value = trim(line.substr(space));
  const bool has_value = read_quantity(value, options.decimal, Trailer::kUnits) ||
                         is_among(value, {"None", "NULL", "null"});
  return name.find(',') == std::string_view::npos && has_value &&
         add_pair(name, value, Trailer::kUnits, found);
}

bool seems_to_have_a_value(std::string_view line) {
  std::string_view rest = content_of(line);
  for (char before = ' '; !rest.empty();) {
    const std::size_t length = std::min(rest.size(), rest.find_first_not_of("0123456789."));
    const std::string_view digits = rest.substr(0, length);
    if (parse_number(digits) && !is_letter(before) &&
        (before == '=' || digits.find('.') < length - 1))
      return true;
    if (!is_space(rest.front()) || before != '=') before = rest.front();
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return false;
}

bool is_row_of_numbers(std::string_view line) {
  const auto is_of_a_row = [](char c) {
    return is_digit(c) || std::string_view("+-.eE \t,;|").find(c) != std::string_view::npos;
  };
  line = trim(line);
  return std::ranges::all_of(line, is_of_a_row) && scan_number(line) &&
         line.find_first_of(" \t,;|") != std::string_view::npos;
}

bool is_blank_or_comment(std::string_view line) { return content_of(line).empty(); }

std::optional<NamedValue> read_lone_number(std::string_view line, Decimal decimal) {
  const auto quantity = read_quantity(content_of(line), decimal, Trailer::kUnits);
  return quantity ? std::optional(NamedValue{"value", quantity->number, quantity->unit})
                  : std::nullopt;
}

}  // namespace mrip
