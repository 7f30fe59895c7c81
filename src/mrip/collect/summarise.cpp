#include "mrip/collect/summarise.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/collect/derived.h"
#include "mrip/collect/differences.h"
#include "mrip/stats/doubt.h"

namespace mrip {
namespace {

using Column = ResultTable::Column;

/// The columns that are results. A name that is repeated in a log is taken for progress.
std::vector<const Column*> result_columns(const Plan& plan, const ResultTable& table,
                                          const Serials& serials, Summary& summary,
                                          Problems& gaps) {
  constexpr std::string_view kAdvice =
      R"(to merge it, set repeated = "last", "mean" or "sum" in [[outputs]])";
  std::vector<const Column*> columns;
  Problems repeats;
  for (const Column& column : table.columns()) {
    const Serials repeated = column.repeated.within(serials);
    if (repeated.empty()) {
      columns.push_back(&column);
      continue;
    }
    const Output& output = plan.campaign.outputs[column.output];
    const std::string what =
        formatted("{} comes several times in {}", quote(column.name), output.file);
    summary.warnings.push_back(formatted("{}, and is left out; {}", what, kAdvice));
    (output.reading.names_results() ? gaps : repeats)
        .add(repeated.front(), what, std::string(kAdvice));
  }
  if (columns.empty()) gaps.add(repeats, serials);
  return columns;
}

void add_result(const Plan& plan, const ResultTable& table, const Column& column,
                PointSummary& at_point, Problems& gaps) {
  const Layout& layout = plan.layout;
  ResultTable::Sample sample = table.sample(column, at_point.point, at_point.merged);
  // A point may have results of its own, unless the campaign lists them.
  const Output& output = plan.campaign.outputs[column.output];
  if (sample.values.empty() && !output.reading.names_results()) return;
  const std::string what = formatted(
      "the result {} is not in {}{}{}", quote(column.name), output.file,
      output.reading.names_results()
          ? ""
          : "; if it is only log text, list the real ones with results = [...] in [[outputs]]",
      sample.values.empty() ? "" : advice_on_optional(column));
  for (const Replication replication :
       (column.is_optional ? Replications() : at_point.merged.without(sample.replications))
           .members())
    gaps.add(layout.serial(at_point.point, replication), what);
  if (sample.values.empty()) return;

  const Serial example = layout.serial(at_point.point, sample.replications.front());
  const auto unit = std::ranges::find_if(
      column.units, [&](const auto& entry) { return entry.second.contains(example); });
  const Estimate estimate = estimate_of(sample.values, sample.weights);
  std::ranges::sort(sample.values);
  at_point.results.push_back({column.name, &column, unit->first, estimate,
                              quantiles_of(sample.values), quantile_intervals_of(sample.values)});
}

void add_derived(const Bundle& bundle, const Derivation& derivation, PointSummary& at_point,
                 Strings& warnings) {
  std::vector<DerivedEstimate> estimates = derivation.estimates(at_point.point, at_point.merged);
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    const std::string& name = bundle.campaign().derived[i].name;
    const std::string where =
        bundle.layout().point_count() > 1 ? formatted(" at point {}", at_point.point) : "";
    auto& [estimate, influences] = estimates[i];
    if (std::isnan(estimate.mean)) {
      warnings.push_back(
          formatted("{} is left out{}: its formula has no value there, as with a division by zero "
                    "or a missing result.",
                    quote(name), where));
      continue;
    }
    if (std::isnan(estimate.standard_error) && estimate.count > 1)
      warnings.push_back(
          formatted("{} has no error bar{}, since it rests on a single replication; run more.",
                    quote(name), where));
    at_point.results.push_back({.name = name,
                                .column = nullptr,
                                .unit = "",
                                .estimate = estimate,
                                .influences = std::move(influences)});
  }
}

/// " (62% is from replication 9)", where single values are known.
std::string culprits(const Plan& plan, const ResultTable& table, const PointSummary& at_point,
                     const ResultSummary& result) {
  if (!result.quantiles) return {};
  const ResultTable::Sample sample = table.sample(*result.column, at_point.point, at_point.merged);
  const auto dominance = find_dominance(sample.values, result.estimate);
  if (!dominance) return {};
  Serials few;
  for (const std::size_t i : dominance->few)
    few.insert(plan.layout.serial(at_point.point, sample.replications.slice({i, i + 1}).front()));
  return formatted(" ({:.0f}% is from {})", 100 * dominance->share, plan.layout.describe(few));
}

/// One line for each kind of doubt, however many results and points have it.
void add_doubts(const Plan& plan, const ResultTable& table, Summary& summary) {
  std::map<Doubt, Strings> doubted;
  std::set<std::pair<Doubt, std::string_view>> named;
  Points dominated;
  std::string example;
  for (const PointSummary& at_point : summary.points) {
    for (const ResultSummary& result : at_point.results) {
      const Doubt doubt = doubt_about(result.estimate);
      // Other constants are mostly settings that the simulator prints back.
      if (doubt == Doubt::kNone || (doubt == Doubt::kNoSpread && result.estimate.mean != 0))
        continue;
      if (named.emplace(doubt, result.name).second) doubted[doubt].push_back(result.name);
      if (doubt != Doubt::kFewDominate) continue;
      if (dominated.empty()) example = culprits(plan, table, at_point, result);
      dominated.insert(at_point.point);
    }
  }
  if (const Strings& names = doubted[Doubt::kFewDominate]; !names.empty())
    summary.warnings.push_back(
        formatted("A few values dominate the variance of {}{}{}, so {} cannot be trusted; run more "
                  "replications.",
                  some_names(names),
                  dominated.size() > 1 || (example.empty() && plan.layout.point_count() > 1)
                      ? " at point " + dominated.describe()
                      : "",
                  names.size() > 1 || dominated.size() > 1 ? "" : example,
                  names.size() > 1 ? "their intervals" : "its interval"));
  if (const Strings& names = doubted[Doubt::kNoSpread]; !names.empty())
    summary.remarks.push_back(doubt_warning(Doubt::kNoSpread, names));
}

void note_optional(const std::vector<const Column*>& columns, Summary& summary) {
  for (const Column* column : columns) {
    const auto has_it = [&](const PointSummary& at_point) {
      return at_point.find(column->name) != nullptr;
    };
    if (column->is_optional && std::ranges::none_of(summary.points, has_it))
      summary.warnings.push_back(formatted(
          "No replication has the optional result {}; see that it is spelled as in the output.",
          quote(column->name)));
  }
}

void warn_of_bias(const Scores& scores, Strings& warnings) {
  for (const auto& [of, bias] : scores.biases) {
    if (!(std::abs(scores.tallies[bias].mean()) > scores.tallies[of].estimate().standard_error))
      continue;
    const std::string text = formatted(
        "The bias of {} is above its standard error, and is not in its interval; lower --bias.",
        quote(scores.names[of]));
    if (std::ranges::count(warnings, text) == 0) warnings.push_back(text);
  }
}

/// A tally's estimate is over all of its samples, not over the replications' means.
void pool_tallies(const Plan& plan, const ResultTable& table, PointSummary& summary,
                  Strings& warnings) {
  for (std::size_t output = 0; output < plan.campaign.outputs.size(); ++output) {
    if (plan.campaign.outputs[output].merge != Merge::kTally) continue;
    const Scores scores = table.pooled(output, summary.point, summary.merged);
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
    warn_of_bias(scores, warnings);
  }
}

}  // namespace

