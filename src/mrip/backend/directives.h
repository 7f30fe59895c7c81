// What the user writes beats what we write. Of two lines that set the same thing, some schedulers
// take the first, some the last and some both, so ours is taken out. Where that would lose a
// request, or break the job, the user's line is refused.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/backend/script.h"

namespace mrip {

struct DirectiveSyntax {
  struct Reserved {
    Strings names;
    /// Ends the message that refuses one of them.
    std::string_view reason;
  };

  /// What a directive begins with.
  std::string_view marker;
  /// What a directive sets, each thing under one name however it is spelt.
  Strings (*names_in)(std::string_view line);
  /// For a name of ours, the others that cannot stand beside it.
  std::map<std::string, Strings> rivals{};
  /// What the user cannot set.
  std::vector<Reserved> reserved{};
};

inline constexpr std::string_view kArrayIsOurs =
    "mrip makes the arrays itself; use 'max_array' and 'max_running'";
inline constexpr std::string_view kFolderIsOurs =
    "a job must start in the bundle; use 'scratch' for its working folders";
inline constexpr std::string_view kIdIsNeeded =
    "mrip needs the job's id as soon as it is submitted";

/// As render_script, with the list "directives" among the values. Throws InputError.
std::string render_directives(std::string_view name, const ScriptValues& values,
                              const Settings& settings, const DirectiveSyntax& syntax);

struct DirectiveFlag {
  std::string name;
  std::string value;
};

/// Whether "-cwd" is -c with the value "wd", or one flag.
enum class ShortFlags { kLetters, kWords };

std::vector<DirectiveFlag> flags_in(std::string_view line, ShortFlags style);
/// "select", "ncpus" and "walltime", of "select=1:ncpus=2,walltime=1:00:00".
Strings assigned_names(std::string_view text);

}  // namespace mrip
