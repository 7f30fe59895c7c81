#include "mrip/status/status.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/names.h"
#include "mrip/base/text/text.h"

namespace mrip {

namespace {

struct TechniqueFacts {
  std::string_view name;
  Guarantee guarantee;
};

// In the order of the enumeration.
constexpr std::array kTechniques{TechniqueFacts{"sequence-splitting", Guarantee::kByConstruction},
                                 TechniqueFacts{"parameterisation", Guarantee::kByConstruction},
                                 TechniqueFacts{"random-spacing", Guarantee::kWithHighProbability},
                                 TechniqueFacts{"unknown", Guarantee::kUnknown}};
constexpr Names<Guarantee, 4> kGuarantees{"unknown", "distinct-seeds", "with-high-probability",
                                          "by-construction"};

}  // namespace

std::string_view technique_name(Technique technique) {
  return kTechniques.at(static_cast<std::size_t>(technique)).name;
}

std::string_view technique_guarantee(Technique technique) {
  return guarantee_name(kTechniques.at(static_cast<std::size_t>(technique)).guarantee);
}

std::string_view guarantee_name(Guarantee guarantee) { return kGuarantees[guarantee]; }
Guarantee parse_guarantee(std::string_view name) { return kGuarantees.parse(name); }

Guarantee guarantee_of(const Series& series) {
  // Keys select different permutations of a counter. RANMAR's seed numbers only fill its table
  // differently.
  if (series.technique == Technique::kParameterisation && series.generator == "ranmar")
    return Guarantee::kDistinctSeeds;
  return kTechniques.at(static_cast<std::size_t>(series.technique)).guarantee;
}

Technique parse_technique(std::string_view name) {
  Strings names;
  for (const TechniqueFacts& facts : kTechniques) {
    if (facts.name == replace_all(name, "ization", "isation"))
      return static_cast<Technique>(names.size());
    names.emplace_back(facts.name);
  }
  throw InputError("unknown technique {}; {}", quote(name), suggest(name, names));
}

std::string Series::string() const {
  if (technique == Technique::kUnknown) return generator + ", of unknown spacing";
  if (technique != Technique::kSequenceSplitting)
    return formatted("{}, seed {}, {}", generator, seed, technique_name(technique));
  return formatted("{}, seed {}, spacing {}", generator, seed, spacing.compact());
}

Verdict checked_verdict(std::string battery, std::string test, double p) {
  if (!is_made_of(battery, "._-") || !is_made_of(test, "._-") || !(p >= 0 && p <= 1))
    throw InputError("the verdict {} is malformed", quote(test));
  return {std::move(battery), std::move(test), p};
}

Checksum status_checksum(std::string_view generator, WordSpan words) {
  std::string bytes(generator);
  bytes += '\0';
  bytes += bytes_of(words);
  return Checksum::of(bytes);
}

std::uint32_t parse_word(std::string_view text) {
  const auto word = parse_unsigned(text);
  if (!word || *word > UINT32_MAX) {
    throw InputError("{} is not a word of a state, an integer from 0 to {}", quote(text),
                     UINT32_MAX);
  }
  return static_cast<std::uint32_t>(*word);
}

void require_checksum(const Status& status, std::string_view written) {
  if (Checksum::parse(written) != status.checksum()) {
    throw InputError("the state does not match its checksum: the file is damaged or was edited");
  }
}

void check_name(std::string_view name) {
  constexpr std::size_t kLongest = 200;
  if (trim(name).empty()) throw InputError("the name is empty");
  if (name.size() > kLongest) throw InputError("the name is longer than {} bytes", kLongest);
  if (std::ranges::any_of(name, is_control)) {
    throw InputError("the name {} has a control character", quote(name));
  }
  require_utf8(repair_utf8(name));
}

}  // namespace mrip
