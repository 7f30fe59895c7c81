#include "mrip/worker/descendants.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"

namespace mrip {

void adopt_orphans() { prctl(PR_SET_CHILD_SUBREAPER, 1); }

void end_all_children() {
  // A process stuck in the kernel, on a dead NFS server say, cannot be killed: do not wait for
  // ever.
  const auto end = Clock::now() + Seconds(5);
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0 && Clock::now() < end;) {
    if (reaped > 0) continue;
    for (const Path& entry : list_folder("/proc")) {
      const auto id = static_cast<pid_t>(parse_unsigned(entry.filename().string()).value_or(0));
      // Waiting succeeds only for our own children, and their ids cannot be reused until reaped.
      if (id > 0 && waitpid(id, nullptr, WNOHANG) == 0) kill(id, SIGKILL);
    }
    wait_for_events({}, Seconds(0.01));
  }
}

}  // namespace mrip
