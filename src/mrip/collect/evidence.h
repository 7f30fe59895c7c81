// What the merged records show beyond their outputs: which programs ran, whether they opened their
// statuses, and what they said on the side. The summary claims no more than this.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "mrip/bundle/context.h"
#include "mrip/bundle/record_index.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/problems.h"

namespace mrip {

class Evidence {
 public:
  struct Version {
    WatchedFile file;
    Serials serials;
    std::set<std::string> hosts;
  };

  /// Of `serials`, which are all done.
  Evidence(const RecordIndex& records, const Serials& serials);

  /// Throws Error if a program or file has changed on one host between these replications.
  void require_one_experiment() const;
  /// The replications that ran under another [success], and do not meet the present one.
  Problems unsuccessful() const;

  Guarantee guarantee() const;
  void add_diagnostics(Diagnostics& diagnostics) const;

  /// Of each watched program and file, by its name.
  const std::map<std::string, std::vector<Version>>& versions() const { return versions_; }
  /// The workers' versions and the operating systems, each with the replications that ran on it.
  const std::map<std::pair<std::string, std::string>, Serials>& systems() const { return systems_; }

 private:
  std::string describe(const std::vector<Version>& versions) const;
  void judge_streams(Diagnostics& diagnostics) const;
  Guarantee guarantee_if_proven() const;
  bool lacks_proof() const { return proof_.is_needed() && !unproven_.empty(); }
  void judge_stderr(Diagnostics& diagnostics) const;

  const RecordIndex& records_;
  Serials serials_;
  Proof proof_;
  Guarantee most_ = Guarantee::kByConstruction;
  Serials unproven_;
  Serials left_processes_;
  Serials opened_;
  Serials unopened_;
  Serials wrote_to_stderr_;
  Serials judged_otherwise_;
  std::map<std::string, std::vector<Version>> versions_;
  std::map<std::pair<std::string, std::string>, Serials> systems_;
};

}  // namespace mrip
