// r: the integers of .Random.seed. They are signed, and R's integers have NA where -2^31 would be.
#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {
namespace {

constexpr std::uint32_t kNotAvailable = 0x80000000;

std::uint32_t parse_r_integer(std::string_view text) {
  if (text == "NA") return kNotAvailable;
  return text.starts_with('-') ? 0 - parse_word(text.substr(1)) : parse_word(text);
}

}  // namespace

std::string write_r(const Status& status) {
  std::string text = status.series.generator == "mt19937" ? "10403\n624\n" : "10407\n";
  for (const std::uint32_t word : status.words)
    text += word == kNotAvailable ? "NA\n" : formatted("{}\n", static_cast<std::int32_t>(word));
  return text;
}

bool looks_like_r(std::string_view text) {
  const auto words = split_words(text);
  return words.size() == 626 || (words.size() == 7 && is_among(words[0], {"407", "10407"}));
}

Status read_r(std::string_view text) {
  Words words;
  std::ranges::transform(split_words(text), std::back_inserter(words), parse_r_integer);
  // The first number's higher digits say how R makes normals and samples.
  if (words[0] % 100 == 3 && words.size() == 626)
    return mt19937_status(WordSpan(words).subspan(2), words[1]);
  if (words[0] % 100 == 7 && words.size() == 7)
    return bare_status("mrg32k3a", {words.begin() + 1, words.end()});
  throw InputError("it is not the whole .Random.seed of R's Mersenne-Twister or L'Ecuyer-CMRG");
}

}  // namespace mrip::formats
