// All threads of all ranks, working through samples in rounds.
//
// The root hands out samples in order, in chunks that take some 0.2 s. A round that is cut short
// only stops handing out, so what it has done is always a prefix: a checkpoint is just a count and
// its scores, and the first sample to fail is the same for any number of workers.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "mrip/launch/ranks.h"
#include "mrip/launch/run_options.h"
#include "mrip/launch/scorer.h"

namespace mrip {

struct Task {
  const Model& model;
  const Source& source;
  const Strings& names;
  std::vector<std::size_t> kept_slots{};
  /// The name of its Part, if it is of one.
  std::string part{};
};

enum class RowsGo { kNowhere, kToRoot, kToAll };

struct Round {
  /// Of the first `scores.samples` samples, on every rank.
  Scores scores;
  /// On the root: see Scorer::take_kept. In no order.
  std::vector<double> kept{};
  /// As a Sample holds them, in no order.
  std::vector<double> rows{};

  void pass_rows_to(const RowSink& sink) const;
};

/// A sample failed, and every rank knows.
class TeamFailure : public Error {
 public:
  using Error::Error;
};

class Team {
 public:
  /// Told on the root, every few milliseconds, how far samples are handed out. False ends the
  /// round.
  using Watcher = std::function<bool(std::uint64_t reached)>;

  /// With a stream per worker, each thread gets one stream and an equal share, whatever its speed.
  Team(const Ranks& ranks, const RunOptions& options, const Task& task);

  /// Every rank calls it with the same samples.
  Round run(Range samples, RowsGo rows_go, const Watcher& watcher);

 private:
  struct Member {
    std::unique_ptr<Scorer> scorer;
    std::uint64_t wish = 1;
    std::optional<SampleFailure> failure{};
  };
  struct FirstFailure;
  static void work(Member& member, const std::function<Range(std::uint64_t)>& take);
  void share_by_demand(Range samples, const Watcher& watcher);
  void share_equally(Range samples);
  Round combine(RowsGo rows_go);
  void combine_ranks(Round& round, FirstFailure& failure, RowsGo rows_go) const;

  const Ranks& ranks_;
  std::vector<Member> members_;
  bool stream_per_worker_;
  std::string part_;
};

}  // namespace mrip
