#include "mrip/study/watched_changes.h"

#include <algorithm>
#include <map>

#include "mrip/base/system/host.h"
#include "mrip/bundle/batch.h"
#include "mrip/worker/watcher.h"

namespace mrip {
namespace {

using WatchedFiles = std::map<std::string, WatchedFile>;

WatchedFiles look_here(Campaign campaign, const std::string& search_path) {
  campaign.environment.variables.emplace("PATH", search_path);
  campaign.outside_programs.clear();  // or the watcher would insist on them
  Watcher watcher(campaign, host_name());
  WatchedFiles files;
  for (const Point point : Points({0, campaign.design.points.size()}).members()) {
    for (const WatchedFile& file : watcher.look(point, Placeholders(campaign, point)))
      files.emplace(file.name, file);
  }
  return files;
}

/// What mrip itself saw when it submitted work that counts or is still out.
std::vector<WatchedFile> seen_at_submission(const RecordIndex& records, const Campaign& campaign) {
  std::vector<WatchedFile> seen;
  for (const OutsideProgram& program : campaign.outside_programs)
    seen.push_back({program.name, "", 0, program.checksum});
  for (const Batch& batch : load_batches(records.bundle())) {
    if (!batch.is_submitted() || (!batch.is_open() && records.done().within(batch.serials).empty()))
      continue;
    for (const KnownVersion& version : batch.seen) seen.push_back(version.file);
  }
  return seen;
}

}  // namespace

std::vector<WatchedChange> find_watched_changes(const RecordIndex& records, Campaign campaign,
                                                const std::string& search_path) {
  std::vector<WatchedChange> changes;
  const auto compare = [&](const WatchedFile& before, const WatchedFiles& here,
                           std::optional<Serial> example) {
    const auto now = here.find(before.name);
    if (now == here.end()) return;
    const Replacement replacement{before.name,
                                  campaign.accepted_version(before.name, before.checksum),
                                  campaign.accepted_version(before.name, now->second.checksum)};
    if (replacement.before == replacement.after) return;
    campaign.replacements.push_back(replacement);
    changes.push_back({before, now->second, example, replacement});
  };

  const WatchedFiles in_jobs = look_here(campaign, search_path);
  const std::vector<Serials> groups = records.by_circumstance(records.done());
  std::vector<WatchedFile> used;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (groups[i].empty()) continue;
    for (const WatchedFile& file : Context::decode(records.circumstances()[i].context).files) {
      compare(file, in_jobs, groups[i].front());
      used.push_back(file);
    }
  }

  const std::string own_path = environment_variable("PATH");
  const WatchedFiles in_mrip = own_path == search_path ? in_jobs : look_here(campaign, own_path);
  for (const WatchedFile& file : seen_at_submission(records, campaign)) {
    // Only a rerun can speak for a version that has given results, and that is after the prologue.
    if (std::ranges::none_of(used, [&](const WatchedFile& other) {
          return other.name == file.name && campaign.accepted_version(file.name, other.checksum) ==
                                                campaign.accepted_version(file.name, file.checksum);
        }))
      compare(file, in_mrip, std::nullopt);
  }
  return changes;
}

}  // namespace mrip
