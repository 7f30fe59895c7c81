#include "mrip/collect/provenance.h"

#include <algorithm>

#include "mrip/base/text/encoding.h"
#include "mrip/base/text/json.h"
#include "mrip/collect/summary_json.h"
#include "mrip/formats/pattern.h"

namespace mrip {
namespace {

constexpr int kProvenanceVersion = 1;

/// As the simulator printed it itself in one of these replications; empty if it did not.
std::string printed_version(const RecordIndex& records, const Serials& serials) {
  constexpr std::uint64_t kSearched = 64U << 10U;
  const std::string& pattern = records.bundle().campaign().version_pattern;
  if (pattern.empty()) return {};
  const auto [record, reader] = records.load(serials.front());
  for (const RecordPart& part : record.parts) {
    const std::string start = reader->file().read_at(part.offset, std::min(part.size, kSearched));
    if (const auto found = Pattern(pattern).find(start); !found.empty())
      return repair_utf8(trim(found.back()));
  }
  return {};
}

Json watched_to_json(const RecordIndex& records, const Evidence& evidence) {
  Json json = Json::array();
  for (const auto& [name, versions] : evidence.versions()) {
    for (const Evidence::Version& version : versions) {
      json.push_back({{"name", repair_utf8(name)},
                      {"path", repair_utf8(version.file.path)},
                      {"size", version.file.size},
                      {"checksum", version.file.checksum.string()},
                      {"replications", records.bundle().layout().describe(version.serials)},
                      {"hosts", version.hosts}});
    }
  }
  return json;
}

Json accepted_to_json(const Bundle& bundle, Edition edition) {
  const Revision& revision = bundle.plan().revisions.at(edition.value - 1);
  Json json{{"campaign", bundle.campaign().name},
            {"fingerprint_before", bundle.plan().fingerprint_of({edition.value - 1}).string()},
            {"fingerprint_after", revision.fingerprint.string()},
            {"changed", Json::array()},
            {"compared", Json::array()},
            {"host", revision.host},
            {"doubts", revision.doubts}};
  for (const auto& [subject, name, before, after] : revision.changes)
    json["changed"].push_back({{"what", Change::kSubjects[subject]},
                               {"name", name},
                               {"before", parse_json(before)},
                               {"after", parse_json(after)}});
  for (const Serial serial : revision.compared.members())
    json["compared"].push_back({{"point", bundle.layout().point_of(serial).value},
                                {"replication", bundle.layout().replication_of(serial).value}});
  return json;
}

/// Pooled bundles each have their own, in their own numbers.
Json accepted_changes(const RecordIndex& records, const Serials& serials) {
  const Bundle& whole = records.bundle();
  Json json = Json::array();
  for (const Contribution& part : whole.contributions()) {
    for (Edition edition{1}; edition <= part.bundle->plan().latest_edition(); ++edition.value)
      json.push_back(accepted_to_json(*part.bundle, edition));
  }
  if (!whole.contributions().empty() || whole.plan().revisions.empty()) return json;
  const std::vector<Serials> groups = records.by_circumstance(serials);
  Serials earlier;
  for (Edition edition{1}; edition <= whole.plan().latest_edition(); ++edition.value) {
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (records.circumstances()[i].edition < edition) earlier.insert(groups[i]);
    }
    json.emplace_back(accepted_to_json(whole, edition))["replications_before"] = earlier.size();
  }
  return json;
}

}  // namespace

std::string describe_streams(const Campaign& campaign, Guarantee guarantee) {
  if (guarantee == Guarantee::kUnknown)
    return "It is not known that the random numbers of the replications were disjoint.";
  const bool by_seeds = campaign.holds_seeds() && campaign.seeds->are_passed;
  const std::string source =
      by_seeds ? formatted("its own seed ({})", campaign.seeds->scheme)
               : formatted("its own generator state ({})", campaign.streams.series);
  constexpr Names<Guarantee, 4> kMeanings{
      "", "The starts are distinct, which does not prove that the streams never overlap.",
      "The streams are disjoint with high probability.",
      "The streams are disjoint by construction, as long as none is drawn to its end."};
  return formatted("Each replication started from {}{}. {}", source,
                   campaign.streams.common ? ", the same at every point" : "",
                   kMeanings[guarantee]);
}

std::string provenance_json(const RecordIndex& records, const Evidence& evidence,
                            const Summary& summary) {
  const Plan& plan = records.bundle().plan();
  const Campaign& campaign = plan.campaign;
  Serials serials;
  Json systems = Json::array();
  for (const auto& [key, own] : evidence.systems()) {
    serials.insert(own);
    if (!key.first.empty())
      systems.push_back(
          {{"worker", key.first}, {"system", key.second}, {"replications", own.size()}});
  }
  Json converters = Json::array();
  for (const InputFile& file : campaign.converters)
    converters.push_back({{"name", file.name}, {"checksum", file.checksum.string()}});
  Json files = Json::array();
  for (const InputFile& file : campaign.files)
    files.push_back(
        {{"name", file.name}, {"size", file.size}, {"checksum", file.checksum.string()}});
  const std::string version = printed_version(records, serials);
  const std::string program =
      campaign.simulator.empty() ? campaign.command.front() : campaign.simulator;
  const std::string methods = formatted(
      "We ran {} of {}{} at {} with mrip {}. {}", counted(serials.size(), "replication"), program,
      version.empty() ? "" : " (" + version + ")", counted(summary.points.size(), "design point"),
      MRIP_VERSION, describe_streams(campaign, summary.guarantee));
  return json_text({{"version", kProvenanceVersion},
                    {"mrip", MRIP_VERSION},
                    {"campaign", campaign.name},
                    {"fingerprint", plan.fingerprint.string()},
                    {"methods", methods},
                    {"command", campaign.command},
                    {"simulator", campaign.simulator.empty() ? Json()
                                                             : Json{{"profile", campaign.simulator},
                                                                    {"version", version}}},
                    {"environment", campaign.environment.variables},
                    {"streams", streams_to_json(records.bundle(), summary.guarantee)},
                    {"checksums", "xxh3-64"},
                    {"shipped", files},
                    {"converters", converters},
                    {"watched", watched_to_json(records, evidence)},
                    {"unwatched", campaign.jobs.unwatched},
                    {"accepted_changes", accepted_changes(records, serials)},
                    {"systems", systems},
                    {"witnesses", records.witness_runs().size()},
                    {"warnings", summary.warnings(&Diagnostic::message_with_aside)}});
}

}  // namespace mrip
