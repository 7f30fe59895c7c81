#include "mrip/collect/evidence.h"

#include <algorithm>
#include <set>

#include "mrip/campaign/profile.h"
#include "mrip/campaign/success.h"

namespace mrip {
namespace {

Checksum accepted_version(const RecordIndex& records, const Evidence::Version& version) {
  return records.bundle().campaign().accepted_version(version.file.name, version.file.checksum);
}

}  // namespace

Evidence::Evidence(const RecordIndex& records, const Serials& serials)
    : records_(records), serials_(serials) {
  const Campaign& campaign = records.bundle().campaign();
  if (campaign.proof) {
    proof_ = *campaign.proof;
  } else if (const auto profile = built_in_profile(campaign.simulator)) {
    // The plan is from a release that claimed more than it had seen.
    proof_ = profile->proof;
    most_ = campaign.seeds->are_passed ? profile->seeds.guarantee : profile->status_at_best;
  }
  const std::vector<Serials> groups = records.by_circumstance(serials);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (groups[i].empty()) continue;
    const RecordIndex::Circumstance& circumstance = records.circumstances()[i];
    if (circumstance.status_use == StatusUse::kOpened) opened_.insert(groups[i]);
    if (circumstance.status_use == StatusUse::kNotOpened) unopened_.insert(groups[i]);
    if (circumstance.wrote_to_stderr) wrote_to_stderr_.insert(groups[i]);
    if (circumstance.success != checksum_of(campaign.success)) judged_otherwise_.insert(groups[i]);
    const Context context = Context::decode(circumstance.context);
    if (!context.gave_proof) unproven_.insert(groups[i]);
    if (context.left_processes) left_processes_.insert(groups[i]);
    systems_[{context.worker, context.system}].insert(groups[i]);
    for (const WatchedFile& file : context.files) {
      std::vector<Version>& versions = versions_[file.name];
      auto version = std::ranges::find(versions, file.checksum,
                                       [](const Version& known) { return known.file.checksum; });
      if (version == versions.end()) version = versions.insert(version, {file, {}, {}});
      version->serials.insert(groups[i]);
      version->hosts.insert(circumstance.host);
    }
  }
  for (const std::string& name : campaign.jobs.unwatched) versions_.erase(name);
  for (auto& [name, versions] : versions_)
    std::ranges::sort(versions, {}, [](const Version& version) { return version.serials.front(); });
}

std::string Evidence::describe(const std::vector<Version>& versions) const {
  constexpr std::size_t kMostShown = 5;
  std::string text;
  for (const Version& version : std::span(versions).first(std::min(kMostShown, versions.size()))) {
    Strings hosts(version.hosts.begin(), version.hosts.end());
    if (hosts.size() > kMostShown)
      hosts = {hosts.front() + " and " + counted(hosts.size() - 1, "other host")};
    text += formatted("\n  {} (checksum {}) on {}: {}", version.file.path, version.file.checksum,
                      join(hosts, ", "), records_.bundle().layout().describe(version.serials));
  }
  return versions.size() > kMostShown
             ? formatted("{}\n  and {} more", text, versions.size() - kMostShown)
             : text;
}

void Evidence::require_one_experiment() const {
  for (const auto& [name, versions] : versions_) {
    std::map<std::string, Checksum> by_host;
    for (const Version& version : versions) {
      for (const std::string& host : version.hosts) {
        const Checksum own = accepted_version(records_, version);
        if (by_host.emplace(host, own).first->second != own)
          throw Error("cannot merge {}: {}{}", records_.bundle().as_typed(),
                      changed_file_message(version.file, host), describe(versions));
      }
    }
  }
}

