// A campaign as a plan stores it, and as workers and the collector read it: what to run, on which
// streams, at which points, and what to merge. What only its file knows is in campaign_file.h.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"
#include "mrip/campaign/ids.h"
#include "mrip/campaign/output.h"
#include "mrip/campaign/settings.h"
#include "mrip/status/seeds.h"
#include "mrip/status/status.h"

namespace mrip {

inline constexpr std::uint64_t kMaxPoints = 100'000;
inline constexpr std::uint64_t kMaxJobs = 1'000'000;
inline constexpr std::uint64_t kMaxTemplateSize = 64U << 20U;

/// The names under which a replication's standard streams are outputs.
inline constexpr std::string_view kStdout = "stdout";
inline constexpr std::string_view kStderr = "stderr";

struct Value {
  /// What replaces the placeholder. Unless `is_text`, it is a JSON number or boolean.
  std::string text;
  bool is_text = false;

  friend bool operator==(const Value&, const Value&) = default;
};

/// The points of a campaign. Without parameters there is one, with no values.
struct Design {
  Strings names;
  std::vector<std::vector<Value>> points{{}};
  /// A parameter that only holds the points' counts, so that a point with another value of it is
  /// still the same point. Empty if there is none. A bundle keeps this for life.
  std::string idle{};

  const std::vector<Value>& values_at(Point point) const { return points[point.value]; }
  /// "mu = 0.1, material = lead".
  std::string describe(Point point) const;
  /// Finds each point of `other`, whose parameters have the same names, by its values, and appends
  /// those that are new.
  std::vector<Point> take_in(const Design& other);
  bool has_names_of(const Design& other) const;
  /// The number of parameters, if there is no such one.
  std::size_t index_of(std::string_view name) const;
  /// What the simulator is given of a point.
  Strings texts_of(const std::vector<Value>& values) const;
  /// The groups of two or more points that agree in all other parameters, and not in this one.
  std::vector<std::vector<Point>> points_differing_only_in(std::size_t index) const;
};

/// A file that every replication finds in its working folder.
struct InputFile {
  std::string name;  ///< relative to that folder
  bool is_template = false;
  bool is_executable = false;
  std::uint64_t size = 0;
  Checksum checksum;
};

/// A program outside the bundle, of which the plan itself insists on one version.
struct OutsideProgram {
  std::string name;
  Checksum checksum;
};

/// A new version of a watched program or file, which was seen to give the results of an older one.
struct Replacement {
  std::string name;
  Checksum before;
  Checksum after;
};

struct Streams {
  /// With a set, the series is filled in from the database.
  std::string set;
  Series series;
  std::string format = "xml";
  std::optional<Natural> first;
  bool common = false;
  /// False for a campaign that runs on seeds alone.
  bool has_statuses = true;
  /// What is left of the statuses' guarantee in a simulator that reseeds itself from them.
  Guarantee at_best = Guarantee::kByConstruction;
};

struct Seeds {
  SeedScheme scheme;
  /// For each replication: {seed}, {seed2}, ...
  std::uint64_t count = 1;
  /// The seeds are the words of the replication's status, and the scheme is idle.
  bool are_status = false;
  Guarantee guarantee = Guarantee::kDistinctSeeds;
  /// Whether the command, a template, a variable or a program asks for them.
  bool are_passed = false;
};

/// When a replication counts. The patterns are regular expressions, over stdout and stderr.
struct Success {
  std::vector<int> exit_codes{0};
  Strings require{};
  Strings forbid{};

  friend bool operator==(const Success&, const Success&) = default;
};

/// What a replication must print, and must not, to show that the simulator drew from the generator
/// that a profile's guarantee is about.
struct Proof {
  Strings require{};
  Strings forbid{};
  /// What consecutive seeds may do where that is not shown.
  std::string consecutive_risk{};

  bool is_needed() const { return !require.empty() || !forbid.empty(); }
};

struct Environment {
  /// Values may hold placeholders.
  std::map<std::string, std::string> variables;
  bool fills_formats = false;
  /// A bundle keeps these two for life, so that all of its replications run alike.
  bool sets_numeric_locale = true;
  bool sets_threads = true;
};

struct JobSettings {
  std::uint64_t size = 0;  ///< 0 leaves the choice to mrip
  double timeout = 0;      ///< seconds for one replication; 0 for no limit
  /// Seconds to wait for the processes that a replication leaves running; 0 ends them at once.
  double linger = 10;
  std::uint64_t retries = 2;
  double walltime = 0;       ///< seconds; 0 for the site's default
  std::uint64_t memory = 0;  ///< bytes; 0 for the site's default
  std::uint64_t cpus = 1;
  std::uint64_t gpus = 0;
  std::uint64_t max_stdout = std::uint64_t{256} << 20U;
  bool duplicate_stragglers = false;
  bool witness = true;
  /// Programs and files that may change while the campaign runs.
  Strings unwatched{};
};

/// In `Campaign::stop`, unless the bundle was begun by a release that judged errors otherwise.
inline constexpr std::string_view kStopRuleKey = "rule";

/// A function of a point's means, or of one replication's results.
struct DerivedResult {
  std::string name;
  std::string formula;
};

struct Campaign {
  std::string name;
  /// For each point, or with `count_parameter` the most that any has.
  std::uint64_t replications = 0;
  std::string count_parameter;
  /// The profile's name, if it has one.
  std::string simulator;
  /// Finds the simulator's version in what it prints.
  std::string version_pattern;
  Strings command;
  std::vector<InputFile> files;
  /// Shipped folders that have no file in them.
  Strings folders;
  std::vector<OutsideProgram> outside_programs;
  /// In the order in which they were accepted.
  std::vector<Replacement> replacements;
  Streams streams;
  std::optional<Seeds> seeds;
  /// None without a profile, or if the plan does not say.
  std::optional<Proof> proof;
  Environment environment;
  Success success;
  Design design;
  /// The swept parameters that nothing was seen to ask for.
  Strings unasked;
  JobSettings jobs;
  std::vector<Output> outputs;
  /// The files that the outputs' `convert` needs. They are no part of the experiment.
  std::vector<InputFile> converters;
  std::vector<DerivedResult> each;
  std::vector<DerivedResult> derived;
  /// The fraction of a point's replications that may fail for good.
  double may_fail = 0;
  /// What the charts' axes call a result or a parameter.
  std::map<std::string, std::string> labels;
  Settings stop;
  std::map<std::string, Settings> backends;

  /// Of a point that the campaign lists.
  std::uint64_t replications_at(Point point) const;
  bool allows_failures(std::uint64_t failed, std::uint64_t among) const {
    constexpr double kRounding = 1e-9;
    return static_cast<double>(failed) <= may_fail * static_cast<double>(among) + kRounding;
  }
  bool holds_seeds() const { return seeds && !seeds->are_status; }
  /// Whether a replication may write an output under this name.
  bool is_output(std::string_view file) const;
  /// Two versions of a watched program or file may be mixed if this is the same for both.
  Checksum accepted_version(std::string_view watched, Checksum version) const;
};

}  // namespace mrip
