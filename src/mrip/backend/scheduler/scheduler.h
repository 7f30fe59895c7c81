// What PBS, Torque and Slurm have in common: a shared folder, and dense arrays that start at 0. The
// worker maps a task to its job, so a retry of scattered jobs is a dense array too.
#pragma once

#include <optional>

#include "mrip/backend/backend.h"

namespace mrip {

class SchedulerBackend : public Backend {
 public:
  struct Dialect {
    std::string name;
    std::string_view template_name;
    std::string_view submit;
    std::string_view cancel;
    std::string_view task_variable;
  };

  SchedulerBackend(const Bundle& bundle, BackendOptions options, Dialect dialect);

  Traits traits() const override;
  std::vector<Batch> divide(const RangeSet& jobs, const HostLoad& load) override;
  void emit(const Batch& batch) override;
  std::string submit_command(const Batch& batch) const override;
  bool submit(const Batch& batch) override;
  std::vector<Activity> poll(Batches batches) override;
  void cancel(Batches batches) override;

 protected:
  /// A job or an array's task. One that is not sighted has ended.
  struct Sighting {
    enum State { kQueued, kRunning, kEnded };
    std::string id;
    State state;
    /// Why it waits, or how it ended, if that is out of the ordinary.
    std::string remark{};
  };

  /// The most tasks in an array, if the campaign does not say.
  virtual std::uint64_t site_array_limit() const = 0;
  /// Throws Error with the scheduler's words if it cannot tell.
  virtual std::vector<Sighting> query(const Strings& ids) const = 0;

 private:
  Path script_of(const Batch& batch) const;

  const Bundle& bundle_;
  BackendOptions options_;
  Dialect dialect_;
  Settings settings_;
};

/// The parts of "12", "12_3", "12.host", "12[].host" and "12[3].host".
struct SchedulerId {
  std::string_view job;
  bool is_array;
  std::optional<std::uint64_t> task;

  static SchedulerId parse(std::string_view id);
};

}  // namespace mrip
