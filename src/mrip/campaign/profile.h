// What mrip knows about a simulator (docs/simulators.md). The files of profiles/ are compiled in,
// and a site adds its own in the folders of $MRIP_PROFILES, or in share/mrip/profiles of the
// installation.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/campaign/campaign.h"

namespace mrip {

struct Profile {
  /// The tests run the real program; it was tried outside them; or it was only read about.
  enum class Evidence { kRun, kTried, kSource, kManual };
  static constexpr Names<Evidence, 4> kEvidence{"run", "tried", "source", "manual"};

  std::string name{};
  Strings aliases{};
  std::string title{};
  Evidence evidence = Evidence::kManual;
  /// Where a seed, and where a status, goes in. The second is empty if it takes none.
  std::string seed_setting{};
  std::string status_setting{};
  Strings traps{};

  Seeds seeds{};
  /// The program adds its MPI rank to the seed.
  bool adds_rank = false;
  /// An option with this word replaces the seed that the environment gives.
  std::string seed_option{};
  /// The defaults for a campaign that uses statuses.
  std::string generator = "mt19937";
  std::string format = "xml";
  /// For a campaign whose command or files hold one of these words: those of a package that takes
  /// further streams from the replication's own.
  std::string wide_spacing{};
  Strings wide_spacing_for{};
  Guarantee status_at_best = Guarantee::kByConstruction;

  std::map<std::string, std::string> environment{};
  Success success{};
  Proof proof{};
  /// The default of `table` in [[outputs]].
  std::string table{};
  /// Options whose value is an input file, which is then shipped without being listed.
  Strings input_options{};
  std::string version_pattern{};

  /// The files of a first campaign, by name, and the command that builds its program, if any.
  std::map<std::string, std::string> starter{};
  Strings build{};
};

/// In the order of their names. A site's profile replaces a built-in one of the same name.
std::vector<Profile> all_profiles();
/// Case, hyphens and spaces do not matter. Throws InputError.
Profile find_profile(std::string_view name);
/// As it is compiled in, whatever a site has.
std::optional<Profile> built_in_profile(const std::string& name);

/// The files of examples/NAME, if they are compiled in.
std::map<std::string, std::string> built_in_example(const std::string& name);

}  // namespace mrip
