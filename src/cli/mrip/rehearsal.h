// The runs of `mrip check`: any point of a campaign from any of a few statuses, in a bundle of its
// own that leaves the ledger alone.
#pragma once

#include <array>
#include <map>

#include "mrip/collect/comparison.h"
#include "mrip/worker/replication.h"

namespace mrip::cli {

/// Every run is replication 0 to the simulator, so that only its status and point differ.
class Rehearsal {
 public:
  /// The bundle's streams are common to its points.
  explicit Rehearsal(const Bundle& bundle);

  /// Throws Error if the simulator fails, or an output cannot be read. The first run of each status
  /// at a point becomes a record of the bundle.
  Observations run(Point point, std::uint64_t status);
  /// The same without a record; nothing if the simulator fails.
  std::optional<Observations> try_run(Point point, std::uint64_t status);
  /// What `run` first gave.
  const Observations& first_run(Point point, std::uint64_t status);
  /// Runs two statuses at the same time. Throws Error with the simulator's words if one fails.
  std::array<Observations, 2> run_together(Point point, std::array<std::uint64_t, 2> statuses);

  const Bundle& bundle() const { return bundle_; }
  std::uint64_t statuses() const { return bundle_.campaign().replications; }
  Seconds spent() const { return Clock::now() - start_; }
  double most_draws() const { return most_draws_; }
  bool opens_status() const { return opens_status_; }

 private:
  Outcome outcome_of(ReplicationRunner& runner, Point point, std::uint64_t status) const;
  Observations without_seeds(Observations observations, std::uint64_t status) const;
  void look_closer(const Output& output, const Outcome& outcome, Position position);

  const Bundle& bundle_;
  Starts starts_;
  ReplicationRunner runner_;
  Clock::time_point start_ = Clock::now();
  std::map<std::pair<Point, std::uint64_t>, Observations> first_runs_;
  double most_draws_ = 0;
  bool opens_status_ = true;
};

std::string advice_on_spacing(double draws);

}  // namespace mrip::cli
