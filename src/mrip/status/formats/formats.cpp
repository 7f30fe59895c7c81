#include "mrip/status/formats/formats.h"

#include <algorithm>
#include <charconv>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/ranlux.h"
#include "mrip/status/series.h"

namespace mrip::formats {

std::string list_words(WordSpan words, std::string_view line_break) {
  std::string text(words.size() * (10 + line_break.size()), '\0');
  char* end = text.data();
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) end = std::ranges::copy(i % 8 == 0 ? line_break : " ", end).out;
    end = std::to_chars(end, end + 10, words[i]).ptr;
  }
  text.resize(static_cast<std::size_t>(end - text.data()));
  return text;
}

Words parse_words(std::span<const std::string_view> texts) {
  Words words(texts.size());
  std::ranges::transform(texts, words.begin(), parse_word);
  return words;
}

void refuse_generator(const Status& status, std::string_view format) {
  throw InputError("{} has no format {}", status.series.generator, quote(format));
}

Status bare_status(std::string_view generator, Words words) {
  return {unknown_series(generator), 0, std::move(words)};
}

Status mt19937_status(WordSpan block, std::uint64_t used) {
  Mt19937::State state;
  if (block.size() != state.size())
    throw InputError("a state of mt19937 has 624 words, not {}", block.size());
  std::ranges::copy(block, state.begin());
  state = Mt19937::from_block(state, used).state();
  return bare_status("mt19937", {state.begin(), state.end()});
}

Words unwind_ring(WordSpan ring, std::uint64_t oldest) {
  if (oldest >= ring.size())
    throw InputError("the position {} is beyond the {} words", oldest, ring.size());
  Words words;
  for (std::size_t i = 0; i < ring.size(); ++i)
    words.push_back(ring[(oldest + ring.size() - i) % ring.size()]);
  return words;
}

Status ranlux_status(WordSpan ring, std::uint32_t oldest, std::uint32_t borrow, std::uint32_t drawn,
                     std::uint32_t skipped) {
  const auto level = static_cast<std::uint32_t>(std::ranges::find(Ranlux::kSkipped, skipped) -
                                                Ranlux::kSkipped.begin());
  if (level == Ranlux::kSkipped.size())
    throw InputError("no luxury level of ranlux skips {} numbers", skipped);
  Words words = unwind_ring(ring, oldest);
  words.insert(words.end(), {borrow, drawn, level});
  return bare_status(formatted("ranlux{}", level), std::move(words));
}

}  // namespace mrip::formats
