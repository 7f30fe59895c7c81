#include "mrip/formats/text/units.h"

#include <algorithm>
#include <set>

#include "mrip/base/text/text.h"

namespace mrip {
namespace {

bool is_simple_unit(std::string_view word) {
  static const auto units = [] {
    const auto words = split_words(
        "m g s A K mol cd Hz N Pa J W C V F S T H Wb Bq Gy Sv eV b barn L l rad sr B Ci Da pc bar "
        "Wh t M ohm Ohm Ω deg ° °C °F % ‰ Å min h hr d day days yr y year years sec second seconds "
        "minute minutes hour hours amu u atm ppm ppb dB cal ha au AU degree degrees meter meters "
        "metre metres gray joule volt ampere percent $ € £ USD EUR");
    return std::set(words.begin(), words.end());
  }();
  static const auto prefixes = split_words(
      "a f p n u µ μ m c d k M G T P E Ki Mi Gi \uFFFD atto femto pico nano micro milli centi kilo "
      "mega giga");
  while (!word.empty() && (is_digit(word.back()) || word.back() == '-'))
    word.remove_suffix(1);  // a power
  if (word.ends_with("²") || word.ends_with("³")) word.remove_suffix(2);
  return units.contains(word) || std::ranges::any_of(prefixes, [&](std::string_view prefix) {
           return word.starts_with(prefix) && units.contains(word.substr(prefix.size()));
         });
}

}  // namespace

bool is_unit(std::string_view word) {
  if (word.empty()) return false;
  if (word.starts_with('(') || word.starts_with('['))
    return word.ends_with(')') || word.ends_with(']');
  // "1/s" and "/cm2" are units, but the "/100" of "step 5/100" is not.
  if (word.starts_with("1/") || word.starts_with('/'))
    return is_simple_unit(word.substr(word.find('/') + 1));
  const std::size_t end = std::min(word.find_first_of("/*^."), word.find("·"));
  if (end != std::string_view::npos && word[end] == '/' && is_letter(word.front())) return true;
  return is_simple_unit(word.substr(0, end));
}

}  // namespace mrip
