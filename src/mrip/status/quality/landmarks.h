// Places in a generator's sequence, each known by the four draws that follow it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "mrip/status/generator.h"

namespace mrip {

class Landmarks {
 public:
  /// At least 96 bits, so that a match is no accident.
  static constexpr std::size_t kDraws = 4;

  void add(Stream& stream, std::uint64_t label) {
    Landmark landmark{{}, label};
    stream.fill(landmark.draws);
    may_start_[landmark.draws[0] % kFilterSize] = true;
    by_first_draw_.emplace(landmark.draws[0], landmark);
  }

  /// Calls `found(position, label)` for each landmark that lies wholly within `draws`.
  template <class Found>
  void find_in(std::span<const std::uint64_t> draws, const Found& found) const {
    for (std::size_t at = 0; at + kDraws <= draws.size(); ++at) {
      if (!may_start_[draws[at] % kFilterSize]) continue;
      for (auto [entry, end] = by_first_draw_.equal_range(draws[at]); entry != end; ++entry) {
        if (std::ranges::equal(entry->second.draws, draws.subspan(at, kDraws)))
          found(at, entry->second.label);
      }
    }
  }

 private:
  struct Landmark {
    std::array<std::uint64_t, kDraws> draws;
    std::uint64_t label;
  };
  static constexpr std::size_t kFilterSize = std::size_t{1} << 19U;

  std::vector<bool> may_start_ = std::vector<bool>(kFilterSize);
  std::unordered_multimap<std::uint64_t, Landmark> by_first_draw_;
};

}  // namespace mrip
