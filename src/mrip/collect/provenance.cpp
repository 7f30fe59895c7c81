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
                    {"watched", watched_to_json(records, evidence)},
                    {"unwatched", campaign.jobs.unwatched},
                    {"systems", systems},
                    {"witnesses", records.witness_runs().size()},
                    {"warnings", summary.warnings(&Diagnostic::message_with_aside)}});
}

}  // namespace mrip
