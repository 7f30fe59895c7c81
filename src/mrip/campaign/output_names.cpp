#include "mrip/campaign/output_names.h"

#include <fnmatch.h>

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

/// Brackets and backslashes are plain characters to us.
std::string escaped_for_fnmatch(std::string_view pattern) {
  return replace_all(replace_all(pattern, "\\", "\\\\"), "[", "\\[");
}

bool fits(const std::string& pattern, std::string_view name) {
  return fnmatch(pattern.c_str(), std::string(name).c_str(), FNM_PATHNAME) == 0;
}

}  // namespace

bool has_wildcards(std::string_view name) {
  return name.find_first_of("*?") != std::string_view::npos;
}

bool matches_wildcards(std::string_view pattern, std::string_view name) {
  return fits(escaped_for_fnmatch(pattern), name);
}

bool may_be_named(std::string_view name, std::string_view file) {
  std::string pattern = escaped_for_fnmatch(name);
  for (auto open = pattern.find('{');
       open != std::string::npos && pattern.find('}', open) != std::string::npos;
       open = pattern.find('{', open))
    pattern.replace(open, pattern.find('}', open) - open + 1, "[0-9]*");
  return name == file || fits(pattern, file);
}

std::vector<Path> find_matches(const Path& folder, std::string_view pattern) {
  std::vector<Path> found;
  const std::size_t slash = pattern.find('/');
  for (const Path& entry : list_folder(folder)) {
    if (!matches_wildcards(pattern.substr(0, slash), entry.filename().string())) continue;
    if (slash == std::string_view::npos) {
      if (is_plain_file(entry)) found.push_back(entry);
    } else if (is_folder(entry)) {
      std::ranges::move(find_matches(entry, pattern.substr(slash + 1)), std::back_inserter(found));
    }
  }
  return found;
}

}  // namespace mrip
