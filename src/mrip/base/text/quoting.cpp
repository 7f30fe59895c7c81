#include "mrip/base/text/quoting.h"

#include <algorithm>
#include <iterator>

namespace mrip {

std::string shell_word(std::string_view text) {
  if (is_made_of(text, "._-/:,+@")) return std::string(text);
  return "'" + replace_all(text, "'", R"('\'')") + "'";
}

std::string shell_command(const Strings& arguments) {
  Strings words;
  std::ranges::transform(arguments, std::back_inserter(words), shell_word);
  return join(words, " ");
}

std::string xml_text(std::string_view text) {
  std::string escaped = replace_all(text, "&", "&amp;");
  escaped = replace_all(escaped, "<", "&lt;");
  escaped = replace_all(escaped, ">", "&gt;");
  return replace_all(escaped, "\"", "&quot;");
}

std::string csv_text(std::string_view text) {
  std::string cell(text);
  if (cell.find_first_of("=+-@\t\r") == 0) cell.insert(0, 1, '\'');
  if (cell.find_first_of(",;\"\n\r\t") == std::string::npos && trim(cell) == cell) return cell;
  return '"' + replace_all(cell, "\"", "\"\"") + '"';
}

}  // namespace mrip
