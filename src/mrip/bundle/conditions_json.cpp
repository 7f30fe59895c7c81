#include "mrip/bundle/conditions_json.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/campaign/output_names.h"

namespace mrip {
namespace {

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

}  // namespace

Json seeds_to_json(const Seeds& seeds) {
  if (seeds.are_status) return {{"count", seeds.count}, {"from_status", true}};
  const SeedScheme& scheme = seeds.scheme;
  Json json{{"min", natural_to_json(scheme.min)},
            {"max", natural_to_json(scheme.max)},
            {"count", seeds.count},
            {"stride", scheme.stride},
            {"order", kSeedOrders[scheme.order]}};
  if (scheme.key != 0) json["key"] = natural_to_json(scheme.key);
  return json;
}

void add_conditions_to_identity(const Campaign& campaign, Json& identity) {
  if (campaign.seeds) identity["seeds"] = seeds_to_json(*campaign.seeds);
  if (!campaign.streams.has_statuses) identity["streams"]["statuses"] = false;
  if (!campaign.environment.variables.empty())
    identity["environment"] = campaign.environment.variables;
  if (campaign.environment.fills_formats) identity["formats of placeholders"] = true;
}

void add_conditions(const Plan& plan, Json& json) {
  const Campaign& campaign = plan.campaign;
  if (campaign.seeds) {
    json["simulator"] = {{"name", campaign.simulator},
                         {"version_pattern", campaign.version_pattern},
                         {"seeds_passed", campaign.seeds->are_passed},
                         {"seeds_guarantee", guarantee_name(campaign.seeds->guarantee)},
                         {"statuses_at_best", guarantee_name(campaign.streams.at_best)}};
  }
  if (const auto& proof = campaign.proof)
    json["proof"] = {{"require", proof->require},
                     {"forbid", proof->forbid},
                     {"consecutive_risk", proof->consecutive_risk}};
  if (!plan.ledger.empty()) json["ledger"] = plan.ledger;
  if (!campaign.count_parameter.empty()) json["count_parameter"] = campaign.count_parameter;
  if (!campaign.design.idle.empty()) json["idle_parameter"] = campaign.design.idle;
  if (!campaign.unasked.empty()) json["unasked"] = campaign.unasked;
  for (const Range slots : plan.seed_slots) json["seed_slots"].push_back({slots.begin, slots.end});
  if (campaign.success != Success())
    json["success"] = {{"exit_codes", campaign.success.exit_codes},
                       {"require", campaign.success.require},
                       {"forbid", campaign.success.forbid}};
  if (!campaign.folders.empty()) json["folders"] = campaign.folders;
  if (campaign.environment.sets_numeric_locale) json["sets_numeric_locale"] = true;
  if (campaign.environment.sets_threads) json["sets_threads"] = true;
  if (campaign.may_fail > 0) json["may_fail"] = campaign.may_fail;
  for (const auto& [name, formula] : campaign.each) json["each"][name] = formula;
  for (const auto& [name, formula] : campaign.derived) json["derived"][name] = formula;
  if (!campaign.labels.empty()) json["labels"] = campaign.labels;
}

void read_conditions(const Json& json, Plan& plan) {
  Campaign& campaign = plan.campaign;
  const Json& identity = json.at("identity");
  if (identity.contains("seeds")) {
    const Json& simulator = json.at("simulator");
    campaign.seeds = seeds_from_json(identity.at("seeds"));
    simulator.at("name").get_to(campaign.simulator);
    simulator.at("version_pattern").get_to(campaign.version_pattern);
    simulator.at("seeds_passed").get_to(campaign.seeds->are_passed);
    campaign.seeds->guarantee = parse_guarantee(simulator.at("seeds_guarantee").get<std::string>());
    campaign.streams.at_best = parse_guarantee(simulator.at("statuses_at_best").get<std::string>());
  }
  campaign.streams.has_statuses = identity.at("streams").value("statuses", true);
  if (identity.contains("environment"))
    identity.at("environment").get_to(campaign.environment.variables);
  for (const Json& slots : json.value("seed_slots", Json::array()))
    plan.seed_slots.push_back({slots.at(0).get<std::uint64_t>(), slots.at(1).get<std::uint64_t>()});
  if (json.contains("success")) {
    const Json& success = json.at("success");
    campaign.success = {success.at("exit_codes").get<std::vector<int>>(),
                        success.at("require").get<Strings>(), success.at("forbid").get<Strings>()};
  }
  if (json.contains("proof")) {
    const Json& proof = json.at("proof");
    campaign.proof = {proof.at("require").get<Strings>(), proof.at("forbid").get<Strings>(),
                      proof.at("consecutive_risk").get<std::string>()};
  }
  plan.ledger = json.value("ledger", "");
  campaign.count_parameter = json.value("count_parameter", "");
  campaign.design.idle = json.value("idle_parameter", "");
  campaign.unasked = json.value("unasked", Strings());
  campaign.environment.fills_formats = identity.contains("formats of placeholders");
  campaign.folders = json.value("folders", Strings());
  if (!std::ranges::all_of(campaign.folders, stays_inside))
    throw InputError("a folder would lie outside the bundle");
  campaign.environment.sets_numeric_locale = json.value("sets_numeric_locale", false);
  campaign.environment.sets_threads = json.value("sets_threads", false);
  if (json.contains("labels")) json.at("labels").get_to(campaign.labels);
  campaign.may_fail = json.value("may_fail", 0.0);
  for (const auto& [key, list] :
       {std::pair("each", &campaign.each), std::pair("derived", &campaign.derived)}) {
    const Json formulas = json.value(key, Json::object());
    for (const auto& [name, formula] : formulas.items())
      list->push_back({name, formula.get<std::string>()});
  }
}

unsigned version_needed(const Campaign& campaign) {
  if (campaign.environment.fills_formats || !campaign.count_parameter.empty() ||
      !campaign.each.empty() || campaign.may_fail > 0 || campaign.stop.has(kStopRuleKey) ||
      !campaign.design.idle.empty() || (campaign.proof && campaign.proof->is_needed()))
    return 3;
  const bool needs_second =
      campaign.seeds || campaign.jobs.gpus > 0 || !campaign.environment.variables.empty() ||
      campaign.success != Success() ||
      std::ranges::any_of(campaign.outputs,
                          [](const Output& output) { return has_wildcards(output.file); });
  return needs_second ? 2 : 1;
}

}  // namespace mrip
