// Back ends and a clock for the seeded schedules of mixes. A site named "hosts" takes turns, and
// any other has a queue. One site of a world is sound; the others may be of no use at all.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "mrip/backend/shares.h"
#include "mrip/backend/surroundings.h"
#include "mrip/bundle/starts.h"

namespace mrip {

/// Not an Error, so that nothing on the way can catch it.
struct CommandKilled : std::exception {};

class SimulatedWorld {
 public:
  /// Which replications fail wherever they run.
  enum class Failing { kNone, kScattered, kFirstPoints, kAll };

  SimulatedWorld(const Bundle& bundle, std::uint64_t seed);

  Surroundings surroundings();
  Failing failing() const { return failing_; }
  /// The listed replications that can succeed.
  Serials sound_serials() const;
  /// What the supervisor did wrong.
  const Strings& faults() const { return faults_; }
  /// The replications that have been run.
  const Serials& tried() const { return tried_; }
  /// Those that failed because of where they ran.
  const Serials& unlucky() const { return unlucky_; }
  /// From now on it is a fault to submit one of these, and no command is killed.
  void forbid(const Serials& serials);
  std::string describe() const;

 private:
  class SiteBackend;
  enum class Health { kSound, kLosesAll, kFailsAll, kRefusesAll };
  struct Task {
    std::uint64_t batch;
    Job job;
    Serials serials;
    std::string host;
    /// When it may start, and then when it ends.
    double time;
  };
  struct Place {
    std::string name;
    Backend::Traits traits;
    Health health = Health::kSound;
    double job_seconds = 0;
    double loss_chance = 0;
    std::uint64_t cap = UINT64_MAX;
    std::string broken_host{};
    double down_until = -1;
    /// By host, when each slot is free.
    std::map<std::string, std::vector<double>> slots{};
    std::deque<Task> waiting{};
    std::vector<Task> running{};
  };

  Place make_place(const std::string& name, bool is_sound);
  bool always_fails(Serial serial) const;
  void pass(double seconds);
  void advance(Place& place);
  void finish(const Place& place, const Task& task);
  void submit(Place& place, const Batch& batch);
  void check(const Task& task);
  double up_to(double most) { return most * static_cast<double>(random_() >> 11U) * 0x1p-53; }
  bool chance(double probability) { return up_to(1) < probability; }

  const Bundle& bundle_;
  Starts starts_;
  std::mt19937_64 random_;
  Failing failing_;
  double kill_chance_;
  std::map<std::string, Place> places_;
  double time_ = 0;
  std::uint64_t records_ = 0;
  Serials done_;
  Serials tried_;
  Serials unlucky_;
  Serials forbidden_;
  /// They were taken back from a site that could not be told.
  Jobs cut_off_;
  Strings faults_;
};

}  // namespace mrip
