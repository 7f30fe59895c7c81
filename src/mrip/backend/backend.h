// A back end gets batches of jobs run somewhere. What it says about them is only a hint for when to
// submit again: records alone say what is done.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/system/process.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/bundle.h"

namespace mrip {

struct BackendOptions {
  /// The -j of the command line; 0 if it was not given.
  std::uint64_t workers = 0;
  /// True if mrip stays to watch, and so can hand out work bit by bit.
  bool attended = false;
  /// Other back ends work on the campaign too.
  bool is_mixed = false;
};

/// Of one batch. The back end has said that its other jobs have ended.
struct Activity {
  Jobs queued{};
  Jobs running{};
  /// Jobs that a sound answer has left out, which is no proof of their end.
  Jobs unlisted{};
  /// Why the back end could not be asked, if so. The rest is then unknown.
  std::string trouble{};
  /// The back end's reason for making jobs wait.
  std::string remark{};
  /// Its word for a job that it ended itself, such as TIMEOUT.
  std::string ending{};
};

/// Refusals of a submission that will pass by themselves.
class Deferral : public Error {
 public:
  using Error::Error;
};

/// Fewer jobs might be taken now.
class QueueFull : public Deferral {
 public:
  using Deferral::Deferral;
};

using Batches = std::span<Batch* const>;
/// The slots in use on each host.
using HostLoad = std::map<std::string, std::uint64_t>;
/// The load of a host that is to get no work.
inline constexpr std::uint64_t kHostIsFull = UINT64_MAX;
/// How many jobs each host could start now.
using FreeSlots = std::map<std::string, std::uint64_t>;
/// Takes what the user should know.
using Listener = std::function<void(std::string_view)>;

/// What one back end has in hand.
struct Workload {
  Jobs queued{};
  Jobs running{};
  /// They are in a worker's hands, and wait for one of its slots.
  Jobs behind{};
  HostLoad load{};
  bool is_out_of_reach = false;

  std::uint64_t size() const { return queued.size() + running.size(); }
};

/// A submission that was not taken, or not all of it.
struct Refusal {
  enum class Kind { kForNow, kForGood, kBadInput };
  Kind kind;
  std::string words;

  bool is_for_good() const { return kind != Kind::kForNow; }
  /// Throws its words: as InputError for bad input, else as Error.
  [[noreturn]] void raise() const;
};

/// What came of offering jobs.
struct Submission {
  Jobs taken{};
  /// One that takes turns may leave jobs without any.
  std::optional<Refusal> refusal{};
};

class Backend {
 public:
  struct Traits {
    /// Polls start this often, and slow down to `slowest_poll`.
    Seconds fastest_poll;
    Seconds slowest_poll;
    /// How long after a job's end its records may still appear.
    Seconds record_delay;
    /// How long it may be out of reach. A host's jobs then move; for the others, mrip stops
    /// waiting.
    Seconds patience;
    /// Jobs write straight into the bundle.
    bool shares_folder;
    /// Attended jobs end with mrip.
    bool runs_here = false;
    /// It takes jobs a few at a time, as slots come free.
    bool takes_turns = false;
    /// The most jobs that may be queued or running; 0 if that is not known.
    std::uint64_t max_queued = 0;
    /// It can take single jobs out of its queue.
    bool withdraws = true;
  };

  virtual ~Backend() = default;
  virtual Traits traits() const = 0;

  /// Cuts jobs into batches, not yet numbered. Only one that takes turns may leave some out.
  virtual std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) = 0;
  /// Of one that takes turns: an entry for each of its hosts.
  virtual FreeSlots free_slots(const HostLoad& /*load*/) { return {}; }
  /// Writes the batch's scripts.
  virtual void emit(const Batch& batch) = 0;
  /// A shell command, for the bundle's folder, that submits the batch and prints its receipt.
  virtual std::string submit_command(const Batch& batch) const = 0;
  /// Writes the batch's .id file, or throws Error with the back end's own words. Only one that
  /// takes turns may instead return false, to have the jobs offered again.
  virtual bool submit(const Batch& batch) = 0;
  /// One activity for each batch, from as few calls as can be.
  virtual std::vector<Activity> poll(Batches batches) = 0;
  virtual void cancel(Batches batches) = 0;
  /// Takes some queued jobs back, if it withdraws any. If they run all the same, they only run
  /// twice.
  virtual void withdraw(const Batch& /*batch*/, const Jobs& /*jobs*/) {}
  /// Releases or removes the jobs that the last poll found waiting for somebody to do so.
  virtual void clear_stuck_jobs() {}
  /// Brings records home, and adds to each batch's `fetched` those of `ended` that have no more.
  virtual void fetch(Batches batches, std::span<const Jobs> ended);
  /// Frees what closed batches left elsewhere; with `all`, whatever the campaign left.
  virtual void release(Batches /*batches*/, bool /*all*/) {}

  /// A back end prints nothing. Without a listener, its remarks are lost.
  void set_listener(Listener listener) { listener_ = std::move(listener); }

 protected:
  void tell(std::string_view remark) const {
    if (listener_) listener_(remark);
  }

 private:
  Listener listener_;
};

/// What a scheduler says in refusing a submission, in lower case.
struct RefusalPhrases {
  Strings queue_full{};
  Strings outage{};
  Strings array_too_large{};
};

/// The campaign's table for a back end; empty if it has none.
Settings settings_of(const Bundle& bundle, const std::string& backend);

/// Runs `command` in a shell that writes the .id file itself, even if mrip dies meanwhile.
Reply submit_in_shell(const Bundle& bundle, const Batch& batch, const std::string& command,
                      Lifetime lifetime = Lifetime::kDetached);
/// The same, and throws Error if it is refused: a Deferral if the words say that this will pass.
void submit_or_throw(const Bundle& bundle, const Batch& batch, const std::string& command,
                     const RefusalPhrases& phrases);

/// Like run_command, but a program that cannot be started is a failed reply too.
Reply ask(const Command& command, Seconds patience = Seconds(300));

}  // namespace mrip
