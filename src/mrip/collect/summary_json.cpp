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

/// Writes an object or an array member by member, laid out as `json_text` does. A whole summary as
/// one Json would take many times the memory of its text.
class JsonWriter {
 public:
  explicit JsonWriter(AtomicFile& file) : file_(file) {}

  /// An empty key is for an element of an array.
  void add(std::string_view key, const Json& value) {
    begin_member(key);
    std::string text = json_text(value);
    text.pop_back();
    file_.write(replace_all(text, "\n", new_line()));
  }

  /// `brackets` is "{}" or "[]".
  template <class Fill>
  void nest(std::string_view key, std::string_view brackets, const Fill& fill) {
    if (depth_ > 0) begin_member(key);
    file_.write(brackets.substr(0, 1));
    ++depth_;
    is_first_ = true;
    fill();
    --depth_;
    if (!std::exchange(is_first_, false)) file_.write(new_line());
    file_.write(brackets.substr(1));
  }

  void add_result(const std::string& name, const Estimate& estimate,
                  const std::optional<Quantiles>& quantiles, const std::string& unit) {
    static const Strings levels = [] {
      Strings texts;
      for (const double level : kQuantileLevels) texts.push_back(formatted("{}", level));
      return texts;
    }();
    Json json = estimate_to_json(estimate);
    for (std::size_t i = 0; quantiles && i < levels.size(); ++i)
      json["quantiles"][levels[i]] = (*quantiles)[i];
    if (!unit.empty()) json["unit"] = unit;
    add(name, json);
  }

 private:
  std::string new_line() const { return '\n' + std::string(2 * depth_, ' '); }

  void begin_member(std::string_view key) {
    file_.write((std::exchange(is_first_, false) ? "" : ",") + new_line());
    if (!key.empty()) file_.write(std::string(trim(json_text(key))) + ": ");
  }

  AtomicFile& file_;
  std::size_t depth_ = 0;
  bool is_first_ = true;
};

void write_point(JsonWriter& json, const Design& design, const PointSummary& at) {
  Json parameters = Json::object();
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    const Value& value = design.values_at(at.point)[i];
    parameters[design.names[i]] = value.is_text ? Json(value.text) : Json::parse(value.text);
  }
  json.add("parameters", parameters);
  json.add("replications", at.merged.size());
  json.add("failed", at.failed.size());
  json.nest("missing", "[]", [&] {
    for (const Range range : at.missing.ranges()) {
      for (auto replication = range.begin; replication < range.end; ++replication)
        json.add("", replication);
    }
  });
  json.nest("results", "{}", [&] {
    for (const ResultSummary& result : at.results)
      json.add_result(result.name, result.estimate, result.quantiles, result.unit);
  });
  if (at.precise_enough) json.add("precise_enough", *at.precise_enough);
}

void write_pair(JsonWriter& json, const PointDifference& pair) {
  json.add("point", pair.point.value);
  json.add("minus", pair.minus.value);
  json.nest("results", "{}", [&] {
    for (const ResultDifference& one : pair.results) {
      if (one.is_paired)
        json.add_result(one.result->name, one.estimate, one.quantiles, one.result->unit);
    }
  });
}

}  // namespace

Json diagnostic_to_json(const Diagnostic& diagnostic) {
  return {{"code", diagnostic.code_name()},
          {"severity", kSeverities[diagnostic.severity()]},
          {"message", diagnostic.message()},
          {"points", diagnostic.points.numbers().members()},
          {"results", diagnostic.results}};
}

void write_summary_json(const Path& path, const Bundle& bundle, const Summary& summary) {
  const Campaign& campaign = bundle.campaign();
  AtomicFile file(path);
  JsonWriter json(file);
  json.nest("", "{}", [&] {
    json.add("version", kSummaryVersion);
    json.add("campaign", campaign.name);
    json.add("complete", summary.complete);
    json.add("reproducible", summary.reproducible);
    json.add("streams", streams_to_json(bundle, summary.guarantee));
    json.add("problems", summary.problems);
    json.add("warnings", summary.warnings());
    json.nest("diagnostics", "[]", [&] {
      for (const Diagnostic& diagnostic : summary.diagnostics.list()) {
        if (diagnostic.is_stored()) json.add("", diagnostic_to_json(diagnostic));
      }
    });
    json.nest("points", "[]", [&] {
      for (const PointSummary& at : summary.points)
        json.nest("", "{}", [&] { write_point(json, campaign.design, at); });
    });
    if (summary.points.size() < bundle.layout().point_count())
      json.add("point_numbers", Points::of(bundle.layout().listed()).numbers().members());
    if (!campaign.streams.common || summary.differences.empty()) return;
    json.nest("differences", "[]", [&] {
      for (const PointDifference& pair : summary.differences)
        json.nest("", "{}", [&] { write_pair(json, pair); });
    });
  });
  file.write("\n");
  file.commit(false);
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
