#include "mrip/worker/working_folder.h"

#include <sys/stat.h>

#include <cstdio>
#include <utility>

#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

unsigned mode_of(const Path& path) {
  struct stat status {};
  return ::lstat(path.c_str(), &status) == 0 ? status.st_mode : 0;
}

}  // namespace

void WorkingFolder::renew(const std::string& name) {
  const Path new_path = parent_ / name;
  if (!std::exchange(may_reuse_, false) || !try_to_reuse(new_path)) {
    if (!path_.empty()) remove_tree(path_);
    make_folders(new_path);
    mode_ = mode_of(new_path);
  }
  path_ = new_path;
}

bool WorkingFolder::try_to_reuse(const Path& new_path) const {
  if (!S_ISDIR(mode_) || mode_of(path_) != mode_) return false;
  for (const Path& entry : list_folder(path_)) {
    remove_tree(entry);
    if (mode_of(entry) != 0) return false;
  }
  return new_path == path_ || std::rename(path_.c_str(), new_path.c_str()) == 0;
}

}  // namespace mrip
