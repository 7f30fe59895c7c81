// Knows where every job of a bundle stands, by putting the back ends' word beside the records. It
// keeps nothing that is not in the bundle, so any command can take over from any other, even one
// that was killed.
#pragma once

#include <functional>
#include <list>
#include <set>
#include <string>
#include <vector>

#include "mrip/backend/batch_watch.h"
#include "mrip/backend/deployment.h"
#include "mrip/backend/listed_serials.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

/// The wanted replications, each in exactly one of these sets.
struct ReplicationStates {
  ListedSerials done;
  ListedSerials running;
  ListedSerials queued;
  /// The simulator failed, and no job is trying again.
  Serials failed;
  /// Their job ended, or is out of reach, and left no record of them.
  ListedSerials lost;
  ListedSerials unsubmitted;
};

class Tracker {
 public:
  /// Without the lock it only looks, and changes nothing in the bundle.
  Tracker(Deployment& deployment, const BundleLock* lock, RecordReader::Depth depth);

  RecordIndex& records() { return records_; }
  const RecordIndex& records() const { return records_; }

  /// All are wanted at first. Those of points that are not listed never are.
  void want(const Serials& serials);
  const ListedSerials& wanted() const { return wanted_; }
  /// As of the last look.
  const ListedSerials& missing() const { return missing_; }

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
  /// Those that have batches in hand, also if the plan no longer names them.
  std::set<std::string> busy_backends() const;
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
    bool covers_its_serials;
  };
  using Selection = std::function<bool(const Tracked&)>;
  using Action = std::function<void(Backend&, Batches, const std::vector<Tracked*>&)>;

  void for_each_backend(const Selection& selected, const Action& action);
  void poll(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  void settle(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  void put_closed_aside();
  /// A batch with slots takes its jobs in order, so the first unfinished ones are those that run.
  Jobs running_in(const Tracked& tracked) const;
  void take_stock();
  bool is_tried_again(Serial serial) const;
  /// A note of an earlier release may have millions of ranges, which every command would read.
  void shorten_note(Batch& batch) const;
  /// False if it left out a point that is listed again, whose replications lie among its own.
  bool covers_its_serials(const Batch& batch) const;

  Deployment& deployment_;
  const Bundle& bundle_;
  const BundleLock* lock_;
  RecordIndex records_;
  ListedSerials wanted_;
  ListedSerials missing_;
  /// They lack a replication that has attempts left.
  Jobs unfinished_;
  bool resumes_work_;
  std::list<Tracked> batches_;
  std::vector<Closed> closed_;
  std::uint64_t end_of_closed_ = 0;
};

}  // namespace mrip