Problems Evidence::unsuccessful() const {
  Problems problems;
  SuccessJudge judge(records_.bundle().campaign().success);
  for (const Serial serial : judged_otherwise_.members()) {
    const auto [record, reader] = records_.load(serial);
    std::size_t stream = 0;
    for (const RecordPart* part : {record.find(kStdout), record.find(kStderr)}) {
      if (part != nullptr)
        reader->read(*part, [&](std::string_view bytes) { judge.add(stream, bytes); });
      ++stream;
    }
    if (const std::string failure = judge.verdict(record.exit_code); !failure.empty())
      problems.add(serial,
                   "ran before [success] was changed, and what was kept of it does not meet that",
                   failure);
  }
  return problems;
}

Guarantee Evidence::guarantee() const {
  return std::min(guarantee_if_proven(),
                  lacks_proof() ? std::min(most_, Guarantee::kDistinctSeeds) : most_);
}

Guarantee Evidence::guarantee_if_proven() const {
  const Campaign& campaign = records_.bundle().campaign();
  const Guarantee of_statuses =
      std::min(guarantee_of(campaign.streams.series), campaign.streams.at_best);
  if (!campaign.seeds || !campaign.seeds->are_passed)
    return campaign.streams.has_statuses && unopened_.empty() ? of_statuses : Guarantee::kUnknown;
  if (campaign.seeds->are_status) return std::min(of_statuses, campaign.seeds->guarantee);
  // A simulator that took both may have drawn from either.
  return opened_.empty() ? campaign.seeds->guarantee
                         : std::min(std::max(of_statuses, Guarantee::kDistinctSeeds),
                                    campaign.seeds->guarantee);
}

void Evidence::judge_streams(Diagnostics& diagnostics) const {
  const Campaign& campaign = records_.bundle().campaign();
  if (campaign.holds_seeds() && campaign.seeds->scheme.order == SeedOrder::kConsecutive &&
      !proof_.consecutive_risk.empty() && (lacks_proof() || !proof_.is_needed()))
    diagnostics.add({Code::kConsecutiveSeeds, {proof_.consecutive_risk}});
  if (campaign.seeds && campaign.seeds->are_passed) return;
  if (!campaign.streams.has_statuses) return diagnostics.add({Code::kSeedNotGiven});
  if (unopened_.empty()) return;
  diagnostics.add(
      {Code::kStatusNotOpened,
       {unopened_ == serials_ ? "" : " in " + records_.bundle().layout().describe(unopened_),
        campaign.seeds ? "" : " with simulator = \"...\" or [seeds]; see 'mrip simulators'"}});
}

void Evidence::judge_stderr(Diagnostics& diagnostics) const {
  const std::uint64_t count = wrote_to_stderr_.size();
  const Campaign& campaign = records_.bundle().campaign();
  // Whoever has said what failure looks like has decided about the rest.
  if (count == 0 || 3 * count > serials_.size() || !campaign.success.forbid.empty() ||
      !campaign.success.require.empty())
    return;
  const auto [record, reader] = records_.load(wrote_to_stderr_.front());
  const RecordPart& errors = record.at(kStderr);
  const std::string tail = reader->file().read_at(
      errors.offset + errors.size - std::min<std::uint64_t>(errors.size, 1000),
      std::min<std::uint64_t>(errors.size, 1000));
  diagnostics.add({.code = Code::kFewWroteToStderr,
                   .facts = {records_.bundle().layout().describe(wrote_to_stderr_)},
                   .aside = formatted(" The first ends with {}.", quote(last_lines(tail, 1, "")))});
}

void Evidence::add_diagnostics(Diagnostics& diagnostics) const {
  for (const auto& [name, versions] : versions_) {
    const Checksum first = accepted_version(records_, versions.front());
    if (std::ranges::any_of(versions, [&](const Version& version) {
          return accepted_version(records_, version) != first;
        }))
      diagnostics.add(
          {.code = Code::kSeveralVersions,
           .facts = {std::to_string(versions.size()), quote(Path(name).filename().string())},
           .aside = describe(versions)});
  }
  judge_streams(diagnostics);
  if (!left_processes_.empty())
    diagnostics.add({Code::kProcessesLeft, {records_.bundle().layout().describe(left_processes_)}});
  judge_stderr(diagnostics);
}

}  // namespace mrip
