// A run's saved progress, and the checks that keep another run's samples out of it.
#pragma once

#include <cstdint>

#include "mrip/base/checksum.h"
#include "mrip/launch/program.h"
#include "mrip/launch/team.h"

namespace mrip {

/// Every rank makes one, and makes the same calls on it.
class Checkpoint {
 public:
  /// The most samples of the first round, which is run again to recognise the model. Refusing every
  /// other build instead would lose the work at each upgrade.
  static constexpr std::uint64_t kMostInOpening = 10'000;

  explicit Checkpoint(Program& program);

  /// Puts what was saved, if anything, into `total`. Refuses the file of another run or model.
  void resume(Team& team, std::uint64_t most_samples, Scores& total);
  /// Throws TeamFailure, once it has saved, if the user has asked to stop.
  void save(const Scores& total);

 private:
  Scores parse(std::string_view text);

  Program& program_;
  const std::string& file_;
  /// Of the program's file; zero once two builds have shared the work.
  Checksum build_;
  std::uint64_t opening_samples_ = 0;
  Checksum opening_scores_;
};

}  // namespace mrip
