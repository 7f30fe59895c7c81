#include "mrip/collect/summary_json.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/json.h"
#include "mrip/bundle/conditions_json.h"
#include "mrip/bundle/layout_json.h"
#include "mrip/stats/estimate_text.h"
#include "mrip/status/formats/json.h"

namespace mrip {
namespace {

constexpr int kSummaryVersion = 1;

Json result_to_json(const ResultSummary& result) {
  Json json = estimate_to_json(result.estimate);
  for (std::size_t i = 0; result.quantiles && i < kQuantileLevels.size(); ++i)
    json["quantiles"][formatted("{}", kQuantileLevels[i])] = (*result.quantiles)[i];
  if (!result.unit.empty()) json["unit"] = result.unit;
  return json;
}

Json point_to_json(const Design& design, const PointSummary& at) {
  Json json{{"parameters", Json::object()},
            {"replications", at.merged.size()},
            {"missing", at.missing.numbers().members()},
            {"results", Json::object()}};
  for (const ResultSummary& result : at.results)
    json["results"][result.name] = result_to_json(result);
  if (at.precise_enough) json["precise_enough"] = *at.precise_enough;
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    const Value& value = design.values_at(at.point)[i];
    json["parameters"][design.names[i]] =
        value.is_text ? Json(value.text) : Json::parse(value.text);
  }
  return json;
}

Json pair_to_json(const PointDifference& pair) {
  Json json{{"point", pair.point.value}, {"minus", pair.minus.value}, {"results", Json::object()}};
  for (const ResultDifference& result : pair.results) {
    if (result.paired) json["results"][result.name] = result_to_json(*result.paired);
  }
  return json;
}

}  // namespace

std::string summary_json(const Bundle& bundle, const Summary& summary) {
  const Campaign& campaign = bundle.campaign();
  Json json{{"version", kSummaryVersion},
            {"campaign", campaign.name},
            {"complete", summary.complete},
            {"reproducible", summary.reproducible},
            {"streams", streams_to_json(bundle, summary.guarantee)},
            {"problems", summary.problems},
            {"warnings", summary.warnings},
            {"points", Json::array()}};
  for (const PointSummary& at : summary.points)
    json["points"].push_back(point_to_json(campaign.design, at));
  if (summary.points.size() < bundle.layout().point_count())
    json["point_numbers"] = Points::of(bundle.layout().listed()).numbers().members();
  for (const PointDifference& pair : summary.differences) {
    if (campaign.streams.common) json["differences"].push_back(pair_to_json(pair));
  }
  return json_text(json);
}

Json streams_to_json(const Bundle& bundle, Guarantee guarantee) {
  const Plan& plan = bundle.plan();
  const Campaign& campaign = plan.campaign;
  Json json = campaign.streams.has_statuses
                  ? series_to_json(campaign.streams.series)
                  : Json{{"generator", "the simulator's own"}, {"technique", "seeds"}};
  json.erase("parameters");
  json["disjoint"] = guarantee_name(guarantee);
  json["common"] = campaign.streams.common;
  json["statuses"] = Json::array();
  for (const Stretch& stretch : plan.stretches)
    json["statuses"].push_back(
        {{"first", natural_to_json(stretch.first)}, {"count", stretch.count}});
  if (!campaign.simulator.empty()) json["simulator"] = campaign.simulator;
  if (campaign.seeds) json["seeds"] = seeds_to_json(*campaign.seeds);
  for (const Range slots : plan.seed_slots)
    json["seeds"]["slots"].push_back(
        {{"first", natural_to_json(slots.begin)}, {"count", slots.size()}});
  // Which replication has which status then depends on the order in which the study grew.
  if (plan.layout.tiles().size() > 1 && bundle.contributions().empty())
    json["growth"] = layout_to_json(plan.layout)["tiles"];
  for (const Contribution& part : bundle.contributions()) {
    Json own = streams_to_json(*part.bundle, guarantee);
    own.erase("disjoint");
    json["pooled"].push_back({{"campaign", part.bundle->campaign().name},
                              {"first_replication", part.replications.begin},
                              {"streams", own}});
    if (part.bundle->campaign().streams.series != campaign.streams.series)
      json["statuses"] = Json::array();
  }
  return json;
}

}  // namespace mrip
