// Child processes. A command is always a list of arguments: no shell reads it.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "mrip/base/files/file.h"
#include "mrip/base/system/signals.h"
#include "mrip/base/text/text.h"

namespace mrip {

enum class Lifetime {
  kKilledWithParent,   ///< in a process group of its own; gets SIGKILL if the parent dies
  kStoppedWithParent,  ///< the same, but gets SIGTERM, so that it can clean up
  kInteractive,        ///< stays in the parent's group, so that it can ask for a password
  kDetached,           ///< in a session of its own; outlives the parent and its terminal
};

struct Command {
  /// The first names the program, which is looked up in PATH unless it has a slash.
  Strings arguments;
  Path folder{};
  /// `NAME=value` entries; the parent's if unset.
  std::optional<Strings> environment{};
  /// The standard streams; /dev/null if unset.
  const File* input = nullptr;
  const File* output = nullptr;
  const File* errors = nullptr;
  Lifetime lifetime = Lifetime::kKilledWithParent;
  /// Where the program is, if it has been looked up already.
  Path program{};
  /// The rest of its group is not killed when it ends. The caller must then see to them.
  bool spares_group = false;
};

struct ExitStatus {
  int code = 0;
  int signal = 0;

  bool ok() const { return code == 0 && signal == 0; }
  /// "exit code 3", "signal 11 (Segmentation fault)".
  std::string string() const;
};

class Process {
 public:
  /// Throws Error if the program cannot be started.
  explicit Process(const Command& command);
  /// Runs `body` in a copy of this process, which must have one thread. It returns the exit code.
  explicit Process(const std::function<int()>& body);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Ends a child that still runs, unless it is detached.
  ~Process();

  pid_t id() const { return id_; }
  /// The exit status, once the child has ended. The rest of a killed-with-parent group ends then.
  std::optional<ExitStatus> poll();
  ExitStatus wait();
  /// Sends SIGTERM, and SIGKILL if the child is still there after `grace`.
  ExitStatus stop(Seconds grace);
  void send(int signal) const;

 private:
  pid_t id_ = 0;
  Lifetime lifetime_;
  bool spares_group_ = false;
  std::optional<ExitStatus> status_;
};

struct ProcessStatus {
  std::string name;
  /// It computes, or waits for a disk.
  bool is_busy;
  pid_t parent;
  pid_t session;
  std::string start_time;
};

/// None if it has ended.
std::optional<ProcessStatus> process_status(pid_t id);

/// Names a process so that neither another host nor a reused id can be mistaken for it.
std::string process_identity(pid_t id);
/// The id of the process with that identity, if it runs on this host.
std::optional<pid_t> find_process(std::string_view identity);

struct Pipe {
  Pipe();
  File reader;
  File writer;
};

/// Reads what `reader` holds now into `sink`, without waiting, and closes it at its end.
void drain(File& reader, const ByteSink& sink);

struct Reply {
  ExitStatus status;
  std::string output;
  std::string errors;

  /// The program's own words for a failure.
  std::string complaint() const;
};

/// Runs a command to its end and gathers the streams that it leaves unset. A command that is silent
/// for `patience` is stopped.
Reply run_command(Command command, Seconds patience = Seconds(600));

}  // namespace mrip
