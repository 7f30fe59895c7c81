#include "mrip/bundle/plan.h"

#include <algorithm>
#include <span>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/conditions_json.h"
#include "mrip/bundle/layout_json.h"
#include "mrip/bundle/plan_versions.h"
#include "mrip/campaign/job_keys.h"

namespace mrip {
namespace {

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

JobSettings jobs_from_json(const Json& json) {
  JobSettings jobs;
  for_each_job_key(jobs, [&](const char* key, auto& member, const auto& /*read*/) {
    json.at(key).get_to(member);
  });
  return jobs;
}

Strings backend_list(const std::string& text) {
  const auto names = split(text, ',');
  return {names.begin(), names.end()};
}

Plan plan_from_json(const Json& json) {
  Plan plan{Identity::restore(json.at("identity")),
            Checksum::parse(json.at("fingerprint").get<std::string>()),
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
  std::size_t added = 0;
  for (const Json& stored : json.at("revisions")) {
    const Revision& revision = plan.revisions.emplace_back(revision_from_json(stored));
    std::ranges::copy(revision.replacements, std::back_inserter(campaign.replacements));
    added += revision.former_values.size();
    if (added > campaign.design.names.size() ||
        !revision.compared.without(Serials({0, plan.layout.total()})).empty())
      throw InputError("its revisions do not fit its points and replications");
  }
  return plan;
}

/// Of a point as an edition with that fingerprint and so many parameters knew it.
Checksum fingerprint_in(const Plan& plan, Checksum edition, std::size_t parameters, Point point) {
  if (point.value < plan.layout.tiles().front().points.size()) return edition;
  const Design& design = plan.campaign.design;
  Strings marks = design.texts_of(design.values_at(point));
  marks.resize(parameters);
  marks.insert(marks.begin(), edition.string());
  return Checksum::of(Json(marks).dump());
}

}  // namespace

Checksum Plan::fingerprint_of(Edition edition) const {
  return edition.value == 0 ? fingerprint : revisions.at(edition.value - 1).fingerprint;
}

Checksum Plan::fingerprint_at(Point point) const {
  return fingerprint_in(*this, fingerprint_of(latest_edition()), campaign.design.names.size(),
                        point);
}

std::optional<Edition> Plan::edition_with(Checksum found, Point point) const {
  const Design& design = campaign.design;
  std::size_t parameters = design.names.size();
  for (Edition edition = latest_edition();; --edition.value) {
    if (fingerprint_in(*this, fingerprint_of(edition), parameters, point) == found) return edition;
    if (edition.value == 0) return std::nullopt;
    const std::vector<Value>& former = revisions[edition.value - 1].former_values;
    parameters -= former.size();
    // A copy of the bundle may have another point under this number, from before the parameter.
    for (std::size_t i = 0; i < former.size(); ++i) {
      if (design.names[parameters + i] != design.idle &&
          design.values_at(point)[parameters + i].text != former[i].text)
        return std::nullopt;
    }
  }
}

bool Plan::keeps_results_of(Edition edition) const {
  return std::ranges::none_of(std::span(revisions).subspan(edition.value),
                              [](const Revision& revision) { return revision.compared.empty(); });
}

void Plan::revise(Revision revision) {
  std::ranges::copy(revision.replacements, std::back_inserter(campaign.replacements));
  // Two copies of a bundle that take in the same edit can still exchange their records.
  Json marks{fingerprint_of(latest_edition()).string()};
  for (const auto& [subject, name, before, after] : revision.changes)
    marks.push_back({Change::kSubjects[subject], name, before, after});
  revision.fingerprint = Checksum::of(marks.dump());
  revisions.push_back(std::move(revision));
}

Natural Plan::status_index(Position position) const {
  for (const Stretch& stretch : stretches) {
    if (position.value < stretch.count) return stretch.first + position.value;
    position.value -= stretch.count;
  }
  throw Error("the plan has too few statuses");
}

Strings Plan::captured_files() const { return captured_files_of(campaign.outputs); }

std::string plan_text(const Plan& plan) {
  const Campaign& campaign = plan.campaign;
  // Workers know only what is written here, so a new member of these must stop the compiler until
  // it is.
  [[maybe_unused]] const auto& [name, replications, count_parameter, simulator, version_pattern,
                                command, files, folders, programs, replacements, streams, seeds,
                                proof, environment, success, design, unasked, jobs, outputs,
                                converters, each, derived, may_fail, labels, stop, backends] =
      campaign;
  [[maybe_unused]] const auto& [exit_codes, require, forbid] = success;
  [[maybe_unused]] const auto& [variables, fills_formats, sets_numeric_locale, sets_threads] =
      environment;
  Json json{{"fingerprint", plan.fingerprint.string()},
            {"token", plan.token},
            {"backend", join(plan.backends, ",")},
            {"replications", campaign.replications},
            {"stretches", Json::array()},
            {"jobs", jobs_to_json(campaign.jobs)},
            {"outputs", Json::array()},
            {"stop", campaign.stop.values},
            {"backends", Json::object()},
            {"identity", Identity(campaign).json()},
            {"revisions", Json::array()}};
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
  for (const Revision& revision : plan.revisions)
    json["revisions"].push_back(revision_to_json(revision));
  json = in_oldest_version(plan, json);
  json["checksum"] = Checksum::of(json.dump()).string();
  return json_text(json);
}

Plan parse_plan(std::string_view text) {
  Json json = parse_json(text);
  try {
    require_known_version(json);
    const Checksum written = Checksum::parse(json.at("checksum").get<std::string>());
    json.erase("checksum");
    if (Checksum::of(json.dump()) != written) {
      throw InputError("it is damaged or was edited; make changes in the campaign file instead");
    }
    upgrade_plan(json);
    return plan_from_json(json);
  } catch (const Json::exception& error) {
    throw InputError("it is damaged: {}", json_reason(error));
  }
}

}  // namespace mrip
