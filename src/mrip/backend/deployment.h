// A bundle, with the back ends and the surroundings in which one command works on it.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "mrip/backend/surroundings.h"

namespace mrip {

class Deployment {
 public:
  /// It sets `options.is_mixed` itself, from the plan.
  Deployment(const Bundle& bundle, BackendOptions options, Surroundings surroundings);

  const Bundle& bundle() const { return bundle_; }
  const BackendOptions& options() const { return options_; }
  const Surroundings& surroundings() const { return surroundings_; }

  /// Made at its first use. Throws InputError for settings that cannot work.
  Backend& backend(const std::string& name);
  /// Whether all attended jobs of the plan's back ends end with mrip.
  bool runs_here();
  /// At which none of the plan's back ends is asked too often.
  Seconds fastest_poll();
  /// Frees what the campaign has left at the back ends that were used.
  void release_all();
  /// Drops the connections. A back end that is used again is made anew.
  void close() { backends_.clear(); }

 private:
  const Bundle& bundle_;
  BackendOptions options_;
  Surroundings surroundings_;
  std::map<std::string, std::unique_ptr<Backend>> backends_;
};

}  // namespace mrip
