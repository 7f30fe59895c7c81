#include "mrip/bundle/plan.h"

#include <algorithm>
#include <set>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/conditions_json.h"
#include "mrip/bundle/layout_json.h"
#include "mrip/campaign/job_keys.h"
#include "mrip/status/formats/json.h"

namespace mrip {
namespace {

constexpr std::uint64_t kPlanVersion = 3;

Strings files_of(const std::vector<Output>& outputs) {
  std::set<std::string> files;
  for (const Output& output : outputs) {
    files.insert(output.file);
  }
  return {files.begin(), files.end()};
}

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
                {"outputs", files_of(campaign.outputs)}};
  // What is claimed of a series has been corrected since, but fingerprints must not move.
  identity["streams"]["series"]["disjoint"] = technique_guarantee(streams.series.technique);
  add_conditions_to_identity(campaign, identity);
  return identity;
}

Checksum checksum_from_json(const Json& json) { return Checksum::parse(json.get<std::string>()); }

Campaign campaign_from_identity(const Json& identity) {
  Campaign campaign;
  identity.at("name").get_to(campaign.name);
  identity.at("command").get_to(campaign.command);
  for (const auto& [name, file] : identity.at("files").items()) {
    if (!stays_inside(name))
      throw InputError("the file {} would lie outside the bundle", quote(name));
    campaign.files.push_back({name,
                              file.at("template").get<bool>(),
                              file.at("executable").get<bool>(),
                              file.at("size").get<std::uint64_t>(),
                              checksum_from_json(file.at("checksum")),
                              {}});
  }
  for (const auto& [name, checksum] : identity.at("programs").items()) {
    campaign.outside_programs.push_back({name, checksum_from_json(checksum)});
  }
  const Json& streams = identity.at("streams");
  campaign.streams.series = series_from_json(streams.at("series"));
  streams.at("set").get_to(campaign.streams.set);
  streams.at("format").get_to(campaign.streams.format);
  streams.at("common").get_to(campaign.streams.common);
  if (!streams.at("first").is_null())
    campaign.streams.first = natural_from_json(streams.at("first"));
  campaign.design = design_from_json(identity.at("parameters"));
  return campaign;
}

Settings settings_from_json(const Json& json) {
  Settings settings;
  for (const auto& [key, values] : json.items()) values.get_to(settings.values[key]);
  return settings;
}

Json jobs_to_json(const JobSettings& jobs) {
  Json json;
  for_each_job_key(
      jobs, [&](const char* key, const auto& member, const auto& /*read*/) { json[key] = member; });
  return json;
}

/// An older plan lacks the newer keys.
JobSettings jobs_from_json(const Json& json) {
  JobSettings jobs;
  for_each_job_key(jobs, [&](const char* key, auto& member, const auto& /*read*/) {
    member = json.value(key, member);
  });
  return jobs;
}

Strings backend_list(const std::string& text) {
  const auto names = split(text, ',');
  return {names.begin(), names.end()};
}

Plan plan_from_json(const Json& json) {
  Plan plan{campaign_from_identity(json.at("identity")),
            checksum_from_json(json.at("fingerprint")),
            {},
            backend_list(json.at("backend").get<std::string>()),
            json.at("token").get<std::string>()};
  Campaign& campaign = plan.campaign;
  json.at("replications").get_to(campaign.replications);
  for (const Json& stretch : json.at("stretches")) {
    plan.stretches.push_back(
        {natural_from_json(stretch.at("first")), stretch.at("count").get<std::uint64_t>()});
  }
  campaign.jobs = jobs_from_json(json.at("jobs"));
  for (const Json& output : json.at("outputs")) {
    campaign.outputs.emplace_back(output.at("file").get<std::string>(),
                                  MergeKind::named(output.at("merge").get<std::string>()).merge,
                                  settings_from_json(output.at("options")));
    if (!stays_inside(campaign.outputs.back().file))
      throw InputError("an output would lie outside the bundle");
  }
  campaign.stop = settings_from_json(json.at("stop"));
  for (const auto& [name, settings] : json.at("backends").items()) {
    campaign.backends[name] = settings_from_json(settings);
  }
  read_conditions(json, plan);
  if (campaign.jobs.size == 0 || campaign.design.points.empty())
    throw InputError("it describes no work");
  plan.layout = layout_from_json(json, campaign);
  return plan;
}

}  // namespace

Checksum Plan::fingerprint_at(Point point) const {
  if (point.value < layout.tiles().front().points.size()) return fingerprint;
  Json marks{fingerprint.string()};
  for (const std::string& text : campaign.design.texts_of(campaign.design.values_at(point)))
    marks.push_back(text);
  return Checksum::of(marks.dump());
}

