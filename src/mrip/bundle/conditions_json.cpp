#include "mrip/bundle/conditions_json.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"

namespace mrip {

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

void add_conditions(const Plan& plan, Json& json) {
  const Campaign& campaign = plan.campaign;
  json["simulator"] = nullptr;
  if (campaign.seeds) {
    json["simulator"] = {{"name", campaign.simulator},
                         {"version_pattern", campaign.version_pattern},
                         {"seeds_passed", campaign.seeds->are_passed},
                         {"seeds_guarantee", guarantee_name(campaign.seeds->guarantee)},
                         {"statuses_at_best", guarantee_name(campaign.streams.at_best)}};
  }
  json["proof"] = nullptr;
  if (const auto& proof = campaign.proof)
    json["proof"] = {{"require", proof->require},
                     {"forbid", proof->forbid},
                     {"consecutive_risk", proof->consecutive_risk}};
  json["ledger"] = plan.ledger;
  json["count_parameter"] = campaign.count_parameter;
  json["idle_parameter"] = campaign.design.idle;
  json["unasked"] = campaign.unasked;
  json["seed_slots"] = Json::array();
  for (const Range slots : plan.seed_slots) json["seed_slots"].push_back({slots.begin, slots.end});
  if (campaign.success != Success())
    json["success"] = {{"exit_codes", campaign.success.exit_codes},
                       {"require", campaign.success.require},
                       {"forbid", campaign.success.forbid}};
  json["folders"] = campaign.folders;
  json["sets_numeric_locale"] = campaign.environment.sets_numeric_locale;
  json["sets_threads"] = campaign.environment.sets_threads;
  json["converters"] = Json::object();
  for (const InputFile& file : campaign.converters)
    json["converters"][file.name] = {{"executable", file.is_executable},
                                     {"size", file.size},
                                     {"checksum", file.checksum.string()}};
  json["may_fail"] = campaign.may_fail;
  json["each"] = Json::object();
  for (const auto& [name, formula] : campaign.each) json["each"][name] = formula;
  json["derived"] = Json::object();
  for (const auto& [name, formula] : campaign.derived) json["derived"][name] = formula;
  json["labels"] = campaign.labels;
}

void read_conditions(const Json& json, Plan& plan) {
  Campaign& campaign = plan.campaign;
  if (campaign.seeds) {
    const Json& simulator = json.at("simulator");
    simulator.at("name").get_to(campaign.simulator);
    simulator.at("version_pattern").get_to(campaign.version_pattern);
    simulator.at("seeds_passed").get_to(campaign.seeds->are_passed);
    campaign.seeds->guarantee = parse_guarantee(simulator.at("seeds_guarantee").get<std::string>());
    campaign.streams.at_best = parse_guarantee(simulator.at("statuses_at_best").get<std::string>());
  }
  for (const Json& slots : json.at("seed_slots"))
    plan.seed_slots.push_back({slots.at(0).get<std::uint64_t>(), slots.at(1).get<std::uint64_t>()});
  if (json.contains("success")) {
    const Json& success = json.at("success");
    campaign.success = {success.at("exit_codes").get<std::vector<int>>(),
                        success.at("require").get<Strings>(), success.at("forbid").get<Strings>()};
  }
  if (const Json& proof = json.at("proof"); !proof.is_null()) {
    campaign.proof = {proof.at("require").get<Strings>(), proof.at("forbid").get<Strings>(),
                      proof.at("consecutive_risk").get<std::string>()};
  }
  json.at("ledger").get_to(plan.ledger);
  json.at("count_parameter").get_to(campaign.count_parameter);
  json.at("idle_parameter").get_to(campaign.design.idle);
  json.at("unasked").get_to(campaign.unasked);
  json.at("folders").get_to(campaign.folders);
  if (!std::ranges::all_of(campaign.folders, stays_inside))
    throw InputError("a folder would lie outside the bundle");
  json.at("sets_numeric_locale").get_to(campaign.environment.sets_numeric_locale);
  json.at("sets_threads").get_to(campaign.environment.sets_threads);
  json.at("labels").get_to(campaign.labels);
  for (const auto& [name, file] : json.at("converters").items()) {
    if (!stays_inside(name))
      throw InputError("the file {} would lie outside the bundle", quote(name));
    campaign.converters.push_back({name, false, file.at("executable").get<bool>(),
                                   file.at("size").get<std::uint64_t>(),
                                   Checksum::parse(file.at("checksum").get<std::string>())});
  }
  json.at("may_fail").get_to(campaign.may_fail);
  for (const auto& [name, formula] : json.at("each").items())
    campaign.each.push_back({name, formula.get<std::string>()});
  for (const auto& [name, formula] : json.at("derived").items())
    campaign.derived.push_back({name, formula.get<std::string>()});
}

}  // namespace mrip
