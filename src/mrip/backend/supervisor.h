// Sees a campaign through, by making the moves that Policy chooses. It decides nothing itself.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "mrip/backend/policy.h"
#include "mrip/backend/submitter.h"

namespace mrip {

class Supervisor {
 public:
  using Ending = Policy::Ending;

  /// `on_look` is called whenever there may be news, and returns true if that is enough.
  Supervisor(Deployment& deployment, Tracker& tracker, std::function<bool()> on_look);

  /// For the replications that the tracker wants now. Jobs may still run afterwards. It may be
  /// called again after any ending, and then leaves `exhausted()` alone. Throws Error if no back
  /// end will take jobs, or if they stay out of reach for longer than their patience.
  Ending run();
  /// Gives jobs that have nothing left to do a moment to end, and cancels the rest.
  void wind_down();
  /// Replications on which the simulator has failed as often as is allowed, under this supervisor.
  /// Those of lost jobs are never among them.
  const Serials& exhausted() const { return policy_.exhausted(); }

 private:
  Situation situation();
  BackendState state_of(const std::string& name, bool is_in_plan);

  /// Each returns the ending, if the move is one.
  std::optional<Ending> make(const Policy::LookAtAll& look);
  std::optional<Ending> make(const Policy::LookAt& look);
  std::optional<Ending> make(const Policy::Submit& submit);
  std::optional<Ending> make(const Policy::Withdraw& withdraw);
  std::optional<Ending> make(const Policy::Wait& wait);
  static std::optional<Ending> make(Ending ending) { return ending; }
  static std::optional<Ending> make(const Refusal& refusal) { refusal.raise(); }

  Deployment& deployment_;
  const Surroundings& surroundings_;
  Tracker& tracker_;
  Submitter submitter_;
  std::function<bool()> on_look_;
  bool is_enough_ = false;
  std::map<std::string, Seconds> look_costs_;
  Policy policy_;
};

}  // namespace mrip
