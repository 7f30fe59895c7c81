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
  Submitter(Deployment& deployment, Tracker& tracker)
      : deployment_(deployment), bundle_(deployment.bundle()), tracker_(tracker) {}

  /// Writes batches for `serials`, and submit.sh, in place of any that were not submitted.
  void emit(const ListedSerials& serials);
  /// For a command that does not stay: the back ends get equal shares, and what one refuses goes to
  /// the others. Throws Error if there is only one, and it refuses for good.
  Submission submit_all(const ListedSerials& serials);
  /// As emitted batches where they fit. It throws only ChangedFile, which bars every back end.
  Submission submit(const std::string& backend, const ListedSerials& serials,
                    const HostLoad& load = {});

 private:
  /// Offers ever smaller portions while the queue is full. Throws as the back end does.
  void offer_in_portions(const std::string& backend, const ListedSerials& serials,
                         const HostLoad& load, Jobs& submitted);
  /// Adds the jobs that went to `submitted`. Throws as the back end does.
  void offer(const std::string& backend, const ListedSerials& serials, const HostLoad& load,
             Jobs& submitted);
  void add_batches(const std::string& backend, const Jobs& jobs, const ListedSerials& serials,
                   const HostLoad& load);
  /// One for each back end that takes up work which an earlier command or another back end began.
  std::vector<Witness> witnesses_for(const std::string& backend);

  Deployment& deployment_;
  const Bundle& bundle_;
  Tracker& tracker_;
  /// These three are by back end.
  std::set<std::string> witnessed_;
  std::map<std::string, std::vector<KnownVersion>> seen_;
  /// How many jobs to offer at once. A queue refuses a whole array that would pass its cap.
  std::map<std::string, std::uint64_t> portions_;
};

}  // namespace mrip
