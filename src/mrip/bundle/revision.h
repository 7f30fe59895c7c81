// An edit that a bundle has taken in, after reruns showed that it leaves the results as they are.
//
// Each revision begins an edition of the experiment, with a fingerprint of its own, so a record
// says which one it ran. Finished replications of all editions count, also those of jobs that were
// still out. Failures count only in the latest, since the edit may have mended them.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "mrip/bundle/identity.h"

namespace mrip {

/// 0 is the experiment as the bundle began, and n what its n-th revision made of it.
using Edition = Id<struct EditionTag>;

struct Revision {
  /// Of the edition that it begins.
  Checksum fingerprint{};
  std::vector<Change> changes{};
  /// The `was` of the parameters that it appends to the design, in their order there.
  std::vector<Value> former_values{};
  std::vector<Replacement> replacements{};
  /// The replications that ran again and agreed. If there are none, as nothing had finished, no
  /// record of an earlier edition counts.
  Serials compared{};
  /// Where they ran again.
  std::string host{};
  /// In sentences, what their agreement leaves open.
  Strings doubts{};
};

nlohmann::ordered_json revision_to_json(const Revision& revision);
Revision revision_from_json(const nlohmann::ordered_json& json);

}  // namespace mrip
