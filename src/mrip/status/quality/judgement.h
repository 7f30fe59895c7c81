// Good streams fail tests by chance, so a set is judged by all of its p-values together.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mrip/base/text/text.h"
#include "mrip/status/quality/battery.h"

namespace mrip {

struct Judgement {
  struct Tally {
    std::uint64_t seen = 0;
    double by_chance = 0;
  };
  struct Test {
    std::string name;
    Tally failures{};
    /// Why it speaks against the set, if it does.
    std::string objection{};
  };

  std::vector<Test> tests;
  /// Element k counts the streams that failed k tests; the last, that many or more.
  std::vector<Tally> streams_by_failures;

  bool passes() const;
};

/// A sound set is rejected about once in a thousand times, however many streams and tests there
/// are.
Judgement judge_verdicts(const VerdictLists& streams);

}  // namespace mrip
