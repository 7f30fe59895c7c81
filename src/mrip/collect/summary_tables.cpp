#include "mrip/collect/summary_tables.h"

#include <charconv>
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

/// A file that is made only if it gets a row. A merged output that has its name keeps it.
class CsvFile {
 public:
  CsvFile(Path path, std::string heading)
      : path_(std::move(path)), heading_(std::move(heading)), is_taken_(path_exists(path_)) {}

  void add(std::string_view row) {
    if (is_taken_) return;
    if (!file_) file_.emplace(path_).write(heading_);
    file_->write(row);
  }
  void finish() {
    if (file_) file_->commit(false);
  }

 private:
  Path path_;
  std::string heading_;
  bool is_taken_;
  std::optional<AtomicFile> file_;
};

void write_estimates(const Path& folder, const Design& design, const Summary& summary) {
  CsvFile means(folder / "summary.csv",
                heading_by_point(design, {"result", "unit", "count", "mean", "variance", "stderr",
                                          "ci95_low", "ci95_high", "min", "max"}));
  CsvFile quantiles(
      folder / "quantiles.csv",
      heading_by_point(design, {"result", "unit", "level", "quantile", "ci95_low", "ci95_high"}));
  means.add("");
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      const std::string lead = cells_naming(design, at.point, result);
      const Estimate& e = result.estimate;
      means.add(formatted("{},{}{}\n", lead, e.count,
                          number_cells({e.mean, e.variance, e.standard_error, e.ci95[0], e.ci95[1],
                                        e.min, e.max})));
      for (std::size_t i = 0; result.quantiles && i < kQuantileLevels.size(); ++i) {
        const auto [low, high] = result.quantile_intervals[i];
        quantiles.add(lead + number_cells({kQuantileLevels[i], (*result.quantiles)[i], low, high}) +
                      '\n');
      }
    }
  }
  means.finish();
  quantiles.finish();
}

void write_differences(const Path& folder, const Design& design, const Summary& summary) {
  const Strings columns{"result",   "unit",      "method", "difference", "stderr", "degrees",
                        "ci95_low", "ci95_high", "p",      "p_holm",     "count"};
  Strings taken = columns;
  taken.emplace_back("minus");
  std::string heading = "point,minus" + parameter_names(design, taken);
  for (const std::string& name : design.names) heading += ",minus:" + name;
  CsvFile file(folder / "differences.csv", formatted("{},{}\n", heading, join(columns, ",")));
  for (const PointDifference& pair : summary.differences) {
    file.add("");
    const std::string lead =
        formatted("{},{}{}{}", pair.point, pair.minus, parameter_cells(design, pair.point),
                  parameter_cells(design, pair.minus));
    for (const ResultDifference& one : pair.results) {
      const Estimate& e = one.estimate;
      // Without a spread there is nothing to judge it by.
      const double shown = e.standard_error > 0 ? 1 : std::nan("");
      file.add(
          formatted("{},{},{},{}{},{}\n", lead, csv_text(one.result->name),
                    csv_text(one.result->unit), one.is_paired ? "paired" : "welch",
                    number_cells({e.mean, shown * e.standard_error, shown * one.degrees,
                                  shown * e.ci95[0], shown * e.ci95[1], one.p, one.adjusted_p}),
                    e.count));
    }
  }
  file.finish();
}

/// For replications.csv, whose header stays plain names. Points are named only where units differ.
void write_units(const Path& folder, const Summary& summary) {
  std::map<std::string, std::map<std::string, Points>> units;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) units[result.name][result.unit].insert(at.point);
  }
  CsvFile file(folder / "units.csv", "result,unit,point\n");
  for (const auto& [name, own] : units) {
    for (const auto& [unit, points] : own) {
      if (own.size() == 1 && !unit.empty())
        file.add(formatted("{},{},\n", csv_text(name), csv_text(unit)));
      for (const Point point : own.size() > 1 ? points.members() : std::vector<Point>())
        file.add(formatted("{},{},{}\n", csv_text(name), csv_text(unit), point));
    }
  }
  file.finish();
}

void append_number(std::string& text, std::uint64_t number) {
  std::array<char, 20> digits{};
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

/// As `exact_text`, whose own way takes most of the time of a large merge.
void append_number(std::string& text, double number) {
  const double size = std::abs(number);
  if (!(size >= 1e-4 && size < 1e15)) {
    text += exact_text(number);
    return;
  }
  std::array<char, 32> digits{};
  text.append(digits.data(),
              std::to_chars(digits.begin(), digits.end(), number, std::chars_format::fixed).ptr);
}

void write_replications(const Path& path, const Values& values, const Summary& summary) {
  const Bundle& bundle = values.records().bundle();
  const Campaign& campaign = bundle.campaign();
  std::set<const Values::Column*> merged;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) merged.insert(result.column);
  }
  std::vector<const Values::Column*> columns = values.columns();
  std::erase_if(columns, [&](const Values::Column* column) { return !merged.contains(column); });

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
    std::string row;
    for (const Range range : at.merged.ranges()) {
      for (Replication one{range.begin}; one.value < range.end; ++one.value) {
        row.clear();
        append_number(row, at.point.value);
        append_number(row += ',', one.value);
        for (const std::uint64_t seed :
             starts.seeds_at(bundle.layout().position_of(bundle.layout().serial(at.point, one))))
          append_number(row += ',', seed);
        row += parameters;
        for (const auto* column : columns) append_number(row += ',', column->value(at.point, one));
        file.write(row += '\n');
      }
    }
  }
  file.commit(false);
}

}  // namespace

void write_summary_tables(const Path& folder, const Values& values, const Summary& summary) {
  write_replications(folder / "replications.csv", values, summary);
  write_estimates(folder, values.campaign().design, summary);
  write_differences(folder, values.campaign().design, summary);
  write_units(folder, summary);
}

std::string exact_text(double number) { return std::isnan(number) ? "" : formatted("{}", number); }

}  // namespace mrip
