// Knows where every job of a bundle stands, by putting the back ends' word beside the records. It
// keeps nothing that is not in the bundle, so any command can take over from any other, even one
// that was killed.
#pragma once

#include <functional>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "mrip/backend/batch_watch.h"
#include "mrip/backend/surroundings.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

/// The wanted replications, each in exactly one of these sets.
struct ReplicationStates {
  Serials done;
  Serials running;
  Serials queued;
  /// The simulator failed, and no job is trying again.
  Serials failed;
  /// Their job ended, or is out of reach, and left no record of them.
  Serials lost;
  Serials unsubmitted;
};

/// What one back end has in hand.
struct Workload {
  Jobs queued;
  Jobs running;
  HostLoad load;
  bool is_out_of_reach = false;
};

class Tracker {
 public:
  /// Without the lock it only looks, and changes nothing in the bundle.
  Tracker(const Bundle& bundle, const BundleLock* lock, BackendOptions options,
          RecordReader::Depth depth, Surroundings surroundings = {});

  const Bundle& bundle() const { return bundle_; }
  const Surroundings& surroundings() const { return surroundings_; }
  const BackendOptions& options() const { return options_; }
  RecordIndex& records() { return records_; }
  const RecordIndex& records() const { return records_; }
  Backend& backend(const std::string& name);
  /// Those of the campaign's back end; with several, those of a patient, remote one.
  Backend::Traits traits();

  /// All replications of the listed points are wanted at first.
  void want(Serials serials) { wanted_ = std::move(serials); }
  const Serials& wanted() const { return wanted_; }
  Serials missing() const { return wanted_.without(records_.done()); }

  /// Polls, fetches, and reads the new records.
  void look();
  /// The same for the batches of one back end.
  void look_at(const std::string& backend);

  ReplicationStates states() const;
  /// As of the last look.
  Jobs running_jobs() const;
  Jobs active_jobs() const;
  /// The active ones, and those whose records may yet come. These must not be submitted again.
  Jobs pending_jobs() const;
  Workload workload(const std::string& backend) const;
  /// What back ends said at the last look about being out of reach or making jobs wait.
  Strings remarks() const;
  bool is_out_of_reach() const;
  /// The end of the newest log that has something to say, for jobs that left no record.
  std::string last_words() const;

  /// Takes in a batch that is written but not submitted.
  void add_emitted(Batch batch);
  std::vector<Batch> emitted() const;
  void note_submission(std::uint64_t number);
  void discard_emitted(const std::function<bool(const Batch&)>& unwanted = [](const Batch&) {
    return true;
  });
  std::uint64_t next_batch_number() const;
  /// Whether an earlier command has left results, or jobs that may bring some.
  bool resumes_work() const { return resumes_work_; }

  /// Stops waiting for these jobs at that back end, and takes them out of its queue if it can.
  void withdraw(const std::string& backend, const Jobs& jobs);
  /// Returns the jobs that were told to stop. Throws Error if a back end would not.
  Jobs cancel();
  /// Waits for the cancelled jobs to go. Throws Error if they stay.
  void confirm_cancel();
  /// Removes what jobs have left behind, here and on hosts. Only for when nothing is missing.
  void tidy();

 private:
  struct Tracked {
    Batch batch;
    BatchWatch watch;
    /// At the latest poll.
    Activity said{};
  };
  struct Closed {
    std::uint64_t number;
    Serials serials;
  };
  using Selection = std::function<bool(const Tracked&)>;
  using Action = std::function<void(Backend&, Batches, const std::vector<Tracked*>&)>;

  void for_each_backend(const Selection& selected, const Action& action);
  void poll(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  void settle(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  void put_closed_aside();
  /// A batch with slots takes its jobs in order, so the first unfinished ones are those that run.
  static Jobs running_in(const Tracked& tracked, const Jobs& unfinished);
  Jobs unfinished_jobs() const;

  const Bundle& bundle_;
  const BundleLock* lock_;
  BackendOptions options_;
  Surroundings surroundings_;
  RecordIndex records_;
  Serials wanted_;
  bool resumes_work_;
  std::list<Tracked> batches_;
  std::vector<Closed> closed_;
  std::uint64_t end_of_closed_ = 0;
  std::map<std::string, std::unique_ptr<Backend>> backends_;
};

}  // namespace mrip
