// cpp: what operator>> reads, of std::mt19937 or of our own engines.
#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/generator.h"

namespace mrip::formats {

// The position 624 makes every reader compute a new block before its first draw.
std::string write_cpp(const Status& status) {
  return list_words(status.words) + (status.series.generator == "mt19937" ? " 624\n" : "\n");
}

// Any other count could be a longer file that was cut short. In a column, the last word may be
// Octave's, which counts the other way.
bool looks_like_cpp(std::string_view text) {
  const auto words = split_words(text);
  return words.size() == 625 && (words.back() == "624" || std::ranges::count(text, '\n') < 624);
}

Status read_cpp(std::string_view text) { return read_cpp(text, ""); }

Status read_cpp(std::string_view text, std::string_view generator) {
  Words words = parse_words(split_words(text));
  // libstdc++ writes the position after the block; Boost and libc++ write the state alone.
  if (words.size() == 625) return mt19937_status(WordSpan(words).first(624), words.back());
  Strings fitting = generator.empty() ? generator_names() : Strings{std::string(generator)};
  std::erase_if(fitting, [&](const std::string& name) {
    const Generator& candidate = find_generator(name);
    return candidate.state_words() != words.size() ||
           candidate.facts().last_word.value_or(words.back()) != words.back();
  });
  if (fitting.empty())
    throw InputError("{} no state of {}",
                     generator.empty() ? "there is" : formatted("{} has", generator),
                     counted(words.size(), "number") + " like these");
  if (fitting.size() > 1)
    throw InputError("it could be a state of {}; say which with --generator",
                     join(fitting, " or "));
  return bare_status(fitting.front(), std::move(words));
}

}  // namespace mrip::formats
