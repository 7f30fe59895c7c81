#include "mrip/collect/summarise.h"

#include <algorithm>

namespace mrip {
namespace {

using Column = ResultTable::Column;

/// The columns that are results. A name that is repeated in a log is taken for progress.
std::vector<const Column*> result_columns(const Plan& plan, const ResultTable& table,
                                          const RangeSet& serials, Summary& summary,
                                          Problems& gaps) {
  constexpr std::string_view kAdvice =
      R"(to merge it, set repeated = "last", "mean" or "sum" in [[outputs]])";
  std::vector<const Column*> columns;
  Problems repeats;
  for (const Column& column : table.columns()) {
    const RangeSet repeated = column.repeated.within(serials);
    if (repeated.empty()) {
      columns.push_back(&column);
      continue;
    }
    const Output& output = plan.campaign.outputs[column.output];
    const std::string what =
        formatted("{} comes several times in {}", quote(column.name), output.file);
    summary.warnings.push_back(formatted("{}, and is left out; {}", what, kAdvice));
    (output.options.has("results") ? gaps : repeats)
        .add(repeated.ranges().front().begin, what, std::string(kAdvice));
  }
  if (columns.empty()) gaps.add(repeats, serials);
  return columns;
}

void add_result(const Plan& plan, const Column& column, std::uint64_t point, PointSummary& summary,
                Problems& gaps) {
  const Layout layout = plan.layout();
  Tally tally;
  std::vector<std::uint64_t> lacking;
  std::uint64_t example = 0;
  for (const Range range : summary.merged.ranges()) {
    for (auto replication = range.begin; replication < range.end; ++replication) {
      const std::uint64_t serial = layout.serial(point, replication);
      if (column.has(serial)) {
        tally.add(column.value(example = serial));
      } else {
        lacking.push_back(serial);
      }
    }
  }
  // A point may have results of its own, unless the campaign lists them.
  const Output& output = plan.campaign.outputs[column.output];
  if (tally.count() == 0 && !output.options.has("results")) return;
  const std::string what = formatted(
      "the result {} is not in {}{}", quote(column.name), output.file,
      output.options.has("results")
          ? ""
          : "; if it is only log text, list the real ones with results = [...] in [[outputs]]");
  for (const std::uint64_t serial : lacking) gaps.add(serial, what);
  if (tally.count() == 0) return;
  const auto unit = std::ranges::find_if(
      column.units, [&](const auto& entry) { return entry.second.contains(example); });
  summary.results.push_back({&column, unit->first, tally.estimate()});
}

}  // namespace

void find_mixed_units(const ResultTable& table, const Layout& layout, const RangeSet& serials,
                      Problems& problems) {
  for (const Column& column : table.columns()) {
    if (column.units.size() < 2 || !column.repeated.within(serials).empty()) continue;
    std::map<std::uint64_t, std::map<std::string, std::vector<std::uint64_t>>> by_point;
    for (const auto& [unit, users] : column.units) {
      for (const std::uint64_t serial : users.within(serials).members())
        by_point[layout.point_of(serial)][unit].push_back(serial);
    }
    for (const auto& [point, units] : by_point) {
      const auto& usual = std::ranges::max_element(units, {}, [](const auto& entry) {
                            return entry.second.size();
                          })->first;
      for (const auto& [unit, users] : units) {
        if (unit == usual) continue;
        const std::string what = formatted("{} has the unit {} instead of {}; print it in one unit",
                                           quote(column.name), quote(unit), quote(usual));
        for (const std::uint64_t serial : users) problems.add(serial, what);
      }
    }
  }
}

Summary summarise(const Plan& plan, const ResultTable& table, const Selection& selection,
                  const RangeSet& serials, Problems& gaps) {
  const Layout layout = plan.layout();
  Summary summary{.reproducible = selection.is_reproducible, .warnings = selection.warnings};
  const std::vector<const Column*> columns = result_columns(plan, table, serials, summary, gaps);
  const std::vector<RangeSet> merged = layout.by_point(serials);
  const std::vector<RangeSet> missing = layout.by_point(selection.wanted.without(serials));
  for (std::uint64_t point = 0; point < layout.points; ++point) {
    summary.points.push_back({merged[point], missing[point]});
    for (const Column* column : columns)
      add_result(plan, *column, point, summary.points.back(), gaps);
  }
  return summary;
}

}  // namespace mrip
