// cpp: what operator>> reads, of std::mt19937 or of our own engines. rngstreams: the same six
// words.
#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/generator.h"

namespace mrip::formats {

// The position 624 makes every reader compute a new block before its first draw.
std::string write_cpp(const Status& status) {
  return list_words(status.words) + (status.series.generator == "mt19937" ? " 624\n" : "\n");
}

Status read_cpp(std::string_view text) {
  Words words = parse_words(split_words(text));
  // libstdc++ writes the position after the block; Boost and libc++ write the state alone.
  if (words.size() == 625) return mt19937_status(WordSpan(words).first(624), words.back());
  for (const std::string& name : generator_names()) {
    if (find_generator(name).state_words() != words.size()) continue;
    return bare_status(name.starts_with("ranlux") ? formatted("ranlux{}", words.back()) : name,
                       words);
  }
  throw InputError("no generator's state has {}", counted(words.size(), "number"));
}

Status read_rngstreams(std::string_view text) {
  // RngStream_WriteState prints "Cg = { 1, 2, 3, 4, 5, 6 }".
  std::string numbers(text.substr(text.rfind('{') + 1));
  std::ranges::replace_if(
      numbers, [](char c) { return c == ',' || c == '}'; }, ' ');
  return bare_status("mrg32k3a", parse_words(split_words(numbers)));
}

}  // namespace mrip::formats
