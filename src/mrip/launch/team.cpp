#include "mrip/launch/team.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "mrip/base/system/signals.h"
#include "mrip/launch/message.h"

namespace mrip {
namespace {

constexpr Seconds kChunkTime{0.2};

/// Hands out a round's samples, and knows when every worker has been sent home.
class Dispenser {
 public:
  Dispenser(Range samples, std::size_t workers)
      : left_(samples), workers_(workers), working_(workers) {}

  Range take(std::uint64_t wish) {
    const std::lock_guard lock(mutex_);
    if (wish == 0) left_.end = left_.begin;
    // Chunks shrink towards the end, so that all workers finish together.
    const std::uint64_t size =
        std::min({wish, left_.size(),
                  left_.size() / (2 * workers_) + 1 +
                      std::min<std::uint64_t>(wish / 64, Lanes::kMostLanes)});
    if (size == 0 && --working_ == 0) all_done_.notify_one();
    left_.begin += size;
    return {left_.begin - size, left_.begin};
  }

  /// Waits at most `duration`. Says whether any worker is left.
  bool wait(Seconds duration) {
    std::unique_lock lock(mutex_);
    return !all_done_.wait_for(lock, duration, [this] { return working_ == 0; });
  }

  void consult(const Team::Watcher& watcher) {
    const std::lock_guard lock(mutex_);
    if (!watcher(left_.begin)) left_.end = left_.begin;
  }

 private:
  std::mutex mutex_;
  std::condition_variable all_done_;
  Range left_;
  std::uint64_t workers_;
  std::size_t working_;
};

}  // namespace

void Round::pass_rows_to(const RowSink& sink) const {
  const auto length_at = [&](std::size_t start) {
    return static_cast<std::size_t>(rows[start + 1]);
  };
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < rows.size(); at += 2 + length_at(at)) starts.push_back(at);
  std::ranges::stable_sort(starts, {}, [&](std::size_t start) { return rows[start]; });
  for (const std::size_t start : starts)
    sink(static_cast<std::uint64_t>(rows[start]),
         std::span(rows).subspan(start + 2, length_at(start)));
}

Team::Team(const Ranks& ranks, const RunOptions& options, const Task& task)
    : ranks_(ranks), stream_per_worker_(options.stream_per_worker), part_(task.part) {
  while (members_.size() < options.threads) {
    auto scorer = std::make_unique<Scorer>(task.model, task.source, task.names, task.kept_slots);
    if (stream_per_worker_)
      scorer->use_one_stream(ranks.rank() * options.threads + members_.size());
    members_.push_back({std::move(scorer)});
  }
}

Round Team::run(Range samples, RowsGo rows_go, const Watcher& watcher) {
  for (Member& member : members_) {
    if (rows_go != RowsGo::kNowhere) member.scorer->keep_rows();
  }
  if (stream_per_worker_) {
    share_equally(samples);
  } else {
    share_by_demand(samples, watcher);
  }
  return combine(rows_go);
}

void Team::work(Member& member, const std::function<Range(std::uint64_t)>& take) {
  for (Range chunk = take(member.wish); chunk.size() > 0;
       chunk = take(member.failure ? 0 : member.wish)) {
    const auto start = Clock::now();
    try {
      member.scorer->run(chunk);
    } catch (const SampleFailure& failure) {
      member.failure = failure;
    }
    const double growth = std::min(8.0, kChunkTime / Seconds(Clock::now() - start));
    if (chunk.size() == member.wish || growth < 1)
      member.wish =
          static_cast<std::uint64_t>(std::max(1.0, growth * static_cast<double>(chunk.size())));
    if (member.wish > Lanes::kMostLanes) member.wish -= member.wish % Lanes::kMostLanes;
  }
}

