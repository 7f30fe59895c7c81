// Turns replications that are to run into batches, and gets a back end to take them.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "mrip/backend/tracker.h"

namespace mrip {

class Submitter {
 public:
  struct Outcome {
    Jobs submitted;
    /// Why jobs were left out for now; empty if none were.
    std::string deferral{};
  };

  explicit Submitter(Tracker& tracker)
      : tracker_(tracker), hosts_before_(tracker.records().hosts()) {}

  /// Writes batches for `serials`, and submit.sh, in place of any that were not submitted.
  void emit(const Serials& serials);
  /// For a command that does not stay: several back ends get equal shares, and what one refuses
  /// goes to the others.
  Outcome submit_all(const Serials& serials);
  /// As emitted batches where they fit. Throws Error if the back end refuses for good.
  Outcome submit(const std::string& backend, const Serials& serials, const HostLoad& load = {});

  /// Nothing has worked on it, though something has elsewhere.
  bool is_broken(const std::string& host) const;
  /// It is broken, and more than two replications' worth has failed on it since this command began.
  /// Where hosts take turns, it then gets work only if no other can.
  bool is_left_out(const std::string& host) const;
  /// The same load, but the hosts that are left out are full.
  HostLoad with_left_out(HostLoad load) const;

 private:
  /// The first of `count` equal shares.
  Serials share_of(const Serials& serials, std::size_t count) const;
  /// Adds the jobs that went to `submitted`. Throws a Deferral as the back end does.
  void offer(const std::string& backend, const Serials& serials, const HostLoad& load,
             Jobs& submitted);
  void add_batches(const std::string& backend, const Jobs& jobs, const Serials& serials,
                   const HostLoad& load);
  /// One for each back end that takes up work which an earlier command or another back end began.
  std::vector<Witness> witnesses_for(const std::string& backend);

  Tracker& tracker_;
  std::map<std::string, RecordIndex::WorkDone, std::less<>> hosts_before_;
  /// These three are by back end.
  std::set<std::string> witnessed_;
  std::map<std::string, std::vector<KnownVersion>> seen_;
  /// How many jobs to offer at once. A queue refuses a whole array that would pass its cap.
  std::map<std::string, std::uint64_t> portions_;
};

}  // namespace mrip
