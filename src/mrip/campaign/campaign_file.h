// What the user wrote: a campaign, and what only its file knows. None of the rest is ever stored in
// a bundle, so workers and the collector cannot come to depend on it.
#pragma once

#include <map>
#include <string>

#include "mrip/campaign/campaign.h"

namespace mrip {

struct InputSource {
  Path path;
  /// Shipped because the command names it, and not listed.
  bool is_implied = false;
};

struct CampaignFile {
  Campaign campaign;
  /// Of each of the campaign's files, by its name.
  std::map<std::string, InputSource> sources;
  std::map<std::string, InputSource> converter_sources;
  /// A build of mrip-worker for other machines; empty for the one beside mrip.
  Path worker;
  /// Where to get the statuses that the set lacks. It may hold a password.
  std::string catalogue;
  /// False leaves the ledger alone, for a campaign that only tests statuses.
  bool reserves = true;
  /// The spacing is the profile's, and not the campaign's own.
  bool has_profiles_spacing = false;
  /// The keys that [seeds] itself gives; the rest is the profile's.
  Strings stated_seed_keys;
  /// By parameter, its value in the replications that ran before the campaign had it.
  std::map<std::string, Value> was;

  const Path& source_of(const InputFile& file) const { return sources.at(file.name).path; }
};

}  // namespace mrip
