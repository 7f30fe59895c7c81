// plan.json: all that a worker or the collector needs to know about a campaign.
//
// The fingerprint in every record is the checksum of its identity (identity.h), until a revision
// gives it another (revision.h).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/bundle/revision.h"
#include "mrip/campaign/campaign.h"
#include "mrip/campaign/layout.h"

namespace mrip {

struct Plan {
  /// With its series filled in, and with every point that the bundle has ever had.
  Campaign campaign;
  /// Of the first edition. It names the bundle for life.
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
  std::vector<Revision> revisions{};

  Edition latest_edition() const { return {revisions.size()}; }
  Checksum fingerprint_of(Edition edition) const;
  /// What the point's new records hold. Two copies of a bundle may gain different points under one
  /// number, so that of an added point also covers its values.
  Checksum fingerprint_at(Point point) const;
  /// Which edition wrote a record of the point that has this fingerprint; none if it is foreign.
  std::optional<Edition> edition_with(Checksum found, Point point) const;
  bool keeps_results_of(Edition edition) const;
  /// Begins a new edition. The campaign has been edited already.
  void revise(Revision revision);

  /// The index in the series of the campaign's status at `position`.
  Natural status_index(Position position) const;
  /// The files that a record holds for the outputs, each once.
  Strings captured_files() const;
};

std::string plan_text(const Plan& plan);
/// Throws InputError for a plan that is damaged, edited or newer.
Plan parse_plan(std::string_view text);

}  // namespace mrip
