// A run's saved progress, and the checks that keep another run's samples out of it.
//
// Samples are done in order and tallies are exact, so progress is just the scores so far. A method
// that decides as it goes, such as multilevel, is not asked to save its own state. The scores at
// the end of each of its rounds are kept instead, and it comes to the same decisions from them
// again.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "mrip/base/files/file.h"
#include "mrip/base/numbers/checksum.h"
#include "mrip/base/system/signals.h"
#include "mrip/launch/team.h"

namespace mrip {

struct Program;
class Hdf5Output;

/// Every rank has one, and makes the same calls on it. A series is named after its Part, and that
/// of the run itself is "".
class Checkpoint {
 public:
  /// The most samples of the first round, which is run again to recognise the model. Refusing every
  /// other build instead would lose the work at each upgrade.
  static constexpr std::uint64_t kMostInOpening = 10'000;

  /// Reads the file, if it is there. Refuses that of another run.
  explicit Checkpoint(Program& program);

  /// Advances `total` to the latest saved scores that have no more than `end` samples. Refuses
  /// those of another model.
  void restore(const std::string& series, Team& team, std::uint64_t end, Scores& total);
  /// For the run itself, which must not have gone past `most_samples`.
  void resume(Team& team, std::uint64_t most_samples, Scores& total);
  /// Runs samples towards `end`, and stops when it is time to save.
  Round run(Team& team, Range samples, const std::function<void(std::uint64_t)>& show);
  /// With `is_stage`, these scores are kept beside later ones. Throws TeamFailure, once it has
  /// saved, if the user has asked to stop.
  void save(const Scores& total, const std::string& series = "", bool is_stage = false);

  /// For --hdf5, on the root: each sample's values go into a second file, which only grows.
  void restore_values(std::uint64_t samples, std::size_t width, Hdf5Output& output);
  void add_values(std::span<const double> rows, std::size_t width);

 private:
  struct Series {
    std::uint64_t opening_samples = 0;
    Checksum opening_scores;
    /// By their numbers of samples.
    std::map<std::uint64_t, Scores> saved;
    /// Of the scores that the next save replaces.
    std::optional<std::uint64_t> passing;
    bool is_recognised = false;
  };

  void parse(std::string_view text);
  void parse_first_version(std::string_view text);
  void require_own(const std::string& run, Checksum build);
  std::string text() const;

  Program& program_;
  const std::string& file_;
  /// Of the program's file; zero once two builds have shared the work.
  Checksum build_;
  std::map<std::string, Series> series_;
  Clock::time_point start_ = Clock::now();

  File values_;
  Hasher values_hasher_;
  std::uint64_t values_size_ = 0;
  Checksum values_checksum_;
};

}  // namespace mrip
