// What a launcher knows of the running program. Models do not include this.
#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "mrip/launch/command_line.h"
#include "mrip/launch/ranks.h"
#include "mrip/launch/report.h"
#include "mrip/launch/run_options.h"

namespace mrip {

/// The help or a replay was printed, and there is nothing more to do.
struct Finished : std::exception {};

class Checkpoint;

struct Program {
  std::string name;
  std::string description;
  const Ranks& ranks;
  CommandLine line;
  /// The program, its own options and its stream: what a checkpoint must match.
  std::string label = name;
  /// Set once the model's own options are all declared.
  std::optional<RunOptions> options{};

  /// The files that options name.
  Strings inputs{};
  Strings outputs{};

  Strings results{};
  std::set<std::string> known_results{};
  std::vector<std::size_t> scalar_slots{};
  /// Of what lies outside a histogram's range, where nothing is the usual score.
  std::set<std::size_t> outer_slots{};
  Remarks remarks{};

  Strings parts{};
  bool has_run = false;
  std::shared_ptr<Checkpoint> opened_checkpoint{};

  /// Opens it at the first call. Null without --checkpoint.
  Checkpoint* checkpoint();
};

}  // namespace mrip
