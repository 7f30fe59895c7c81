#include "mrip/worker/descendants.h"

#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"

namespace mrip {

void adopt_orphans() { prctl(PR_SET_CHILD_SUBREAPER, 1); }

bool has_children() {
  pid_t reaped = 0;
  while ((reaped = waitpid(-1, nullptr, WNOHANG)) > 0) continue;
  return reaped == 0;
}

bool Descendant::writes_to(const std::vector<Path>& files) const {
  const auto is_it = [&](const Path& descriptor) {
    // The link has the permissions with which the file was opened.
    struct stat link {};
    struct stat open {};
    if (::lstat(descriptor.c_str(), &link) != 0 || (link.st_mode & S_IWUSR) == 0 ||
        ::stat(descriptor.c_str(), &open) != 0)
      return false;
    return std::ranges::any_of(files, [&](const Path& path) {
      struct stat file {};
      return ::stat(path.c_str(), &file) == 0 && file.st_ino == open.st_ino &&
             file.st_dev == open.st_dev;
    });
  };
  try {
    return std::ranges::any_of(list_folder(formatted("/proc/{}/fd", id)), is_it);
  } catch (const Error&) {
    return false;  // it has ended, or runs as another user
  }
}

std::vector<Descendant> living_descendants() {
  std::multimap<pid_t, Descendant> by_parent;
  for (const Path& entry : list_folder("/proc")) {
    const auto id = static_cast<pid_t>(parse_unsigned(entry.filename().string()).value_or(0));
    if (const auto status = id > 0 ? process_status(id) : std::nullopt)
      by_parent.insert(
          {status->parent, {id, status->name, status->is_busy, status->session != getsid(0)}});
  }
  std::vector<Descendant> found;
  for (std::size_t i = 0; i <= found.size(); ++i) {
    const auto [begin, end] = by_parent.equal_range(i == 0 ? getpid() : found[i - 1].id);
    for (auto child = begin; child != end; ++child) found.push_back(child->second);
    by_parent.erase(begin, end);
  }
  return found;
}

void end_all_children() {
  // A process stuck in the kernel, on a dead NFS server say, cannot be killed: do not wait for
  // ever.
  const auto end = Clock::now() + Seconds(5);
  while (has_children() && Clock::now() < end) {
    for (const Path& entry : list_folder("/proc")) {
      const auto id = static_cast<pid_t>(parse_unsigned(entry.filename().string()).value_or(0));
      // Waiting succeeds only for our own children, and their ids cannot be reused until reaped.
      if (id > 0 && waitpid(id, nullptr, WNOHANG) == 0) kill(id, SIGKILL);
    }
    wait_for_events({}, Seconds(0.01));
  }
}

}  // namespace mrip
