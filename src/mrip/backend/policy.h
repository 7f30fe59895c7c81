// What to do next to see a campaign through, on one back end or several. Like BatchWatch it has no
// files and no clock: situations go in, moves come out, and a copy of it makes the same moves.
//
// It goes in rounds: look, submit what is idle, move what is stuck, copy what is slow, wait. Lane
// sets the pace of each back end, and Setbacks says what failures mean.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "mrip/backend/lane.h"
#include "mrip/backend/setbacks.h"

namespace mrip {

class Policy {
 public:
  enum class Ending {
    kComplete,
    kIncomplete,    ///< what is missing has used up its attempts
    kFailingAlike,  ///< all early replications, from all over the design, failed in the same way
    kRefused,       ///< a worker found another version of a program or file
    kInterrupted,
  };
  /// At all batches and all records.
  struct LookAtAll {};
  struct LookAt {
    Strings backends;
  };
  struct Submit {
    std::string backend;
    ListedSerials serials;
    HostLoad load;
    /// The jobs are running elsewhere too.
    bool is_copy = false;
  };
  struct Withdraw {
    std::string backend;
    Jobs jobs;
  };
  struct Wait {
    Seconds duration;
    /// The end of a child process is news, and cuts it short.
    bool awaits_workers = false;
  };
  /// A Refusal means that the run cannot go on.
  using Move = std::variant<LookAtAll, LookAt, Submit, Withdraw, Wait, Ending, Refusal>;

  explicit Policy(const Situation& first);

  /// The situation must show what the last move did. After an Ending or a Refusal a new run begins,
  /// in which no replication gets back the attempts that it has used up.
  Move next(const Situation& situation);
  /// Must follow each Submit, with the situation after it.
  void note_submission(const Situation& situation, const Submit& submit,
                       const Submission& submission);
  /// All jobs were told to stop.
  void note_cancellation(const Layout& layout);
  /// Begins a new run, whatever became of the last move.
  void restart();
  /// What the user should know since the last call. No remark is made twice.
  Strings take_remarks() { return std::exchange(new_remarks_, {}); }
  const Serials& exhausted() const { return setbacks_.exhausted(); }

 private:
  enum class Stage { kBeginning, kWaiting, kLooking, kActing };
  /// What belongs to one round. The sets are of back ends.
  struct Round {
    Clock::time_point began{};
    Seconds look_cost{};
    /// Only of those that were looked at is the room known.
    std::set<std::string> looked_at{};
    std::set<std::string> served{};
    std::set<std::string> offered_copies{};
    bool has_tried_all_hosts = false;
    /// Its jobs have just been withdrawn from another back end.
    std::optional<Submit> promised{};
  };

  Move look(const Situation& situation);
  void take_in_look(const Situation& situation);
  std::optional<Ending> ending(const Situation& situation) const;
  Move act(const Situation& situation);
  Wait wait(const Situation& situation);

  const ListedSerials& to_run() const;
  std::optional<Move> clear_way_for_trials(const Situation& situation) const;
  std::optional<Move> hand_out(const Situation& situation, const ListedSerials& idle);
  std::optional<Move> fall_back_on_broken_hosts(const Situation& situation,
                                                const ListedSerials& idle);
  std::optional<Move> move_stuck_jobs(const Situation& situation);
  std::optional<Move> copy_stragglers(const Situation& situation);
  std::optional<Refusal> reason_to_give_up(const Situation& situation);

  /// As much of `serials` as suits the back end now.
  std::optional<Submit> offer(const Situation& situation, Lane& lane, const ListedSerials& serials);
  Submit submit_to(const Situation& situation, const Lane& lane,
                   const ListedSerials& serials) const;
  bool is_usable(const Situation& situation, const Lane& lane) const;
  /// The others would finish all that waits before it has run one job.
  bool is_too_slow(const Situation& situation, const Lane& lane, std::uint64_t unsubmitted) const;
  std::uint64_t idle_slots(const Situation& situation, const Lane& lane) const;
  std::string describe_refusal(const Lane& lane) const;
  void remark(const std::string& text);

  Setbacks setbacks_;
  /// The fastest first.
  std::vector<Lane> lanes_;
  Stage stage_ = Stage::kBeginning;
  Round round_;
  Clock::time_point start_;
  Clock::time_point next_look_at_all_;
  std::uint64_t job_count_;
  std::size_t known_worker_refusals_;
  Ages running_;
  Jobs copied_;
  /// These have moved into a queue once, and so cannot go back and forth.
  Jobs requeued_;
  Clock::time_point last_sign_of_life_;
  std::uint64_t done_then_ = 0;
  std::set<std::string> remarks_made_;
  Strings new_remarks_;
};

}  // namespace mrip
