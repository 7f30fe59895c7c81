#include "mrip/collect/mergers/merger.h"

#include <algorithm>

#include "mrip/base/folder.h"

namespace mrip {

std::unique_ptr<Merger> make_merger(const Output& output, const Path& folder) {
  if (output.gives_results()) return nullptr;
  if (is_among(output.merge, "sum mean")) return make_array_merger(output, folder);
  if (is_among(output.merge, "histogram table")) return make_cell_merger(output, folder);
  if (output.merge == "concat") return make_concat_merger(output, folder);
  if (output.merge == "command") return make_command_merger(output, folder);
  if (output.merge == "keep") return make_keep_merger(output, folder);
  throw Error("this mrip cannot merge by {}; use a newer one", quote(output.merge));
}

Path merged_name(const Output& output) {
  std::string name = replace_all(replace_all(output.file, ".*.", "."), "*", "all");
  std::ranges::replace(name, '?', '_');
  return replace_all(replace_all(name, "{", ""), "}", "");
}

Path merged_path(const Path& folder, const Output& output) {
  Path path = folder / merged_name(output);
  make_folders(path.parent_path());
  return path;
}

void extract(const MergeInput& input, const RecordPart& part, const Path& path) {
  File copy = File::create(path);
  input.reader.read(part, [&](std::string_view piece) { copy.write(piece); });
  copy.close();
}

}  // namespace mrip
