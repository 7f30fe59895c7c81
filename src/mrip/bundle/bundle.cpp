#include "mrip/bundle/bundle.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/signals.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

constexpr std::uint64_t kMaxPlanSize = 512U << 20U;
// A worker lists one folder to see what its job has already done, so folders are kept small.
constexpr std::uint64_t kJobsPerFolder = 100;

bool is_record_file(const Path& path) { return path.native().ends_with(kRecordExtension); }

void find_record_files(const Path& path, int depth, std::vector<Path>& found) {
  if (is_record_file(path)) {
    found.push_back(path);
  } else if (depth > 0 && is_folder(path) && !path_exists(path / "plan.json")) {
    for (const Path& inner : list_folder(path)) find_record_files(inner, depth - 1, found);
  }
}

Plan read_plan(const BundlePaths& paths) {
  if (!path_exists(paths.plan_file())) {
    throw InputError(
        "{} is not a bundle: it has no plan.json; make one with 'mrip run' or 'mrip emit'",
        paths.as_typed());
  }
  const std::string text = read_text_file(paths.plan_file(), kMaxPlanSize);
  return at_place(paths.plan_file().string(), [&] { return parse_plan(text); });
}

}  // namespace

std::optional<Job> job_of_record_file(const Path& file) {
  const std::string name = file.filename().string();
  const auto number =
      name.starts_with("job-") ? parse_unsigned(name.substr(4, name.find('.') - 4)) : std::nullopt;
  return number ? std::optional(Job{*number}) : std::nullopt;
}

BundlePaths::BundlePaths(const Path& root)
    : root_(absolute_path(root)), as_typed_(shell_word(root.string())) {}

Path BundlePaths::remote_batch(std::uint64_t batch) const {
  return root_ / formatted("batch-{}", batch);
}

Path BundlePaths::log_of(std::uint64_t batch) const {
  return logs() / formatted("batch-{}.log", batch);
}

Path BundlePaths::batch_file(std::uint64_t batch, std::string_view extension) const {
  return root_ / formatted("batch-{}.{}", batch, extension);
}

Path BundlePaths::batch_note(std::uint64_t batch, std::string_view extension) const {
  return batches() / formatted("{}.{}", batch, extension);
}

Path BundlePaths::record_folder(Job job) const {
  return records() / formatted("{:04}", job.value / kJobsPerFolder);
}

Path BundlePaths::new_record_file(Job job) const {
  return record_folder(job) / formatted("job-{}.{}{}", job, unique_token(), kRecordExtension);
}

std::vector<Path> BundlePaths::record_files_of(const Jobs& jobs) const {
  RangeSet folders;
  for (const Range range : jobs.ranges())
    folders.insert({range.begin / kJobsPerFolder, (range.end - 1) / kJobsPerFolder + 1});
  std::vector<Path> files;
  for (const std::uint64_t folder : folders.members()) {
    for (Path& file : list_folder(record_folder({folder * kJobsPerFolder}))) {
      const auto job = job_of_record_file(file);
      if (job && jobs.contains(*job) && is_record_file(file)) files.push_back(std::move(file));
    }
  }
  return files;
}

std::vector<Path> BundlePaths::record_files() const {
  constexpr int kDeepest = 4;
  const std::array elsewhere{inputs(),  statuses(), work(),       logs(),
                             batches(), merged(),   converters(), converted()};
  std::vector<Path> found;
  for (const Path& entry : list_folder(root_)) {
    if (std::ranges::count(elsewhere, entry) == 0 && !entry.filename().string().starts_with('.'))
      find_record_files(entry, kDeepest, found);
  }
  return found;
}

Path BundlePaths::place_of_fetched(std::string_view name) const {
  if (!is_made_of(name, ".-_") || !(name.ends_with(kRecordExtension) || name.ends_with(".log"))) {
    throw Error("{} cannot be the name of a record file or a log", quote(name));
  }
  if (name.ends_with(".log")) return logs() / std::string(name);
  const auto job = job_of_record_file(std::string(name));
  return (job ? record_folder(*job) : records() / "other") / std::string(name);
}

std::string BundlePaths::relative(const Path& path) const {
  return path.lexically_relative(root_).string();
}

Bundle::Bundle(const BundlePaths& paths) : BundlePaths(paths), plan_(read_plan(*this)) {}

BundleLock::BundleLock(const BundlePaths& paths) : file_(File::open_for_update(paths.lock_file())) {
  // 'mrip progress' holds the lock briefly.
  for (int tries = 0; !file_.try_lock(); ++tries) {
    if (tries == 40) {
      throw Error(
          "another mrip command is working on {0}; wait for it, or watch it with: mrip progress "
          "{0}",
          paths.as_typed());
    }
    pause_for(Seconds(0.05));
  }
}

BundleLock BundleLock::with_folder(const BundlePaths& paths) {
  for (;;) {
    make_folders(paths.root());
    BundleLock lock(paths);
    if (lock.file_.is_at_its_path()) return lock;
  }
}

bool BundleLock::is_taken(const BundlePaths& paths) {
  return can_write_into(paths.root()) && !if_free(paths);
}

std::optional<BundleLock> BundleLock::if_free(const BundlePaths& paths) {
  try {
    File file = File::open_for_update(paths.lock_file());
    return file.try_lock() ? std::optional(BundleLock(std::move(file))) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace mrip
