// Runs one replication: a fresh folder, its status, the command, and what came of it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"
#include "mrip/bundle/record.h"
#include "mrip/bundle/starts.h"
#include "mrip/campaign/success.h"
#include "mrip/status/status_writer.h"
#include "mrip/worker/capture.h"
#include "mrip/worker/disk_watch.h"
#include "mrip/worker/environment.h"
#include "mrip/worker/held_records.h"
#include "mrip/worker/inputs.h"
#include "mrip/worker/open_watch.h"
#include "mrip/worker/watcher.h"
#include "mrip/worker/working_folder.h"

namespace mrip {

/// The process that uses this must have no other children: they are ended with the simulator's.
class ReplicationRunner {
 public:
  /// Works in a temporary folder under `scratch`. `host` goes into the records.
  ReplicationRunner(const Bundle& bundle, const Path& scratch, std::string host);

  /// Nothing if a stop was requested meanwhile. The working folder stays until the next run.
  std::optional<Outcome> run(Serial serial) {
    return run(serial, bundle_.layout().position_of(serial));
  }
  /// The same with the status at another position, to see what difference that makes.
  std::optional<Outcome> run(Serial serial, Position position);

  const Path& working_folder() const { return working_folder_.path(); }
  Watcher& watcher() { return watcher_; }
  /// It is called a few times a second while a simulator runs.
  void meanwhile(std::function<void()> chore) { chore_ = std::move(chore); }
  /// Also passes what the simulator prints to these, as it comes.
  void echo_to(ByteSink output, ByteSink errors);

 private:
  void write_status(const Start& start);
  Command command_for(const Placeholders& placeholders);
  std::vector<Path> output_files(const Placeholders& placeholders) const;
  /// Fills in why it failed, if it did, its exit code, and the signs in `context_`.
  void execute(const Placeholders& placeholders, Capture& output, Capture& errors, DiskWatch& disk,
               Record& record);
  /// Returns why it failed, or nothing.
  std::string collect_files(const Placeholders& placeholders, std::vector<Content>& contents) const;
  Capture capture_for(std::string_view stream) const;

  const Bundle& bundle_;
  Inputs inputs_;
  Starts starts_;
  const StatusWriter& status_writer_;
  std::string status_file_;
  Strings captured_;

  SimulatorEnvironment environment_;
  std::string host_;
  Watcher watcher_;
  Context context_;
  SuccessJudge judge_;
  SuccessJudge proof_judge_;
  TemporaryFolder scratch_;
  /// Where the machine keeps such files, which is quicker than a shared home, and short enough for
  /// the path of a socket.
  TemporaryFolder temporary_root_;
  std::optional<OpenWatch> open_watch_;
  std::function<void()> chore_ = [] {};
  WorkingFolder working_folder_;
  WorkingFolder temporary_folder_;
  ByteSink echo_output_;
  ByteSink echo_errors_;
};

}  // namespace mrip
