#include "mrip/collect/mergers/merger.h"

#include "mrip/base/folder.h"

namespace mrip {

std::unique_ptr<Merger> make_merger(const Output& output, const Path& folder) {
  if (output.merge == "stats") return nullptr;
  if (output.merge == "keep") return make_keep_merger(output, folder);
  throw Error("this mrip cannot merge by {}; use a newer one", quote(output.merge));
}

Path merged_path(const Path& folder, const Output& output) {
  Path path = folder / replace_all(replace_all(output.file, "{", ""), "}", "");
  make_folders(path.parent_path());
  return path;
}

}  // namespace mrip
