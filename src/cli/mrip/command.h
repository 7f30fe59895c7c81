// Each command describes itself here in plain data. Only main.cpp knows CLI11, which is heavy.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/base/numbers/range_set.h"
#include "mrip/base/text/text.h"

namespace mrip::cli {

struct Option {
  enum class Kind { kOptional, kRequired, kFlag, kMany };

  /// "--name" for an option, "NAME" for a positional argument.
  std::string name;
  /// What the value is called in the help.
  std::string value;
  std::string help;
  Kind kind = Kind::kOptional;
  /// What the shell may complete its value to. Without any, a file.
  Strings choices{};
};

class Arguments {
 public:
  void set(const std::string& name, Strings values) { values_[name] = std::move(values); }

  bool has(const std::string& name) const { return values_.contains(name); }
  const Strings& list(const std::string& name) const { return values_.at(name); }
  std::optional<std::string> find(const std::string& name) const;
  std::string text(const std::string& name, std::string_view fallback = "") const;
  /// These throw InputError that names the option.
  std::uint64_t count(const std::string& name, std::uint64_t least, std::uint64_t most) const;
  Path path(const std::string& name) const;

  /// --range, or all of `available`. Throws InputError if it asks for others.
  RangeSet range_of(const RangeSet& available) const;
  /// --db, or $MRIP_DB, or statuses.db.
  Path database() const;
  /// Back ends' names; none if the option is not given.
  Strings backends(const std::string& option) const;
  /// -j, or 0.
  std::uint64_t workers() const;
  /// -j, or all cores.
  unsigned threads() const;

 private:
  std::map<std::string, Strings> values_;
};

struct Command {
  /// "merge", or "statuses list".
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;
  /// Returns the exit code.
  int (*run)(const Arguments&);
};

inline constexpr std::string_view kPurpose =
    "Runs a stochastic simulation many times, on random streams that cannot overlap, and merges "
    "the outputs into one answer with error bars.";

/// Its help is the choices, and then `remark`.
Option choice_option(const std::string& name, const std::string& value, const Strings& choices,
                     const std::string& remark, Option::Kind kind = Option::Kind::kOptional);
Option database_option();
Option bundle_argument();

/// Results go to stdout. Throws Error if they cannot be written.
void print(std::string_view text);

std::vector<Command> all_commands();
std::vector<Command> campaign_commands();
std::vector<Command> job_commands();
std::vector<Command> result_commands();
std::vector<Command> trial_commands();
std::vector<Command> status_commands();
std::vector<Command> catalogue_commands();
std::vector<Command> help_commands();
std::vector<Command> simulator_commands();
Command check_command();
Command inspect_command();
Command quality_command();
Command stream_command();

}  // namespace mrip::cli
