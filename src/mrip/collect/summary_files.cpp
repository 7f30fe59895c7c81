#include "mrip/collect/summary_files.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/json.h"
#include "mrip/base/quoting.h"
#include "mrip/bundle/conditions_json.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/stats/estimate_text.h"
#include "mrip/status/formats/json.h"

namespace mrip {
namespace {

constexpr int kSummaryVersion = 1;

Json results_to_json(const std::vector<ResultSummary>& results) {
  Json json = Json::object();
  for (const ResultSummary& result : results) {
    Json& entry = json[result.column->name] = estimate_to_json(result.estimate);
    for (std::size_t i = 0; result.quantiles && i < kQuantileLevels.size(); ++i)
      entry["quantiles"][formatted("{}", kQuantileLevels[i])] = (*result.quantiles)[i];
    if (!result.unit.empty()) entry["unit"] = result.unit;
  }
  return json;
}

Json point_to_json(const Design& design, std::size_t index, const PointSummary& point) {
  Json json{{"parameters", Json::object()},
            {"replications", point.merged.size()},
            {"missing", point.missing.members()},
            {"results", results_to_json(point.results)}};
  if (point.precise_enough) json["precise_enough"] = *point.precise_enough;
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    const Value& value = design.points[index][i];
    json["parameters"][design.names[i]] =
        value.is_text ? Json(value.text) : Json::parse(value.text);
  }
  return json;
}

std::string summary_json(const Plan& plan, const Summary& summary) {
  Json json{{"version", kSummaryVersion},
            {"campaign", plan.campaign.name},
            {"complete", summary.complete},
            {"reproducible", summary.reproducible},
            {"streams", streams_to_json(plan, summary.guarantee)},
            {"problems", summary.problems},
            {"warnings", summary.warnings},
            {"points", Json::array()}};
  for (std::size_t i = 0; i < summary.points.size(); ++i) {
    json["points"].push_back(point_to_json(plan.campaign.design, i, summary.points[i]));
  }
  for (const PairedDifference& pair : summary.differences) {
    json["differences"].push_back(
        {{"point", pair.point}, {"minus", pair.minus}, {"results", results_to_json(pair.results)}});
  }
  return json_text(json);
}

/// A parameter that is called like another column gets a prefix, so that no reader takes one for
/// the other.
std::string parameter_names(const Design& design, const Strings& other_columns) {
  std::string cells;
  for (const std::string& name : design.names)
    cells += (std::ranges::count(other_columns, name) > 0 ? ",parameter:" : ",") + name;
  return cells;
}

std::string parameter_cells(const Design& design, std::size_t point) {
  std::string cells;
  for (const Value& value : design.points[point])
    cells += ',' + (value.is_text ? csv_text(value.text) : value.text);
  return cells;
}

std::string summary_csv(const Design& design, const Summary& summary) {
  const Strings columns{"result", "unit",     "count",     "mean", "variance",
                        "stderr", "ci95_low", "ci95_high", "min",  "max"};
  std::string text =
      formatted("point{},{}\n", parameter_names(design, columns), join(columns, ","));
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    for (const ResultSummary& result : summary.points[point].results) {
      const Estimate& e = result.estimate;
      text += formatted("{}{},{},{},{}", point, parameter_cells(design, point),
                        csv_text(result.column->name), csv_text(result.unit), e.count);
      for (const double number :
           {e.mean, e.variance, e.standard_error, e.ci95[0], e.ci95[1], e.min, e.max})
        text += ',' + exact_text(number);
      text += '\n';
    }
  }
  return text;
}

void write_replications(const Path& path, const Bundle& bundle, const Summary& summary) {
  const Plan& plan = bundle.plan();
  std::vector<const ResultTable::Column*> columns;
  for (const PointSummary& point : summary.points) {
    for (const ResultSummary& result : point.results) columns.push_back(result.column);
  }
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());

  AtomicFile file(path);
  std::string own_names = "point replication";
  for (std::size_t i = 0; plan.campaign.seeds && i < plan.campaign.seeds->count; ++i)
    own_names += ' ' + seed_name(i);
  Strings names;
  for (const auto* column : columns)
    names.push_back((is_among(column->name, own_names) ? "result:" : "") + column->name);
  file.write(replace_all(own_names, " ", ",") + parameter_names(plan.campaign.design, names));
  const Starts starts(bundle);
  for (const std::string& name : names) file.write(',' + csv_text(name));
  file.write("\n");
  const Layout layout = plan.layout();
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    const std::string parameters = parameter_cells(plan.campaign.design, point);
    for (const std::uint64_t replication : summary.points[point].merged.members()) {
      std::string row = formatted("{},{}", point, replication);
      for (const std::uint64_t seed :
           starts.seeds_at(layout.position_of(layout.serial(point, replication))))
        row += formatted(",{}", seed);
      row += parameters;
      for (const auto* column : columns)
        row += ',' + exact_text(column->value(layout.serial(point, replication)));
      file.write(row + '\n');
    }
  }
  file.commit(false);
}

}  // namespace

Json streams_to_json(const Plan& plan, Guarantee guarantee) {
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
  return json;
}

void write_summary_files(const Path& folder, const Bundle& bundle, const Summary& summary) {
  const Plan& plan = bundle.plan();
  write_file(folder / "summary.json", summary_json(plan, summary));
  write_file(folder / "summary.csv", summary_csv(plan.campaign.design, summary));
  write_replications(folder / "replications.csv", bundle, summary);
}

std::string exact_text(double number) { return std::isnan(number) ? "" : formatted("{}", number); }

}  // namespace mrip
