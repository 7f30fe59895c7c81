// The overlap audit: from the status that a simulator began with and the one that it ended with,
// how many draws it took.
//
// Giant steps from the start leave landmarks a stride apart, and baby steps from the end meet one
// within a stride. The work grows with the square root of the count: some 50 ms for 15e9 draws.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "mrip/status/generator.h"

namespace mrip {

class DrawCounter {
 public:
  explicit DrawCounter(const Series& series);

  /// Nothing if `end` is not within `reach()` draws after `start`.
  std::optional<std::uint64_t> count(WordSpan start, WordSpan end);
  /// Past the spacing, unless that is more than a run could use up.
  std::uint64_t reach() const { return reach_; }

 private:
  std::optional<std::uint64_t> count_within(std::uint64_t most, WordSpan start, WordSpan end);

  const Generator& generator_;
  std::uint64_t reach_;
  std::map<std::uint64_t, Generator::Jumper> strides_;
};

}  // namespace mrip
