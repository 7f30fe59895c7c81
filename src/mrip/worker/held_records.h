// Holds each record back for a second, while the next replications run.
//
// At a walltime or a cancel, a scheduler signals the processes of a job one by one. A simulator may
// get its signal, wrap up and exit with 0 before the worker gets its own, and its output is then
// cut short but looks sound. So what ended just before a signal is dropped, and runs again.
//
// Writing at once and taking back later was rejected: a merge or a SIGKILL could come in between.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "mrip/bundle/record.h"

namespace mrip {

struct Outcome {
  Record record;
  std::vector<Content> contents;
};

class HeldRecords {
 public:
  /// At the very end there is nothing to do meanwhile, and a second could be most of a worker's
  /// life. So it then waits at most `patience` times as long as its longest replication took.
  explicit HeldRecords(double patience) : patience_(patience) {}

  void add(const std::shared_ptr<RecordWriter>& writer, Outcome outcome);
  /// Writes those that have waited long enough. Call it a few times a second.
  void write_ripe();
  /// Waits for the rest and writes them, unless a stop is requested.
  void write_all();

 private:
  struct Held {
    std::shared_ptr<RecordWriter> writer;
    Outcome outcome;
    Clock::time_point since;
  };

  void write_older_than(Seconds age);
  void write_first_after(Seconds age);

  double patience_;
  Seconds longest_{};
  std::deque<Held> held_;
  std::size_t open_files_ = 0;
  std::uint64_t bytes_ = 0;
  Clock::time_point next_look_;
};

}  // namespace mrip
