#include "mrip/collect/merged_folder.h"

#include <algorithm>
#include <set>

#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr std::string_view kListHeading = "mrip files, version ";
constexpr std::uint64_t kListVersion = 1;

/// Each line of the list is a checksum of a file's name and contents.
class WrittenFiles {
 public:
  WrittenFiles() = default;

  explicit WrittenFiles(const Bundle& bundle) {
    const Path list = bundle.merged_list();
    if (!path_exists(list)) {
      const bool is_of_first_release =
          !bundle.campaign().environment.sets_threads && bundle.contributions().empty();
      is_known_ = !is_of_first_release || !path_exists(bundle.merged());
      return;
    }
    const std::string text = read_file(list, UINT32_MAX);
    std::string_view rest = text;
    const std::string_view heading = take_line(rest);
    if (!heading.starts_with(kListHeading) && !bundle.contributions().empty())
      throw InputError("{} is not mrip's, which needs that name; choose another --out", list);
    require_version(list.string(),
                    parse_unsigned(heading.substr(std::min(heading.size(), kListHeading.size())))
                        .value_or(kListVersion),
                    kListVersion);
    for (const std::string_view line : split_words(rest)) lines_.emplace(line);
  }

  /// False for a folder of the first release, which kept no list.
  bool is_known() const { return is_known_; }
  bool has(const Path& file, const Path& name) const {
    return !is_link(file) && is_plain_file(file) && lines_.contains(line_for(file, name));
  }

  void add(const Path& path, const Path& name) {
    if (!is_folder(path)) lines_.insert(line_for(path, name));
    for (const Path& inner : is_folder(path) ? list_folder(path) : std::vector<Path>())
      add(inner, name / inner.filename());
  }

  void add(const WrittenFiles& others) {
    lines_.insert(others.lines_.begin(), others.lines_.end());
  }

  void save(const Path& list) const {
    write_file(list, formatted("{}{}\n{}\n", kListHeading, kListVersion,
                               join({lines_.begin(), lines_.end()}, "\n")));
  }

 private:
  static std::string line_for(const Path& file, const Path& name) {
    return Checksum::of(name.string() + checksum_of_file(file).string()).string();
  }

  bool is_known_ = true;
  std::set<std::string> lines_;
};

/// A report takes no lock on the bundle, so it and a merge take turns at `merged/`. The lock is on
/// the plan, so as to leave no file behind.
File wait_for_turn(const Bundle& bundle) {
  if (!bundle.contributions().empty()) return {};
  try {
    File file = File::open_for_update(bundle.plan_file());
    while (!file.try_lock()) pause_for(Seconds(0.02));
    return file;
  } catch (const Error&) {
    return {};  // it is a colleague's, or read-only
  }
}

Path free_name_beside(const Path& path) {
  for (unsigned number = 1;; ++number) {
    Path name =
        path.parent_path() / formatted("{}.yours-{}{}", path.stem(), number, path.extension());
    if (!path_exists(name) && !is_link(name)) return name;
  }
}

/// Gives a file of the user's another name, and says so.
std::string set_aside(const Path& file) {
  const Path aside = free_name_beside(file);
  rename_path(file, aside);
  return formatted("{} was not as mrip wrote it, so it is kept as {}", file, aside.filename());
}

void set_aside_clashes(const Path& old, const Path& fresh, const Path& name,
                       const WrittenFiles& written, Strings& notes) {
  if (!path_exists(fresh) || (!path_exists(old) && !is_link(old))) return;
  if (is_folder(old) && is_folder(fresh) && (!is_link(old) || name.empty())) {
    for (const Path& inner : list_folder(old))
      set_aside_clashes(inner, fresh / inner.filename(), name / inner.filename(), written, notes);
    return;
  }
  const bool are_files = is_plain_file(old) && is_plain_file(fresh) && !is_link(old);
  // Without a list, what has the very name of a new file is taken for its earlier form, as it was
  // then.
  if (are_files && (!written.is_known() || written.has(old, name) ||
                    checksum_of_file(old) == checksum_of_file(fresh)))
    return;
  notes.push_back(set_aside(old));
}

void carry_over(const Path& old, const Path& fresh, const Path& name, const WrittenFiles& written) {
  if (is_folder(old) && (!is_link(old) || name.empty())) {
    const std::vector<Path> entries = list_folder(old);
    if (entries.empty()) make_folders(fresh);
    for (const Path& inner : entries)
      carry_over(inner, fresh / inner.filename(), name / inner.filename(), written);
  } else if (!path_exists(fresh) && !written.has(old, name)) {
    make_folders(fresh.parent_path());
    link_or_copy(old, fresh);
  }
}

}  // namespace

Checksum state_of_merged(const Bundle& bundle) {
  const Path provenance = bundle.merged() / "provenance.json";
  return is_plain_file(provenance) ? checksum_of_file(provenance) : Checksum();
}

Strings renew_merged(const Path& staging, const Bundle& bundle) {
  const File turn = wait_for_turn(bundle);
  const BundlePaths& paths = bundle;
  const Path merged = paths.merged();
  WrittenFiles before(bundle);
  WrittenFiles now;
  now.add(staging, "");
  Strings notes;
  set_aside_clashes(merged, staging, "", before, notes);
  if (path_exists(merged)) carry_over(merged, staging, "", before);
  // Whenever a kill comes, the list covers the folder that is there.
  before.add(now);
  if (before.is_known()) before.save(paths.merged_list());
  replace_folder(staging, merged);
  now.save(paths.merged_list());
  return notes;
}

Strings renew_report(std::string_view contents, const Bundle& bundle, Checksum state_before) {
  const File turn = wait_for_turn(bundle);
  if (state_of_merged(bundle) != state_before) return {};
  const Path file = bundle.report();
  WrittenFiles written(bundle);
  make_folders(bundle.merged());
  Strings notes;
  if (written.is_known() && path_exists(file) && !written.has(file, file.filename()))
    notes.push_back(set_aside(file));
  write_file(file, contents);
  written.add(file, file.filename());
  if (written.is_known()) written.save(bundle.merged_list());
  return notes;
}

}  // namespace mrip
