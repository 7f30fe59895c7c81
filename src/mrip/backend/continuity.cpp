#include "mrip/backend/continuity.h"

#include <algorithm>
#include <map>
#include <numeric>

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
    for (const WatchedFile& file : watcher.look(point, Placeholders(campaign, point)))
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

// From the last point, as the first is often a control that no change touches. A stride without a
// factor in common with the count visits all, and follows no axis of a grid.
std::vector<Point> in_spread_order(const std::vector<Point>& points) {
  auto stride = static_cast<std::size_t>(0.618 * static_cast<double>(points.size())) + 1;
  while (std::gcd(stride, points.size()) != 1) ++stride;
  std::vector<Point> spread;
  spread.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    spread.push_back(points[points.size() - 1 - i * stride % points.size()]);
  return spread;
}

std::vector<Witness> choose_witnesses(const RecordIndex& records) {
  constexpr double kAffordableSeconds = 30;
  const Layout& layout = records.bundle().layout();
  if (!records.bundle().campaign().jobs.witness || records.done().empty()) return {};
  const std::vector<Replications> done = layout.by_point(records.done());
  std::vector<Point> points = layout.listed();
  std::erase_if(points, [&](Point point) { return done[point.value].empty(); });
  if (points.empty()) points = {layout.point_of(records.done().front())};
  points = in_spread_order(points);

  std::vector<Witness> witnesses;
  double seconds = 0;
  for (std::size_t i = 0; i < std::min(points.size(), kMostWitnesses); ++i) {
    const Point point = points[(records.witness_runs().size() + i) % points.size()];
    const Serial serial = layout.serial(point, done[point.value].front());
    const Record record = records.load(serial).record;
    seconds += static_cast<double>(record.duration_us) / 1e6;
    if (i > 0 && seconds > kAffordableSeconds) break;
    witnesses.push_back(
        {serial, checksum_of_outputs(record.parts, records.bundle().plan().captured_files())});
  }
  return witnesses;
}

}  // namespace mrip
