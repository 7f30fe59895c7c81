// octave: the column that rand("twister") gives and takes. After the block of 624 words comes one
// more than the number of them that are left to draw.
#include "mrip/base/error.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {

std::string write_octave(const Status& status) {
  return replace_all(list_words(status.words), " ", "\n") + "\n1\n";
}

bool looks_like_octave(std::string_view text) {
  return text.starts_with("# Created by Octave") ||
         (text.ends_with("\n1") && split_words(text).size() == 625);
}

Status read_octave(std::string_view text) {
  Words words;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (line.starts_with("# ndims:")) take_line(text);  // the sizes
    if (line.starts_with('#')) continue;
    for (const std::string_view word : split_words(line)) {
      // Plain "save -ascii" keeps 9 digits, and a word has up to 10.
      const bool is_real = word.find('.') != std::string_view::npos;
      if (is_real && word.find_first_of("eE") < 12)
        throw InputError("{} has lost digits; use save -text, or save -ascii -double", quote(word));
      const auto number = is_real ? parse_number(word, Decimal::kPoint) : std::nullopt;
      words.push_back(number ? parse_word(formatted("{}", number->value)) : parse_word(word));
    }
  }
  if (words.size() != 625 || words.back() == 0 || words.back() > 624)
    throw InputError(
        R"(it is not the whole of rand("twister"): 624 words, and a count from 1 to 624)");
  return mt19937_status(WordSpan(words).first(624), 625 - words.back());
}

}  // namespace mrip::formats
