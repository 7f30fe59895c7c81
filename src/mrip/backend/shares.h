// Decides which host gets which jobs.
#pragma once

#include <string>
#include <vector>

#include "mrip/backend/backend.h"

namespace mrip {

class HostShares {
 public:
  /// A host that is added twice counts twice, as in a machine file of MPI.
  void add(const std::string& host, std::uint64_t slots);

  std::size_t host_count() const { return hosts_.size(); }
  FreeSlots free_slots(const HostLoad& load) const;

  /// Every job, in proportion to the slots of the hosts that are not kHostIsFull.
  std::vector<Batch> all_at_once(const Jobs& jobs, const HostLoad& load) const;

  /// A few jobs for each free slot, so that a faster host comes back sooner and takes more. A host
  /// that comes back quickly gets more at a time, so that it does not wait on the network.
  std::vector<Batch> next_turn(Jobs jobs, const HostLoad& load,
                               Clock::time_point now = Clock::now());

 private:
  struct Host {
    std::string name;
    std::uint64_t slots;
    std::uint64_t jobs_per_slot = 1;
    /// When the current round of as many slots as it has began, and how many were given since.
    Clock::time_point round_start{};
    std::uint64_t slots_given = 0;
  };
  std::vector<Host> hosts_;
};

}  // namespace mrip
