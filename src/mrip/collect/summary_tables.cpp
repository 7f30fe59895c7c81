#include "mrip/collect/summary_tables.h"

#include <cmath>
#include <map>
#include <set>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/starts.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

/// A parameter that is called like another column gets a prefix, so that no reader takes one for
/// the other.
std::string parameter_names(const Design& design, const Strings& other_columns) {
  std::string cells;
  for (const std::string& name : design.names)
    cells += (std::ranges::count(other_columns, name) > 0 ? ",parameter:" : ",") + name;
  return cells;
}

std::string parameter_cells(const Design& design, Point point) {
  std::string cells;
  for (const Value& value : design.values_at(point))
    cells += ',' + (value.is_text ? csv_text(value.text) : value.text);
  return cells;
}

std::string number_cells(std::initializer_list<double> numbers) {
  std::string cells;
  for (const double number : numbers) cells += ',' + exact_text(number);
  return cells;
}

std::string heading_by_point(const Design& design, const Strings& columns) {
  return formatted("point{},{}\n", parameter_names(design, columns), join(columns, ","));
}

std::string cells_naming(const Design& design, Point point, const ResultSummary& result) {
  return formatted("{}{},{},{}", point, parameter_cells(design, point), csv_text(result.name),
                   csv_text(result.unit));
}

std::string summary_csv(const Design& design, const Summary& summary) {
  std::string text = heading_by_point(design, {"result", "unit", "count", "mean", "variance",
                                               "stderr", "ci95_low", "ci95_high", "min", "max"});
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      const Estimate& e = result.estimate;
      text += formatted(
          "{},{}{}\n", cells_naming(design, at.point, result), e.count,
          number_cells({e.mean, e.variance, e.standard_error, e.ci95[0], e.ci95[1], e.min, e.max}));
    }
  }
  return text;
}

std::string quantiles_csv(const Design& design, const Summary& summary) {
  std::string rows;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      for (std::size_t i = 0; result.quantiles && i < kQuantileLevels.size(); ++i) {
        const auto [low, high] = result.quantile_intervals[i];
        rows += cells_naming(design, at.point, result) +
                number_cells({kQuantileLevels[i], (*result.quantiles)[i], low, high}) + '\n';
      }
    }
  }
  return rows.empty() ? ""
                      : heading_by_point(design, {"result", "unit", "level", "quantile", "ci95_low",
                                                  "ci95_high"}) +
                            rows;
}

std::string differences_csv(const Design& design, const Summary& summary) {
  if (summary.differences.empty()) return {};
  const Strings columns{"result",  "unit",     "method",    "difference", "stderr",
                        "degrees", "ci95_low", "ci95_high", "p",          "p_holm"};
  Strings taken = columns;
  taken.emplace_back("minus");
  std::string text = "point,minus" + parameter_names(design, taken);
  for (const std::string& name : design.names) text += ",minus:" + name;
  text += formatted(",{}\n", join(columns, ","));
  for (const PointDifference& pair : summary.differences) {
    for (const ResultDifference& result : pair.results) {
      const Contrast& c = result.contrast;
      text += formatted("{},{}{}{},{},{},{}{}\n", pair.point, pair.minus,
                        parameter_cells(design, pair.point), parameter_cells(design, pair.minus),
                        csv_text(result.name), csv_text(result.unit),
                        result.paired ? "paired" : "welch",
                        number_cells({c.value, c.standard_error, c.degrees_of_freedom, c.ci95[0],
                                      c.ci95[1], c.p, result.adjusted_p}));
    }
  }
  return text;
}

/// For replications.csv, whose header stays plain names. Points are named only where units differ.
std::string units_csv(const Summary& summary) {
  std::map<std::string, std::map<std::string, Points>> units;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) units[result.name][result.unit].insert(at.point);
  }
  std::string rows;
  for (const auto& [name, own] : units) {
    for (const auto& [unit, points] : own) {
      if (own.size() == 1 && !unit.empty())
        rows += formatted("{},{},\n", csv_text(name), csv_text(unit));
      for (const Point point : own.size() > 1 ? points.members() : std::vector<Point>())
        rows += formatted("{},{},{}\n", csv_text(name), csv_text(unit), point);
    }
  }
  return rows.empty() ? "" : "result,unit,point\n" + rows;
}

void write_replications(const Path& path, const Bundle& bundle, const Summary& summary) {
  const Campaign& campaign = bundle.campaign();
  std::set<const ResultTable::Column*> columns;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) columns.insert(result.column);
  }
  columns.erase(nullptr);

  Strings own_names{"point", "replication"};
  for (std::size_t i = 0; campaign.seeds && i < campaign.seeds->count; ++i)
    own_names.push_back(seed_name(i));
  Strings names;
  for (const auto* column : columns)
    names.push_back((std::ranges::count(own_names, column->name) > 0 ? "result:" : "") +
                    column->name);
  AtomicFile file(path);
  file.write(join(own_names, ",") + parameter_names(campaign.design, names));
  for (const std::string& name : names) file.write(',' + csv_text(name));
  file.write("\n");

  const Starts starts(bundle);
  for (const PointSummary& at : summary.points) {
    const std::string parameters = parameter_cells(campaign.design, at.point);
    for (const Replication replication : at.merged.members()) {
      const Serial serial = bundle.layout().serial(at.point, replication);
      std::string row = formatted("{},{}", at.point.value, replication.value);
      for (const std::uint64_t seed : starts.seeds_at(bundle.layout().position_of(serial)))
        row += formatted(",{}", seed);
      row += parameters;
      for (const auto* column : columns) row += ',' + exact_text(column->value(serial));
      file.write(row + '\n');
    }
  }
  file.commit(false);
}

}  // namespace

void write_summary_tables(const Path& folder, const Bundle& bundle, const Summary& summary) {
  const Design& design = bundle.campaign().design;
  write_replications(folder / "replications.csv", bundle, summary);
  for (const auto& [name, text] : {std::pair("summary.csv", summary_csv(design, summary)),
                                   std::pair("quantiles.csv", quantiles_csv(design, summary)),
                                   std::pair("differences.csv", differences_csv(design, summary)),
                                   std::pair("units.csv", units_csv(summary))}) {
    // A merged output that has one of the newer names keeps it.
    if (!text.empty() && !path_exists(folder / name)) File::create(folder / name).write(text);
  }
}

std::string exact_text(double number) { return std::isnan(number) ? "" : formatted("{}", number); }

}  // namespace mrip
