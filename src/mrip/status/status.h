// A status is a saved generator state, with the story of where it came from.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mrip/base/numbers/checksum.h"
#include "mrip/base/numbers/natural.h"

namespace mrip {

using Words = std::vector<std::uint32_t>;
using WordSpan = std::span<const std::uint32_t>;

enum class Technique {
  kSequenceSplitting,  ///< status i is the seeded generator after i * spacing draws
  kParameterisation,   ///< status i starts a sequence of its own, by a key or a seed
  kRandomSpacing,      ///< status i is filled from a hash of the seed and i
  kUnknown,            ///< imported from a format that does not say
};

std::string_view technique_name(Technique technique);
/// The most that it can promise; `guarantee_of` also allows for the generator.
std::string_view technique_guarantee(Technique technique);
Technique parse_technique(std::string_view name);

/// What the statuses of a set have in common.
struct Series {
  std::string generator;
  /// The generator's constants by name, so that a reader need not trust its name alone.
  std::vector<std::pair<std::string, std::string>> parameters;
  Technique technique = Technique::kUnknown;
  std::string seed;  ///< empty if the technique is unknown
  Natural spacing;   ///< 0 unless the technique is sequence splitting

  /// "mt19937, seed 5489, spacing 2^128".
  std::string string() const;
  friend bool operator==(const Series&, const Series&) = default;
};

/// How sure it is that no two streams overlap, from the weakest to the strongest.
enum class Guarantee { kUnknown, kDistinctSeeds, kWithHighProbability, kByConstruction };

/// "unknown", "distinct-seeds", "with-high-probability" or "by-construction".
std::string_view guarantee_name(Guarantee guarantee);
Guarantee parse_guarantee(std::string_view name);
Guarantee guarantee_of(const Series& series);

/// Consecutive statuses of a series. The first index can be huge: past a campaign that was spaced
/// by 2^128, the next free status of spacing 15e9 has an index of about 2^100.
struct Stretch {
  Natural first;
  std::uint64_t count = 0;

  friend bool operator==(const Stretch&, const Stretch&) = default;
};

/// Covers the generator's name and the state alone, so that one state has one checksum.
Checksum status_checksum(std::string_view generator, WordSpan words);

/// What a statistical test found of a status's stream.
struct Verdict {
  /// A p-value this close to 0 or 1 fails.
  static constexpr double kTail = 0.001;
  /// The one test with no chance in it: its p-value is 1 or 0.
  static constexpr const char* kSharedOutputs = "shared-outputs";

  std::string battery;
  std::string test;
  double p;

  bool passed() const { return p >= kTail && (p <= 1 - kTail || test == kSharedOutputs); }
  friend bool operator==(const Verdict&, const Verdict&) = default;
};

/// Throws InputError unless the names are plain words and `p` is a probability.
Verdict checked_verdict(std::string battery, std::string test, double p);

struct Status {
  Series series;
  Natural index;
  Words words;
  std::vector<Verdict> verdicts{};

  Checksum checksum() const { return status_checksum(series.generator, words); }
  friend bool operator==(const Status&, const Status&) = default;
};

/// Reads one word of a state.
std::uint32_t parse_word(std::string_view text);
/// Throws InputError unless `written` is the checksum of `status`.
void require_checksum(const Status& status, std::string_view written);

/// Refuses a name of a set or a campaign that is empty, too long or not printable.
void check_name(std::string_view name);

}  // namespace mrip