void find_mixed_units(const ResultTable& table, const Layout& layout, const Serials& serials,
                      Problems& problems) {
  for (const Column& column : table.columns()) {
    if (column.units.size() < 2 || !column.repeated.within(serials).empty()) continue;
    std::map<Point, std::map<std::string, std::vector<Serial>>> by_point;
    for (const auto& [unit, users] : column.units) {
      for (const Serial serial : users.within(serials).members())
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
        for (const Serial serial : users) problems.add(serial, what);
      }
    }
  }
}

void find_bad_weights(const Plan& plan, const ResultTable& table, const Serials& serials,
                      Problems& problems) {
  for (const Output& output : plan.campaign.outputs) {
    const Column* weights = serials.empty() ? nullptr : table.weights_for(output);
    if (weights == nullptr) continue;
    const std::string what =
        formatted("the weight {} is missing or not above zero", quote(weights->name));
    for (const Serial serial : serials.members()) {
      if (!(weights->value(serial) > 0)) problems.add(serial, what);
    }
  }
}

Summary summarise(const Bundle& bundle, const ResultTable& table, const Selection& selection,
                  const Serials& serials, Problems& gaps) {
  const Plan& plan = bundle.plan();
  Summary summary{.reproducible = selection.is_reproducible};
  const std::vector<const Column*> columns = result_columns(plan, table, serials, summary, gaps);
  const std::vector<Replications> merged = plan.layout.by_point(serials);
  const std::vector<Replications> missing = plan.layout.by_point(selection.wanted.without(serials));
  const auto derivation =
      serials.empty() ? std::nullopt : std::optional<Derivation>(std::in_place, bundle, table);
  for (const Point point : plan.layout.listed_by_number()) {
    PointSummary& at_point =
        summary.points.emplace_back(PointSummary{point, merged[point.value], missing[point.value]});
    for (const Column* column : columns) add_result(plan, table, *column, at_point, gaps);
    pool_tallies(plan, table, at_point, summary.warnings);
    if (derivation && !at_point.merged.empty())
      add_derived(bundle, *derivation, at_point, summary.warnings);
    if (selection.precise_enough)
      at_point.precise_enough = selection.precise_enough->contains(point);
  }
  note_optional(columns, summary);
  add_doubts(plan, table, summary);
  summary.differences = compare_points(plan, summary);
  // No replication has a value of a derived result, so it has no extremes.
  for (PointSummary& at_point : summary.points) {
    for (ResultSummary& result : at_point.results) {
      if (result.column == nullptr) result.estimate.min = result.estimate.max = std::nan("");
    }
  }
  return summary;
}

}  // namespace mrip
