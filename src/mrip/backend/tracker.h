// Knows where every job of a bundle stands, by putting the back ends' word beside the records. It
// keeps nothing that is not in the bundle, so any command can take over from any other, even one
// that was killed.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mrip/backend/backend.h"
#include "mrip/backend/batch_watch.h"
#include "mrip/backend/surroundings.h"
#include "mrip/bundle/survey.h"

namespace mrip {

/// The wanted replications, each in exactly one of these sets.
struct Standing {
  RangeSet done;
  RangeSet running;
  RangeSet queued;
  /// The simulator failed, and no job is trying again.
  RangeSet failed;
  /// Their job ended, or is out of reach, and left no record of them.
  RangeSet lost;
  RangeSet unsubmitted;
};

class Tracker {
 public:
  /// Without the lock it only looks, and changes nothing in the bundle.
  Tracker(const Bundle& bundle, const BundleLock* lock, BackendOptions options,
          RecordReader::Depth depth, Surroundings surroundings = {});

  const Bundle& bundle() const { return bundle_; }
  const Surroundings& surroundings() const { return surroundings_; }
  Survey& survey() { return survey_; }
  const Survey& survey() const { return survey_; }
  Backend::Traits traits() { return backend(bundle_.plan().backend).traits(); }

  /// All replications are wanted at first.
  void want(RangeSet serials) { wanted_ = std::move(serials); }
  RangeSet missing() const { return wanted_.without(survey_.done()); }

  /// Polls, fetches, and reads the new records.
  void look();
  Standing standing() const;
  /// Jobs, as of the last look.
  RangeSet running_jobs() const;
  RangeSet active_jobs() const;
  /// The active ones, and those whose records may yet come. These must not be submitted again.
  RangeSet pending_jobs() const;
  HostLoad load() const;
  /// What back ends said at the last look about being out of reach or making jobs wait.
  Strings remarks() const;
  bool is_out_of_reach() const;
  /// The end of the newest log that has something to say, for jobs that left no record.
  std::string last_words() const;

  /// Removes the batches that were not submitted.
  void discard_emitted();
  /// Writes batches for `serials`, and submit.sh, in place of any that were not submitted.
  void emit(const RangeSet& serials);
  /// Submits jobs for `serials`, as emitted batches where they fit. Returns the jobs that went.
  RangeSet submit(const RangeSet& serials, const HostLoad& load = {});
  /// Why the last submission left jobs out for now; empty if it did not.
  const std::string& deferral() const { return deferral_; }
  /// Returns the jobs that were told to stop. Throws Error if a back end would not.
  RangeSet cancel();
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
  using Selection = std::function<bool(const Tracked&)>;
  using Action = std::function<void(Backend&, Batches, const std::vector<Tracked*>&)>;

  Backend& backend(const std::string& name);
  void for_each_backend(const Selection& selected, const Action& action);
  void track(Batch batch);
  void poll(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  void settle(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked);
  /// Adds the jobs that went to `submitted`. Throws a Deferral as the back end does.
  void offer(const RangeSet& serials, const HostLoad& load, RangeSet& submitted);
  void discard_unsubmitted(const Selection& unwanted);
  void add_batches(const RangeSet& jobs, const RangeSet& serials, const HostLoad& load);
  void write_submit_script();
  /// A batch with slots takes its jobs in order, so the first unfinished ones are those that run.
  RangeSet running_in(const Tracked& tracked, const RangeSet& unfinished) const;
  RangeSet unfinished_jobs() const;

  const Bundle& bundle_;
  const BundleLock* lock_;
  BackendOptions options_;
  Surroundings surroundings_;
  Survey survey_;
  RangeSet wanted_;
  /// Work that goes on from an earlier command's needs one, until a batch has taken it.
  bool needs_witness_;
  std::optional<std::vector<KnownVersion>> seen_;
  std::string deferral_;
  /// How many jobs to offer at once. A queue refuses a whole array that would pass its cap.
  std::uint64_t portion_ = UINT64_MAX;
  std::list<Tracked> batches_;
  std::map<std::string, std::unique_ptr<Backend>> backends_;
};

}  // namespace mrip