Natural Plan::status_index(Position position) const {
  for (const Stretch& stretch : stretches) {
    if (position.value < stretch.count) return stretch.first + position.value;
    position.value -= stretch.count;
  }
  throw Error("the plan has too few statuses");
}

Strings Plan::captured_files() const { return files_of(campaign.outputs); }

Checksum fingerprint_of(const Campaign& campaign) {
  return Checksum::of(identity_of(campaign).dump());
}

Checksum experiment_of(const Campaign& campaign) {
  Json identity = identity_of(campaign);
  for (const char* key : {"programs", "streams", "seeds", "outputs"}) identity.erase(key);
  return Checksum::of(identity.dump());
}

Strings identity_changes(const Campaign& before, const Campaign& after) {
  const Json old_identity = identity_of(before);
  const Json new_identity = identity_of(after);
  const auto differing_keys = [](const Json& a, const Json& b) {
    Json both = a;
    both.update(b);
    Strings keys;
    for (const auto& [key, unused] : both.items()) {
      if (a.value(key, Json()) != b.value(key, Json())) keys.push_back(key);
    }
    return keys;
  };
  Strings changes;
  for (const std::string& key : differing_keys(old_identity, new_identity)) {
    // What lies outside the bundle is watched where it runs.
    if (key != "files" && key != "programs") changes.push_back("the " + key);
  }
  for (const std::string& name : differing_keys(old_identity.at("files"), new_identity.at("files")))
    changes.push_back("the file " + quote(name));
  return changes;
}

Strings experiment_changes(const Campaign& one, const Campaign& other) {
  Campaign alike = other;
  alike.name = one.name;
  alike.streams.series = one.streams.series;
  alike.streams.set = one.streams.set;
  alike.streams.first = one.streams.first;
  if (alike.seeds && one.seeds) alike.seeds->scheme = one.seeds->scheme;
  if (one.design.has_names_of(other.design)) alike.design = one.design;
  return identity_changes(one, alike);
}

std::string plan_text(const Plan& plan) {
  const Campaign& campaign = plan.campaign;
  // Workers know only what is written here, so a new member of these must stop the compiler until
  // it is.
  [[maybe_unused]] const auto& [name, replications, count_parameter, simulator, version_pattern,
                                command, files, folders, programs, streams, seeds, proof,
                                environment, success, design, unasked, jobs, outputs, each, derived,
                                may_fail, labels, stop, backends] = campaign;
  [[maybe_unused]] const auto& [exit_codes, require, forbid] = success;
  [[maybe_unused]] const auto& [variables, fills_formats, sets_numeric_locale, sets_threads] =
      environment;
  Json json{{"version", std::max(version_needed(campaign), is_plain(plan.layout) ? 1U : 2U)},
            {"fingerprint", plan.fingerprint.string()},
            {"token", plan.token},
            {"backend", join(plan.backends, ",")},
            {"replications", campaign.replications},
            {"stretches", Json::array()},
            {"jobs", jobs_to_json(campaign.jobs)},
            {"outputs", Json::array()},
            {"stop", campaign.stop.values},
            {"backends", Json::object()},
            {"identity", identity_of(campaign)}};
  for (const Stretch& stretch : plan.stretches) {
    json["stretches"].push_back(
        {{"first", natural_to_json(stretch.first)}, {"count", stretch.count}});
  }
  for (const Output& output : campaign.outputs) {
    json["outputs"].push_back(
        {{"file", output.file}, {"merge", output.kind().name}, {"options", output.written.values}});
  }
  for (const auto& [backend, settings] : backends) json["backends"][backend] = settings.values;
  json["jobs"]["size"] = plan.layout.job_size();
  add_conditions(plan, json);
  if (!is_plain(plan.layout)) json["layout"] = layout_to_json(plan.layout);
  json["checksum"] = Checksum::of(json.dump()).string();
  return json_text(json);
}

Plan parse_plan(std::string_view text) {
  Json json = parse_json(text);
  try {
    require_version("the plan", json.at("version").get<std::uint64_t>(), kPlanVersion);
    const Checksum written = checksum_from_json(json.at("checksum"));
    json.erase("checksum");
    if (Checksum::of(json.dump()) != written) {
      throw InputError("it is damaged or was edited; make changes in the campaign file instead");
    }
    return plan_from_json(json);
  } catch (const Json::exception& error) {
    throw InputError("it is damaged: {}", json_reason(error));
  }
}

}  // namespace mrip
