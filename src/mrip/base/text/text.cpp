#include "mrip/base/text/text.h"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/format.h"

namespace mrip {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::size_t width_of(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return static_cast<unsigned char>(c) >> 6U != 2; }));
}

}  // namespace

bool is_made_of(std::string_view text, std::string_view others) {
  return !text.empty() && std::ranges::all_of(text, [&](char c) {
    return is_letter(c) || is_digit(c) || others.find(c) != std::string_view::npos;
  });
}

bool is_among(std::string_view word, WordList words) {
  return std::ranges::find(words, word) != words.end();
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (auto at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string join(const Strings& parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (&part != parts.data()) joined += separator;
    joined += part;
  }
  return joined;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (auto at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    pieces.push_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trim(text); !text.empty(); text = trim(text.substr(words.back().size()))) {
    words.emplace_back(text.begin(), std::ranges::find_if(text, is_space));
  }
  return words;
}

Strings words_in_name(std::string_view name) {
  Strings words;
  char before = ' ';
  for (const char c : name) {
    if (is_letter(c) && (!is_letter(before) || (c <= 'Z' && before >= 'a'))) words.emplace_back();
    if (is_letter(c)) words.back() += c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    before = c;
  }
  return words;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string last_lines(std::string_view text, std::size_t count, std::string_view indent) {
  constexpr std::size_t kLongestLine = 300;
  if (trim(text).empty()) return {};
  const auto lines = split(trim(text), '\n');
  Strings kept;
  for (std::size_t i = lines.size() - std::min(count, lines.size()); i < lines.size(); ++i) {
    std::string line = repair_utf8(lines[i].substr(0, kLongestLine));
    std::ranges::replace_if(line, is_control, ' ');
    kept.push_back(std::string(indent) + line);
  }
  return join(kept, "\n");
}

std::string aligned(const std::vector<Strings>& rows) {
  std::vector<std::size_t> widths;
  for (const Strings& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const Strings& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      std::ranges::replace_copy_if(row[i], std::back_inserter(text), is_control, ' ');
      if (i + 1 < row.size()) text.append(widths[i] - width_of(row[i]) + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

std::optional<std::uint64_t> parse_unsigned(std::string_view text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc{} || end != text.end()) return std::nullopt;
  return value;
}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::string shown = repair_utf8(text.substr(0, kLongest));
  std::ranges::replace_if(shown, is_control, '?');
  return formatted("'{}{}'", shown, text.size() > kLongest ? "..." : "");
}

std::string suggest(std::string_view typed, const Strings& choices) {
  const std::string lower = to_lower(typed.substr(0, 100));
  const auto distance = [&](const std::string& choice) {
    return edit_distance(lower, to_lower(choice));
  };
  const auto best = std::ranges::min_element(choices, {}, distance);
  if (best == choices.end()) return "there are none";
  if (distance(*best) <= (lower.size() + 2) / 3) return formatted("did you mean '{}'?", *best);
  return "the choices are " + join(choices, ", ");
}

}  // namespace mrip
