// clhep: the files of saveStatus and restoreStatus, for MTwistEngine, RanluxEngine, HepJamesRandom
// and RanecuEngine.
#include <bit>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"
#include "mrip/random/ranlux.h"
#include "mrip/random/ranmar.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {
namespace {

// The CRC of each engine's name.
constexpr std::uint32_t kRanluxId = 1721393824;
constexpr std::uint32_t kJamesId = 2226355706;
constexpr std::uint32_t kRanecuId = 1878463799;

Words ranlux_vector(WordSpan state) {
  Words vector = unwind_ring(state.first(Ranlux::kLag), Ranlux::kLag - 1);
  vector.insert(vector.begin(), kRanluxId);
  vector.insert(vector.end(),
                {23, 9, state[24], state[25], state[26], Ranlux::kSkipped.at(state[26])});
  return vector;
}

/// Each number is a fraction of 2^24, stored as the two halves of a double.
Words james_vector(WordSpan state) {
  Words numbers = unwind_ring(state.first(Ranmar::kLag), Ranmar::kLag - 1);
  numbers.insert(numbers.end(), {state.back(), Ranmar::kDecrement, Ranmar::kModulus});
  Words vector{kJamesId};
  for (const std::uint32_t number : numbers) {
    const auto bits = std::bit_cast<std::uint64_t>(number * 0x1p-24);
    vector.insert(vector.end(),
                  {static_cast<std::uint32_t>(bits >> 32U), static_cast<std::uint32_t>(bits)});
  }
  vector.push_back(32);
  return vector;
}

Words engine_vector(const Status& status) {
  const std::string& generator = status.series.generator;
  // The 0 is a row of the engine's table of seeds, which the state then replaces.
  if (generator == "ranecu") return {kRanecuId, 0, status.words.at(0), status.words.at(1)};
  if (generator == "ranmar") return james_vector(status.words);
  if (generator.starts_with("ranlux")) return ranlux_vector(status.words);
  refuse_generator(status, "clhep");
}

Status james_status(WordSpan vector) {
  Words numbers;
  for (std::size_t i = 1; numbers.size() <= Ranmar::kLag; i += 2) {
    const double number =
        std::bit_cast<double>(std::uint64_t{vector[i]} << 32U | vector[i + 1]) * 0x1p24;
    if (!(number >= 0 && number <= Ranmar::max()))
      throw InputError("a number of HepJamesRandom is not in [0, 1)");
    numbers.push_back(static_cast<std::uint32_t>(number));
  }
  Words words =
      unwind_ring(WordSpan(numbers).first(Ranmar::kLag), (vector.back() + 64) % Ranmar::kLag);
  words.push_back(numbers.back());
  return bare_status("ranmar", std::move(words));
}

}  // namespace

std::string write_clhep(const Status& status) {
  // MTwistEngine reads a seed first, and only ever prints it.
  if (status.series.generator == "mt19937") {
    return formatted("{}\n{}\n624\n", status.series.seed.empty() ? "0" : status.series.seed,
                     list_words(status.words));
  }
  return "Uvec\n" + replace_all(list_words(engine_vector(status)), " ", "\n") + '\n';
}

// R's state has 626 numbers too, but its position comes second, and CLHEP's last.
bool looks_like_clhep(std::string_view text) {
  const auto words = split_words(text);
  return text.starts_with("Uvec") ||
         (words.size() == 626 && parse_unsigned(words.back()).value_or(625) <= 624);
}

Status read_clhep(std::string_view text) {
  const auto texts = split_words(text);
  const Words words = parse_words(std::span(texts).subspan(1));
  const WordSpan vector = words;
  if (texts[0] != "Uvec") {
    if (words.size() != 625)
      throw InputError("a status of MTwistEngine has 626 numbers, not {}", texts.size());
    return mt19937_status(vector.first(624), words.back());
  }
  if (words.size() == 31 && words[0] == kRanluxId)
    return ranlux_status(vector.subspan(1, Ranlux::kLag), words[25], words[27], words[28],
                         words[30]);
  if (words.size() == 202 && words[0] == kJamesId) return james_status(vector);
  if (words.size() == 4 && words[0] == kRanecuId)
    return bare_status("ranecu", {words[2], words[3]});
  throw InputError(
      "it is cut short, or of another engine than MTwistEngine, RanluxEngine, HepJamesRandom and "
      "RanecuEngine");
}

}  // namespace mrip::formats
