#include "mrip/backend/continuity.h"

#include <algorithm>
#include <map>

#include "mrip/backend/kinds.h"
#include "mrip/base/system/host.h"
#include "mrip/worker/watcher.h"

namespace mrip {

std::vector<KnownVersion> look_before_submitting(const RecordIndex& records,
                                                 const Campaign& campaign,
                                                 const std::string& backend) {
  // The workers see all files; this look only makes a refusal come before the queue's wait.
  constexpr std::size_t kMostFiles = 100;
  const std::string host = host_name();
  // A prologue may put another build in PATH, and then it does not matter what is found here.
  const bool has_prologue =
      campaign.backends.contains(backend) && campaign.backends.at(backend).has(kPrologueKey);
  Watcher watcher(campaign, host);
  for (const Batch& batch : load_batches(records.bundle())) {
    const bool has_results = !records.done().within(batch.serials).empty();
    if (batch.is_submitted() && (has_results || batch.is_open()))
      watcher.expect(batch.seen, has_prologue);
  }
  watcher.expect(versions_in(records), true);
  for (const OutsideProgram& program : campaign.outside_programs)
    watcher.expect({{{program.name, "", 0, program.checksum}, {host}}}, false);

  std::map<std::string, WatchedFile> files;
  // The points of a campaign that has grown come last.
  for (std::uint64_t i = campaign.design.points.size(); i-- > 0 && files.size() < kMostFiles;) {
    const Point point{i};
    for (const WatchedFile& file :
         watcher.look(point, Placeholders(campaign.design, point, {}, kStatusFileStem)))
      files.emplace(file.name, file);
  }
  std::vector<KnownVersion> seen;
  seen.reserve(files.size());
  for (const auto& [name, file] : files) seen.push_back({file, {host}});
  return seen;
}

std::vector<KnownVersion> versions_in(const RecordIndex& records) {
  constexpr std::size_t kMostVersions = 1000;
  std::map<std::pair<std::string, std::uint64_t>, KnownVersion> versions;
  for (const RecordIndex::Circumstance& circumstance : records.circumstances()) {
    for (const WatchedFile& file : Context::decode(circumstance.context).files) {
      Strings& hosts =
          versions.try_emplace({file.name, file.checksum.value}, KnownVersion{file, {}})
              .first->second.hosts;
      if (std::ranges::count(hosts, circumstance.host) == 0) hosts.push_back(circumstance.host);
    }
    if (versions.size() > kMostVersions) break;  // the merge compares them all
  }
  std::vector<KnownVersion> list;
  list.reserve(versions.size());
  for (auto& [key, version] : versions) list.push_back(std::move(version));
  return list;
}

std::optional<Witness> choose_witness(const RecordIndex& records) {
  if (!records.bundle().campaign().jobs.witness || records.done().empty()) return std::nullopt;
  const Serials listed = records.done().within(records.bundle().layout().listed_serials());
  const Serial serial = (listed.empty() ? records.done() : listed).front();
  return Witness{serial, checksum_of_outputs(records.load(serial).record.parts,
                                             records.bundle().plan().captured_files())};
}

}  // namespace mrip
