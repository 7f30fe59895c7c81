#include "mrip/bundle/identity.h"

#include <set>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/conditions_json.h"
#include "mrip/status/formats/json.h"

namespace mrip {
namespace {

/// Values are kept as their exact text. Numbers and booleans are wrapped to tell them from words.
Json design_to_json(const Design& design) {
  Json points = Json::array();
  for (const auto& point : design.points) {
    Json& values = points.emplace_back(Json::array());
    for (const Value& value : point)
      values.push_back(value.is_text ? Json(value.text) : Json::array({value.text}));
  }
  return {{"names", design.names}, {"points", points}};
}

Design design_from_json(const Json& json) {
  Design design{json.at("names").get<Strings>(), {}};
  for (const Json& point : json.at("points")) {
    auto& values = design.points.emplace_back();
    for (const Json& value : point) {
      values.push_back(
          {(value.is_string() ? value : value.at(0)).get<std::string>(), value.is_string()});
    }
  }
  return design;
}

Seeds seeds_from_json(const Json& json) {
  Seeds seeds;
  json.at("count").get_to(seeds.count);
  seeds.are_status = json.value("from_status", false);
  if (seeds.are_status) return seeds;
  const auto number = [&](const Json& value) {
    return parse_count(natural_from_json(value).string(), 0, kLargestSeed);
  };
  seeds.scheme = {number(json.at("min")), number(json.at("max")), number(json.at("stride")),
                  kSeedOrders.parse(json.at("order").get<std::string>()),
                  number(json.value("key", Json(0U)))};
  if (seeds.scheme.stride == 0 || seeds.scheme.min > seeds.scheme.max)
    throw InputError("its range of seeds is empty");
  return seeds;
}

Json identity_of(const Campaign& campaign) {
  Json files = Json::object();
  for (const InputFile& file : campaign.files) {
    files[file.name] = {{"template", file.is_template},
                        {"executable", file.is_executable},
                        {"size", file.size},
                        {"checksum", file.checksum.string()}};
  }
  Json programs = Json::object();
  for (const OutsideProgram& program : campaign.outside_programs)
    programs[program.name] = program.checksum.string();
  const Streams& streams = campaign.streams;
  Json identity{{"name", campaign.name},
                {"command", campaign.command},
                {"files", files},
                {"programs", programs},
                {"streams",
                 {{"series", series_to_json(streams.series)},
                  {"set", streams.series.technique == Technique::kUnknown ? streams.set : ""},
                  {"format", streams.format},
                  {"first", streams.first ? natural_to_json(*streams.first) : Json()},
                  {"common", streams.common}}},
                {"parameters", design_to_json(campaign.design)},
                {"outputs", captured_files_of(campaign.outputs)}};
  // What is claimed of a series has been corrected since, but fingerprints must not move.
  identity["streams"]["series"]["disjoint"] = technique_guarantee(streams.series.technique);
  if (campaign.seeds) identity["seeds"] = seeds_to_json(*campaign.seeds);
  if (!campaign.streams.has_statuses) identity["streams"]["statuses"] = false;
  if (!campaign.environment.variables.empty())
    identity["environment"] = campaign.environment.variables;
  if (campaign.environment.fills_formats) identity["formats of placeholders"] = true;
  return identity;
}

Checksum checksum_from_json(const Json& json) { return Checksum::parse(json.get<std::string>()); }

/// Calls `visit` with each key of the two objects under which they differ, and both values.
template <class Visit>
void visit_differences(const Json& before, const Json& after, const Visit& visit) {
  Json both = before;
  both.update(after);
  for (const auto& [key, unused] : both.items()) {
    const Json one = before.value(key, Json());
    const Json other = after.value(key, Json());
    if (one != other) visit(key, one, other);
  }
}

}  // namespace

std::string Change::string() const {
  return formatted("the {}{}", kSubjects[subject], name.empty() ? "" : ' ' + quote(name));
}

std::string list_changes(const std::vector<Change>& changes) {
  Strings words;
  for (const Change& change : changes) {
    if (words.empty() || words.back() != change.string()) words.push_back(change.string());
  }
  return join(words, ", ");
}

Identity::Identity(const Campaign& campaign)
    : json_(std::make_shared<Json>(identity_of(campaign))) {}

Checksum Identity::fingerprint() const { return Checksum::of(json().dump()); }

Checksum Identity::experiment() const {
  Json part = json();
  for (const char* key : {"programs", "streams", "seeds", "outputs"}) part.erase(key);
  return Checksum::of(part.dump());
}

std::vector<Change> Identity::changes_since(const Identity& earlier) const {
  std::vector<Change> changes;
  visit_differences(
      earlier.json(), json(), [&](const std::string& key, const Json& before, const Json& after) {
        if (key != "files" && key != "programs")
          changes.push_back({Change::kSubjects.parse(key), "", before.dump(), after.dump()});
      });
  visit_differences(
      earlier.json().at("files"), json().at("files"),
      [&](const std::string& name, const Json& before, const Json& after) {
        changes.push_back({Change::Subject::kFile, name, before.dump(), after.dump()});
      });
  return changes;
}

Campaign Identity::restore(const Json& json) {
  Campaign campaign;
  json.at("name").get_to(campaign.name);
  json.at("command").get_to(campaign.command);
  for (const auto& [name, file] : json.at("files").items()) {
    if (!stays_inside(name))
      throw InputError("the file {} would lie outside the bundle", quote(name));
    campaign.files.push_back(
        {name, file.at("template").get<bool>(), file.at("executable").get<bool>(),
         file.at("size").get<std::uint64_t>(), checksum_from_json(file.at("checksum"))});
  }
  for (const auto& [name, checksum] : json.at("programs").items()) {
    campaign.outside_programs.push_back({name, checksum_from_json(checksum)});
  }
  const Json& streams = json.at("streams");
  campaign.streams.series = series_from_json(streams.at("series"));
  streams.at("set").get_to(campaign.streams.set);
  streams.at("format").get_to(campaign.streams.format);
  streams.at("common").get_to(campaign.streams.common);
  if (!streams.at("first").is_null())
    campaign.streams.first = natural_from_json(streams.at("first"));
  campaign.design = design_from_json(json.at("parameters"));
  campaign.streams.has_statuses = streams.value("statuses", true);
  if (json.contains("seeds")) campaign.seeds = seeds_from_json(json.at("seeds"));
  if (json.contains("environment")) json.at("environment").get_to(campaign.environment.variables);
  campaign.environment.fills_formats = json.contains("formats of placeholders");
  return campaign;
}

std::vector<Change> experiment_changes(const Campaign& one, const Campaign& other) {
  Campaign alike = other;
  alike.name = one.name;
  alike.streams.series = one.streams.series;
  alike.streams.set = one.streams.set;
  alike.streams.first = one.streams.first;
  if (alike.seeds && one.seeds) alike.seeds->scheme = one.seeds->scheme;
  if (one.design.has_names_of(other.design)) alike.design = one.design;
  return Identity(alike).changes_since(Identity(one));
}

Strings captured_files_of(const std::vector<Output>& outputs) {
  std::set<std::string> files;
  for (const Output& output : outputs) files.insert(output.file);
  return {files.begin(), files.end()};
}

}  // namespace mrip
