// Rounds of samples, for a method that decides as it goes what to draw next: a pilot run, a level,
// the cells of a foam.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "mrip/launch/launcher.h"

namespace mrip {

/// A stream is cut into 64 equal parts. The first is that of Launcher::run, and each Part takes the
/// next, so no two samples share a substream. Make all parts before the run.
class Part {
 public:
  static constexpr std::uint64_t kInStream = 64;

  /// The model scores the results declared so far. `name` is what --part calls it in a replay.
  Part(Launcher& launcher, std::string name, Model model);
  Part(Part&&) noexcept;
  ~Part();

  /// Runs the next `count` samples on all workers. Every rank gets their rows, and the same scores.
  void draw(std::uint64_t count, const RowSink& rows = {});
  /// Of all samples drawn so far.
  const Scores& scores() const;

  /// A replay waits for the round that has its sample. Call this if the sample depends on no
  /// earlier round.
  void replay_at_once() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace mrip
