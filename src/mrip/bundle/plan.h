// plan.json: all that a worker or the collector needs to know about a campaign.
//
// Its "identity" holds what decides the outputs of a replication, and the checksum of that is the
// fingerprint in every record. The rest (how many replications, timeouts, how to merge, where to
// run) can change without making finished work worthless.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/layout.h"

namespace mrip {

struct Plan {
  /// With its series filled in, and with every point that the bundle has ever had.
  Campaign campaign;
  Checksum fingerprint;
  std::vector<Stretch> stretches;
  /// Several share the work.
  Strings backends;
  /// Tells this bundle from another of the same campaign on a remote host.
  std::string token;
  /// The slots of the campaign's seeds, in the order of their use.
  std::vector<Range> seed_slots{};

  Layout layout{};
  /// The path from the bundle to its ledger, so that a mistaken --db can be told from a loss.
  std::string ledger{};

  /// What the point's records must hold. Two copies of a bundle may gain different points under one
  /// number, so that of an added point also covers its values.
  Checksum fingerprint_at(Point point) const;
  /// The index in the series of the campaign's status at `position`.
  Natural status_index(Position position) const;
  /// The files that a record holds for the outputs, each once.
  Strings captured_files() const;
};

Checksum fingerprint_of(const Campaign& campaign);
/// Of the part of the identity that says what is simulated, whatever the random numbers.
Checksum experiment_of(const Campaign& campaign);
/// In words, what differs between the identities: "the command", "the file 'simulate'".
Strings identity_changes(const Campaign& before, const Campaign& after);

/// The same for two campaigns that are to be pooled, whose names, points and streams may differ.
Strings experiment_changes(const Campaign& one, const Campaign& other);

std::string plan_text(const Plan& plan);
/// Throws InputError for a plan that is damaged, edited or newer.
Plan parse_plan(std::string_view text);

}  // namespace mrip
