// Leaves no process behind, not even one that left its group as a daemon does.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "mrip/base/files/file.h"

namespace mrip {

/// From now on, a descendant whose parent ends becomes a child of this process.
void adopt_orphans();

/// Reaps the children that have ended, and says whether any is left.
bool has_children();

struct Descendant {
  pid_t id;
  std::string name;
  /// It computes, or waits for a disk.
  bool is_busy;
  /// It has made a session of its own, as a daemon does.
  bool is_detached;

  /// Whether it has one of these files or pipes open for writing.
  bool writes_to(const std::vector<Path>& files) const;
};

std::vector<Descendant> living_descendants();

/// Kills and reaps every child of this process, and then theirs.
void end_all_children();

}  // namespace mrip
