// Small operations on UTF-8 text. None depends on the locale.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mrip {

using Strings = std::vector<std::string>;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_control(char c) { return (c >= 0 && c < ' ') || c == '\x7f'; }

/// True if `text` has only letters, digits and characters of `others`, and at least one.
bool is_made_of(std::string_view text, std::string_view others);

using WordList = std::initializer_list<std::string_view>;
bool is_among(std::string_view word, WordList words);

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::string join(const Strings& parts, std::string_view separator);

/// Keeps empty pieces.
std::vector<std::string_view> split(std::string_view text, char separator);
/// Splits at runs of white space.
std::vector<std::string_view> split_words(std::string_view text);
/// The runs of letters in a name, in lower case: "cpuTime_s" has "cpu", "time" and "s".
Strings words_in_name(std::string_view name);

/// Removes the first line from `text`, and returns it without its line feed.
std::string_view take_line(std::string_view& text);
/// The last `count` lines, each after `indent`.
std::string last_lines(std::string_view text, std::size_t count, std::string_view indent);

/// Lines of cells, padded so that the columns line up.
std::string aligned(const std::vector<Strings>& rows);

/// Plain decimal digits only.
std::optional<std::uint64_t> parse_unsigned(std::string_view text);

/// A user's text for a message: in quotes, cut short, and without control characters.
std::string quote(std::string_view text);
/// The end of a message about an unknown word: the likely intended one, or else all the choices.
std::string suggest(std::string_view typed, const Strings& choices);

}  // namespace mrip
