#include "mrip/worker/open_watch.h"

#include <sys/inotify.h>
#include <unistd.h>

#include <array>

#include "mrip/base/files/folder.h"

namespace mrip {

OpenWatch::OpenWatch(const Path& folder, bool may_open_elsewhere)
    : events_(inotify_init1(IN_NONBLOCK | IN_CLOEXEC), "inotify") {
  const Path probe = folder / "open-probe";
  File::create(probe);
  begin(probe);
  File::open(probe);
  if (finish() != StatusUse::kOpened) events_ = {};
  remove_tree(probe);
  if (may_open_elsewhere && !network_file_system(folder).empty()) if_unseen_ = StatusUse::kUnknown;
}

// The watch ends by itself, at its first event or with its file.
void OpenWatch::begin(const Path& file) {
  watch_ =
      events_ ? inotify_add_watch(events_.descriptor(), file.c_str(), IN_OPEN | IN_ONESHOT) : -1;
}

StatusUse OpenWatch::finish() {
  if (watch_ < 0) return StatusUse::kUnknown;
  StatusUse use = if_unseen_;
  // The events of a watch on a file have no name after them.
  constexpr std::size_t kMost = 16;
  alignas(inotify_event) std::array<char, kMost * sizeof(inotify_event)> buffer{};
  const ssize_t size = ::read(events_.descriptor(), buffer.data(), buffer.size());
  for (std::size_t at = 0; static_cast<ssize_t>(at) < size; at += sizeof(inotify_event)) {
    const auto* event = reinterpret_cast<const inotify_event*>(&buffer[at]);
    if (event->wd == watch_ && (event->mask & IN_OPEN) != 0) use = StatusUse::kOpened;
  }
  return use;
}

}  // namespace mrip
