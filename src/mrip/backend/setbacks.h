// Decides what every failure and loss means: whether the replication, its job, the host, the back
// end or the whole campaign is at fault, and so what is still worth running, and where.
//
// It is a value, with no files and no clock. Attempts from before its first situation do not count,
// since running again is the user's way to ask for new ones.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "mrip/backend/batch_watch.h"
#include "mrip/backend/situation.h"

namespace mrip {

class Setbacks {
 public:
  explicit Setbacks(const Situation& first);

  /// After each look. `running_since` has the jobs that run.
  void observe(const Situation& situation, const Ages& running_since);
  void note_submission(const std::string& backend, const Submission& submission);
  /// The jobs are to be judged by whether they bring any of `serials`.
  void expect(const std::string& backend, const ListedSerials& serials);
  /// We have stopped them ourselves, so their end is nobody's fault.
  void forget(const Layout& layout, const Jobs& jobs);
  /// What has used up its attempts by now never gets them back. A verdict on the campaign is spent.
  void close_run();

  /// Missing, and neither out of attempts nor in a job that was given up.
  const ListedSerials& hopeful() const { return hopeful_; }
  /// Replications that have used up their attempts, and were not done at the last look.
  const Serials& exhausted() const { return exhausted_; }

  /// All has failed alike so far. Only `trials()` are worth starting then.
  bool suspects_campaign() const { return suspected_since_.has_value(); }
  /// A replication of each trial point that has not failed yet.
  const ListedSerials& trials() const { return trials_; }
  bool condemns_campaign() const { return condemns_campaign_; }

  /// Nothing has worked there, though it has tried.
  bool is_barren(const Situation& situation, const std::string& backend) const;
  /// It is barren, and another back end may yet work.
  bool is_to_blame(const Situation& situation, const std::string& backend) const;
  /// What came to nothing there while it was to blame, and is now for the others.
  const Jobs& spoilt_by(const std::string& backend) const { return standings_.at(backend).spoilt; }
  /// Of its own hosts, those that get work only if no other can.
  std::set<std::string> hosts_left_out(const Situation& situation,
                                       const std::string& backend) const;

 private:
  /// Of a back end of the plan.
  struct Standing {
    std::uint64_t sent = 0;
    std::uint64_t losses = 0;
    bool refuses_for_good = false;
    /// The jobs that it has from us, and what they were asked for.
    Jobs jobs{};
    Serials asked{};
    /// Those of them whose worker may have given up before it came to them.
    Jobs excused{};
    Jobs spoilt{};
  };

  void judge_replications(const Situation& situation);
  /// Whether the failure says more about where it happened than about the replication.
  bool forgive(const Situation& situation, Serial serial, const RecordIndex::Failure& failure);
  void judge_ended_jobs(const Situation& situation, const std::string& backend,
                        const ListedSerials& open);
  void judge_campaign(const Situation& situation, const Ages& running_since);
  ListedSerials choose_trials(const Layout& layout, const Serials& failed) const;
  bool is_left_out(const Situation& situation, const std::string& host) const;

  std::map<std::string, Standing> standings_;
  std::map<Serial, std::uint64_t> attempts_not_counted_;
  std::map<std::string, std::uint64_t> earlier_failures_by_host_;
  /// These failed on a host where nothing works, and have had their attempts back once.
  Serials given_second_chance_;
  Serials exhausted_;
  Serials exhausted_for_good_;
  /// Submissions in a row that brought nothing.
  std::map<Job, std::uint64_t> strikes_;
  Jobs abandoned_;
  ListedSerials hopeful_;

  std::optional<Clock::time_point> suspected_since_;
  ListedSerials trials_;
  bool condemns_campaign_ = false;
  /// The failures on which an earlier run was stopped.
  Serials already_condemned_;
};

}  // namespace mrip
