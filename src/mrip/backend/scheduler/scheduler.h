// What batch schedulers have in common: a shared folder, and dense arrays. The worker maps a task
// to its job, so a retry of scattered jobs is a dense array too. Here tasks always count from 0.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/backend/backend.h"
#include "mrip/backend/directives.h"
#include "mrip/backend/kinds.h"
#include "mrip/backend/script.h"

namespace mrip {

inline constexpr Key<std::string> kQueueKey{"queue", value::word};
inline constexpr Key<std::string> kAccountKey{"account", value::word};
inline constexpr Key<Strings> kDirectivesKey{"directives", value::line};
inline constexpr Key<std::uint64_t> kMaxArrayKey{"max_array", value::count};
inline constexpr Key<std::uint64_t> kMaxRunningKey{"max_running", value::count};
inline constexpr Key<std::uint64_t> kMaxQueuedKey{"max_queued", value::count};
inline constexpr Key<Seconds> kRecordDelayKey{"record_delay", value::duration};

class SchedulerBackend : public Backend {
 public:
  /// Those of every scheduler, and then its own.
  static std::vector<KeyRule> keys(std::vector<KeyRule> own = {});
  struct Dialect {
    std::string name;
    std::string_view template_name;
    std::string_view submit;

    /// Shell text for a job's task.
    std::string_view task;
    DirectiveSyntax directives;
    RefusalPhrases refusals;
  };

  SchedulerBackend(const Bundle& bundle, BackendOptions options, Dialect dialect);

  Traits traits() const override;
  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override;
  void emit(const Batch& batch) override;
  std::string submit_command(const Batch& batch) const override;
  bool submit(const Batch& batch) override;
  std::vector<Activity> poll(Batches batches) override;
  void cancel(Batches batches) override;
  void withdraw(const Batch& batch, const Jobs& jobs) override;

 protected:
  /// A job, an array, or one of its tasks.
  struct Sighting {
    enum State { kQueued, kRunning, kEnded };
    std::string id;
    State state;
    /// Why it waits, or how it ended, if that is out of the ordinary.
    std::string remark{};
    /// The path of its script, and its name, if the scheduler tells them.
    std::string script{};
    std::string name{};
  };

  struct Answer {
    std::vector<Sighting> sightings{};
    /// The scheduler has said that it knows one of the jobs no more.
    bool denies_one = false;
  };

  /// The most tasks in an array, if the campaign does not say.
  virtual std::uint64_t site_array_limit() const = 0;
  /// Throws Error with the scheduler's words if it cannot tell.
  virtual Answer query(const Strings& ids) const = 0;
  /// The words of a receipt that may be the id, among whatever a site's wrapper prints.
  virtual Strings ids_in(std::string_view receipt) const = 0;
  virtual Reply remove(const Strings& ids) const = 0;
  /// How `remove` names one task of the array with this id.
  virtual std::string task_id(const std::string& id, std::uint64_t task) const = 0;
  /// For what its template needs beyond the others'.
  virtual void add_values(ScriptValues& /*values*/) const {}
  /// Whether an array's later tasks are listed only once the earlier ones have started.
  virtual bool creates_tasks_late(const Batch& /*batch*/) const { return false; }
  /// Whether it can limit how many tasks of an array run at once.
  virtual bool throttles_arrays() const { return true; }

  Path script_of(const Batch& batch) const;
  void write_script(const Batch& batch, ScriptValues values) const;
  static Reply with_ids(Strings command, const Strings& ids);

  const Bundle& bundle_;
  Settings settings_;

 private:
  /// What is known of one batch.
  struct Report {
    /// Of the batch's own job, and the ids that led to them.
    std::vector<Sighting> sightings{};
    Strings ids{};
    /// An id was neither listed nor denied.
    bool is_silent = false;
    std::string trouble{};
  };

  std::vector<Report> inquire(Batches batches) const;
  void add_to_report(const Batch& batch, const std::string& id, const Answer& answer,
                     Report& report) const;
  bool is_of(const Batch& batch, const Sighting& sighting) const;
  Activity activity_of(const Batch& batch, const Report& report) const;

  std::uint64_t most_running() const;

  BackendOptions options_;
  Dialect dialect_;
  bool told_of_throttle_ = false;
};

/// The parts of "12", "12_3", "12.host", "12[].host" and "12[3].host".
struct SchedulerId {
  std::string_view job;
  bool is_array;
  std::optional<std::uint64_t> task;

  static SchedulerId parse(std::string_view id);
};

}  // namespace mrip
