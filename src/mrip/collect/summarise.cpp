#include "mrip/collect/summarise.h"

#include <algorithm>
#include <cmath>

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
    (output.reading.names_results() ? gaps : repeats)
        .add(repeated.ranges().front().begin, what, std::string(kAdvice));
  }
  if (columns.empty()) gaps.add(repeats, serials);
  return columns;
}

void add_result(const Plan& plan, const ResultTable& table, const Column& column,
                std::uint64_t point, Summary& summary, Problems& gaps) {
  const Layout layout = plan.layout();
  PointSummary& at_point = summary.points[point];
  const ResultTable::Sample sample = table.sample(column, point, at_point.merged);
  // A point may have results of its own, unless the campaign lists them.
  const Output& output = plan.campaign.outputs[column.output];
  if (sample.values.empty() && !output.reading.names_results()) return;
  const std::string what = formatted(
      "the result {} is not in {}{}", quote(column.name), output.file,
      output.reading.names_results()
          ? ""
          : "; if it is only log text, list the real ones with results = [...] in [[outputs]]");
  for (const std::uint64_t replication : at_point.merged.without(sample.replications).members())
    gaps.add(layout.serial(point, replication), what);
  if (sample.values.empty()) return;

  const std::uint64_t example = layout.serial(point, sample.replications.ranges().front().begin);
  const auto unit = std::ranges::find_if(
      column.units, [&](const auto& entry) { return entry.second.contains(example); });
  const Estimate estimate = estimate_of(sample.values, sample.weights);
  at_point.results.push_back({&column, unit->first, estimate, quantiles_of(sample.values)});
  if (const auto dominance = find_dominance(sample.values, estimate)) {
    RangeSet few;
    for (const std::size_t i : dominance->few)
      few.insert(
          layout.serial(point, sample.replications.slice({i, i + 1}).ranges().front().begin));
    summary.warnings.push_back(
        formatted("A few values dominate the variance of {} ({:.0f}% is from {}), so its interval "
                  "cannot be trusted; run more replications.",
                  quote(column.name), 100 * dominance->share, layout.describe(few)));
  }
}

void warn_of_bias(const PointSummary& summary, Strings& warnings) {
  for (const ResultSummary& bias : summary.results) {
    if (!bias.column->own_name.starts_with(kBiasPrefix)) continue;
    for (const ResultSummary& result : summary.results) {
      if (result.column->output != bias.column->output ||
          result.column->own_name != bias.column->own_name.substr(kBiasPrefix.size()) ||
          !(std::abs(bias.estimate.mean) > result.estimate.standard_error))
        continue;
      const std::string text = formatted(
          "The bias of {} is above its standard error, and is not in its interval; lower --bias.",
          quote(result.column->name));
      if (std::ranges::count(warnings, text) == 0) warnings.push_back(text);
    }
  }
}

/// A tally's estimate is over all of its samples, not over the replications' means.
void pool_tallies(const Plan& plan, const ResultTable& table, std::uint64_t point,
                  PointSummary& summary, Strings& warnings) {
  for (std::size_t output = 0; output < plan.campaign.outputs.size(); ++output) {
    if (plan.campaign.outputs[output].merge != Merge::kTally) continue;
    const Scores scores = table.pooled(output, point, summary.merged);
    for (const std::string& warning : scores.warnings) {
      const std::string text = "The model warns in some replications: " + warning;
      if (std::ranges::count(warnings, text) == 0) warnings.push_back(text);
    }
    for (ResultSummary& result : summary.results) {
      if (result.column->output != output) continue;
      const auto slot =
          std::ranges::find(scores.names, result.column->own_name) - scores.names.begin();
      result.estimate = scores.tallies.at(static_cast<std::size_t>(slot)).estimate();
      result.quantiles.reset();
    }
  }
  warn_of_bias(summary, warnings);
}

PairedDifference paired_difference(const Plan& plan, const Summary& summary, std::uint64_t point,
                                   std::uint64_t minus) {
  const Layout layout = plan.layout();
  const auto shared = summary.points[point].merged.within(summary.points[minus].merged).members();
  PairedDifference difference{point, minus};
  for (const ResultSummary& result : summary.points[point].results) {
    const Column& column = *result.column;
    const auto& others = summary.points[minus].results;
    const auto other = std::ranges::find(others, &column, &ResultSummary::column);
    if (other == others.end() || other->unit != result.unit ||
        !plan.campaign.outputs[column.output].weight.empty())
      continue;
    std::vector<double> values;
    for (const std::uint64_t replication : shared) {
      const double value = column.value(layout.serial(point, replication)) -
                           column.value(layout.serial(minus, replication));
      if (std::isfinite(value)) values.push_back(value);
    }
    if (!values.empty())
      difference.results.push_back(
          {&column, result.unit, estimate_of(values), quantiles_of(values)});
  }
  return difference;
}

/// Every pair of a few points; of many, each against the first and against the one before it.
void add_differences(const Plan& plan, Summary& summary) {
  constexpr std::uint64_t kMostForAllPairs = 6;
  for (std::uint64_t point = 1; point < summary.points.size(); ++point) {
    for (std::uint64_t minus = 0; minus < point; minus = summary.points.size() <= kMostForAllPairs
                                                             ? minus + 1
                                                             : std::max(minus + 1, point - 1)) {
      summary.differences.push_back(paired_difference(plan, summary, point, minus));
    }
  }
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

void find_bad_weights(const Plan& plan, const ResultTable& table, const RangeSet& serials,
                      Problems& problems) {
  for (const Output& output : plan.campaign.outputs) {
    const Column* weights = serials.empty() ? nullptr : table.weights_for(output);
    if (weights == nullptr) continue;
    const std::string what =
        formatted("the weight {} is missing or not above zero", quote(weights->name));
    for (const std::uint64_t serial : serials.members()) {
      if (!(weights->value(serial) > 0)) problems.add(serial, what);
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
    for (const Column* column : columns) add_result(plan, table, *column, point, summary, gaps);
    pool_tallies(plan, table, point, summary.points[point], summary.warnings);
    if (!selection.precise_enough.empty())
      summary.points[point].precise_enough = selection.precise_enough[point];
  }
  if (layout.common_streams) add_differences(plan, summary);
  return summary;
}

}  // namespace mrip
