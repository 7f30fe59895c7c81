// The folder that a simulator runs in, empty and under a new name for each replication.
//
// Making and removing a folder can cost as much as starting a process, since ext4 frees its block
// and may wait for the disk to discard it. So the last folder is emptied and renamed where nothing
// can still be looking into it. The files are never reused.
#pragma once

#include <string>

#include "mrip/base/files/file.h"

namespace mrip {

class WorkingFolder {
 public:
  /// Another machine that sees the folder could take a cached file of the last replication for the
  /// new one of the same name, so it is then never reused.
  WorkingFolder(Path parent, bool is_seen_elsewhere)
      : parent_(std::move(parent)), is_seen_elsewhere_(is_seen_elsewhere) {}

  /// Removes what the last replication left.
  void renew(const std::string& name);
  /// For a simulator that ended by itself, and well. A container whose client was killed may go on
  /// writing into its folder.
  void allow_reuse() { may_reuse_ = !is_seen_elsewhere_; }

  const Path& path() const { return path_; }

 private:
  bool try_to_reuse(const Path& new_path) const;

  Path parent_;
  bool is_seen_elsewhere_;
  bool may_reuse_ = false;
  Path path_;
  /// The type and permissions of a folder as we make it.
  unsigned mode_ = 0;
};

}  // namespace mrip
