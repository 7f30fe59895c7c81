// What identifies an experiment: all of a campaign that decides a replication's outputs. The rest
// (how many replications, timeouts, how to merge, where to run) can change without making finished
// work worthless.
//
// Its bytes are checksummed into fingerprints. So a new part is left out where it has its default.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "mrip/base/text/names.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

/// One way in which a campaign differs from an earlier one.
struct Change {
  enum class Subject {
    kName,
    kStreams,
    kSeeds,
    kOutputs,
    kParameters,
    /// An edit from here on may leave the results as they are, which reruns can show.
    kCommand,
    kEnvironment,
    kFormats,
    kFile,
    kWatched,
    kNewParameter,
  };
  static constexpr Names<Subject, 11> kSubjects{
      "name",       "streams",         "seeds",        "outputs",
      "parameters", "command",         "environment",  "formats of placeholders",
      "file",       "program or file", "new parameter"};

  Subject subject;
  /// Of the file or parameter.
  std::string name;
  /// Each as JSON, which is null for what was not there.
  std::string before;
  std::string after;

  bool can_be_accepted() const { return subject >= Subject::kCommand; }
  /// "the command", "the file 'simulate'".
  std::string string() const;
};

/// With commas between them.
std::string list_changes(const std::vector<Change>& changes);

class Identity {
 public:
  explicit Identity(const Campaign& campaign);

  Checksum fingerprint() const;
  /// Of the part that says what is simulated, whatever the random numbers.
  Checksum experiment() const;
  /// What lies outside the bundle is not among them: it is watched where it runs.
  std::vector<Change> changes_since(const Identity& earlier) const;

  /// As a plan stores it.
  const nlohmann::ordered_json& json() const { return *json_; }
  /// A campaign with what was stored so, and defaults for the rest. Throws InputError, or the JSON
  /// library's exceptions.
  static Campaign restore(const nlohmann::ordered_json& json);

 private:
  std::shared_ptr<const nlohmann::ordered_json> json_;
};

/// What keeps two campaigns from being pooled. Their names, points and streams may differ.
std::vector<Change> experiment_changes(const Campaign& one, const Campaign& other);

/// The files that a record holds for these outputs, each once.
Strings captured_files_of(const std::vector<Output>& outputs);

}  // namespace mrip
