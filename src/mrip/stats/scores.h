// Named tallies over the same samples: what a thread, a rank, a checkpoint or a campaign's job
// holds.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/stats/tally.h"

namespace mrip {

/// How the estimate of a result's bias is named for people.
inline constexpr std::string_view kBiasPrefix = "bias of ";

struct Scores {
  std::vector<std::string> names;
  std::vector<Tally> tallies;
  std::uint64_t samples = 0;
  /// What the model doubts about them. Merging keeps the first few.
  std::vector<std::string> warnings{};
  /// The tally `bias` estimates the bias of the tally `of`, which merging does not shrink.
  struct Bias {
    std::size_t of;
    std::size_t bias;
  };
  std::vector<Bias> biases{};

  std::vector<Estimate> estimates() const;

  /// Throws InputError if the names differ.
  void merge(const Scores& other);

  /// Versioned JSON with a checksum, the same bytes for the same values. `label` says what they are
  /// scores of.
  std::string text(std::string_view label = "") const;
  /// Throws InputError if the text is damaged or newer.
  static Scores parse(std::string_view text, std::string* label = nullptr);
};

}  // namespace mrip