void Team::share_by_demand(Range samples, const Watcher& watcher) {
  Dispenser dispenser(samples, ranks_.size() * members_.size());
  std::mutex line_to_root;
  const std::function<Range(std::uint64_t)> take = [&](std::uint64_t wish) {
    if (ranks_.is_root()) return dispenser.take(wish);
    const std::lock_guard lock(line_to_root);
    return ranks_.ask_root(wish);
  };
  std::vector<std::jthread> threads;
  for (Member& member : members_) threads.emplace_back([&] { work(member, take); });
  // MPI's own wait would spin, and take a core from the root's workers.
  // The naps start short, for the sake of short rounds.
  const Seconds longest_nap(ranks_.size() == 1 ? 0.02 : 3e-3);
  for (Seconds nap = longest_nap / 30; ranks_.is_root() && dispenser.wait(nap);
       nap = std::min(1.1 * nap, longest_nap)) {
    dispenser.consult(watcher);
    for (std::size_t served = 0; served < 4 * ranks_.size() && ranks_.serve(take);) ++served;
  }
}

void Team::share_equally(Range samples) {
  const std::uint64_t workers = ranks_.size() * members_.size();
  const auto start_of = [&](std::uint64_t worker) {
    return samples.begin + samples.size() / workers * worker +
           std::min(worker, samples.size() % workers);
  };
  std::vector<std::jthread> threads;
  for (Member& member : members_) {
    const std::uint64_t worker = ranks_.rank() * members_.size() + threads.size();
    threads.emplace_back(
        [&member, share = Range{start_of(worker), start_of(worker + 1)}]() mutable {
          work(member, [&](std::uint64_t /*wish*/) { return std::exchange(share, {}); });
        });
  }
}

struct Team::FirstFailure {
  std::uint64_t index = UINT64_MAX;
  std::string reason;

  bool exists() const { return index != UINT64_MAX; }
  void add(std::uint64_t sample, std::string_view why) {
    if (sample < index) reason = why;
    index = std::min(index, sample);
  }
};

Round Team::combine(RowsGo rows_go) {
  Round round{members_.front().scorer->take_scores()};
  FirstFailure failure;
  for (Member& member : members_) {
    if (member.failure) failure.add(member.failure->index(), member.failure->what());
    round.scores.merge(member.scorer->take_scores());
    std::ranges::copy(member.scorer->take_kept(), std::back_inserter(round.kept));
    std::ranges::copy(member.scorer->take_rows(), std::back_inserter(round.rows));
  }
  if (rows_go == RowsGo::kNowhere) round.rows.clear();
  if (ranks_.size() > 1) combine_ranks(round, failure, rows_go);
  if (!failure.exists()) return round;
  const std::string advice = formatted("\nTo run it alone, add: --replay {}{}", failure.index,
                                       part_.empty() ? "" : " --part " + part_);
  throw TeamFailure("sample {} failed: {}{}", failure.index, failure.reason,
                    stream_per_worker_ ? "" : advice);
}

void Team::combine_ranks(Round& round, FirstFailure& failure, RowsGo rows_go) const {
  const auto message = [&](std::vector<double> kept, std::vector<double> rows) {
    return RoundMessage{failure.index, failure.reason, failure.exists() ? "" : round.scores.text(),
                        std::move(kept), std::move(rows)}
        .bytes();
  };
  const auto receive = [&](const std::string& bytes) {
    const RoundMessage other = RoundMessage::of(bytes);
    failure.add(other.failed_sample, other.reason);
    if (failure.exists()) return;
    if (ranks_.is_root()) {
      round.scores.merge(Scores::parse(other.scores));
    } else {
      round.scores = Scores::parse(other.scores);
    }
    round.kept.insert(round.kept.end(), other.kept.begin(), other.kept.end());
    round.rows.insert(round.rows.end(), other.rows.begin(), other.rows.end());
  };

  if (!ranks_.is_root()) {
    ranks_.gather(message(std::exchange(round.kept, {}), std::exchange(round.rows, {})));
    return receive(ranks_.broadcast(""));
  }
  const Strings messages = ranks_.gather("");
  for (const std::string& bytes : std::span(messages).subspan(1)) receive(bytes);
  ranks_.broadcast(message({}, rows_go == RowsGo::kToAll ? round.rows : std::vector<double>()));
}

}  // namespace mrip
