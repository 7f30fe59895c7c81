#include "mrip/stats/scores.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/numbers/checksum.h"
#include "mrip/base/text/json.h"

namespace mrip {
namespace {

constexpr std::uint64_t kScoresVersion = 1;
constexpr std::size_t kMostWarnings = 4;

/// The first release marked them only so, in the one sample of a multilevel run.
std::vector<Scores::Bias> biases_by_name(const Scores& scores) {
  std::vector<Scores::Bias> biases;
  const std::size_t half = scores.names.size() / 2;
  for (std::size_t i = 0; i < half && scores.samples == 1; ++i) {
    if (scores.names[half + i] == std::string(kBiasPrefix) + scores.names[i])
      biases.push_back({i, half + i});
  }
  return biases;
}

}  // namespace

void Scores::merge(const Scores& other) {
  if (names != other.names) throw InputError("it has other results than the tally before it");
  for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i].merge(other.tallies[i]);
  samples += other.samples;
  for (const std::string& warning : other.warnings) {
    if (warnings.size() < kMostWarnings && std::ranges::count(warnings, warning) == 0)
      warnings.push_back(warning);
  }
}

std::vector<Estimate> Scores::estimates() const {
  std::vector<Estimate> all;
  all.reserve(tallies.size());
  for (const Tally& tally : tallies) all.push_back(tally.estimate());
  return all;
}

std::string Scores::text(std::string_view label) const {
  Json json{{"version", kScoresVersion},
            {"label", label},
            {"samples", samples},
            {"tallies", Json::array()}};
  for (std::size_t i = 0; i < tallies.size(); ++i)
    json["tallies"].push_back({{"name", names[i]}, {"tally", tallies[i].string()}});
  if (!warnings.empty()) json["warnings"] = warnings;
  for (const Bias& bias : biases) json["biases"].push_back({{"of", bias.of}, {"bias", bias.bias}});
  json["checksum"] = Checksum::of(json.dump()).string();
  return json_text(json);
}

Scores Scores::parse(std::string_view text, std::string* label) {
  Json json = parse_json(text);
  try {
    require_version("the tally", json.at("version").get<std::uint64_t>(), kScoresVersion);
    const Checksum written = Checksum::parse(json.at("checksum").get<std::string>());
    json.erase("checksum");
    if (Checksum::of(json.dump()) != written) throw InputError("the tally fails its checksum");
    Scores scores{{}, {}, json.at("samples").get<std::uint64_t>()};
    for (const Json& one : json.at("tallies")) {
      scores.names.push_back(one.at("name").get<std::string>());
      scores.tallies.push_back(Tally::parse(one.at("tally").get<std::string>()));
    }
    if (json.contains("warnings")) json["warnings"].get_to(scores.warnings);
    for (const Json& one : json.value("biases", Json::array())) {
      scores.biases.push_back({one.at("of").get<std::size_t>(), one.at("bias").get<std::size_t>()});
      if (std::max(scores.biases.back().of, scores.biases.back().bias) >= scores.names.size())
        throw InputError("the tally names a bias that it lacks");
    }
    if (!json.contains("biases")) scores.biases = biases_by_name(scores);
    if (label != nullptr) json.at("label").get_to(*label);
    return scores;
  } catch (const Json::exception& error) {
    throw InputError("it is not a tally of mrip: {}", json_reason(error));
  }
}

}  // namespace mrip
