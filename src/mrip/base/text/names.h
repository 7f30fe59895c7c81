// The words for an enumeration's values, as files and messages spell them.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {

/// In the order of the enumeration, which counts from 0.
template <class Enum, std::size_t Count>
struct Names {
  std::array<std::string_view, Count> words;

  constexpr std::string_view operator[](Enum value) const {
    return words.at(static_cast<std::size_t>(value));
  }

  /// Throws InputError, with the likely intended word.
  Enum parse(std::string_view word) const {
    const auto found = std::ranges::find(words, word);
    if (found != words.end()) return static_cast<Enum>(found - words.begin());
    throw InputError("unknown value {}; {}", quote(word),
                     suggest(word, {words.begin(), words.end()}));
  }
};

}  // namespace mrip
