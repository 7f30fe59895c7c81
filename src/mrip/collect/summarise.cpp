#include "mrip/collect/summarise.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/system/host.h"
#include "mrip/base/system/parallel.h"
#include "mrip/collect/analyses/derived.h"
#include "mrip/collect/estimates.h"

namespace mrip {
namespace {

using Column = Values::Column;

/// The columns that are results. A name that is repeated in a log is taken for progress.
std::vector<const Column*> result_columns(const Values& values, const Serials& serials,
                                          Diagnostics& diagnostics, Problems& gaps) {
  std::vector<const Column*> columns;
  Problems repeats;
  for (const Column* column : values.columns()) {
    const Serials unsettled = column->unsettled.within(serials);
    if (unsettled.empty() || column->output == nullptr) columns.push_back(column);
    if (unsettled.empty()) continue;
    if (column->output == nullptr) {
      std::vector<Point> points;
      for (const Serial serial : unsettled.members())
        points.push_back(values.layout().point_of(serial));
      diagnostics.add({Code::kEachWithoutValue, {}, {column->name}, Points::of(points)});
      continue;
    }
    diagnostics.add({Code::kRepeatedName, {column->output->file}, {column->name}});
    (column->output->reading.names_results() ? gaps : repeats)
        .add(unsettled.front(),
             formatted("{} comes several times in {}", quote(column->name), column->output->file),
             R"(to merge it, set repeated = "last", "mean" or "sum" in [[outputs]])");
  }
  if (columns.empty()) gaps.add(repeats, serials);
  return columns;
}

/// What most replications do is the norm: it is the others that have a gap, or a result too many.
void find_gaps(const Values& values, const Column& column, const PointSummary& at, Problems& gaps) {
  if (column.is_optional) return;
  const Output& output = *column.output;
  Replications lacking;
  for (const Range range : at.merged.ranges()) {
    for (Replication one{range.begin}; one.value < range.end; ++one.value) {
      if (std::isnan(column.value(at.point, one))) lacking.insert(one);
    }
  }
  const bool is_listed = output.reading.names_results();
  // A point may have results of its own, unless the campaign lists them.
  if (lacking.empty() || (lacking == at.merged && !is_listed)) return;
  const bool is_stray = !is_listed && 2 * lacking.size() > at.merged.size();
  const std::string what = formatted(
      "the result {} is {} {}{}{}", quote(column.name), is_stray ? "not in the others'" : "not in",
      output.file,
      is_listed
          ? ""
          : "; if it is only log text, list the real ones with results = [...] in [[outputs]]",
      lacking == at.merged ? "" : advice_on_optional(column));
  for (const Replication replication : (is_stray ? at.merged.without(lacking) : lacking).members())
    gaps.add(values.layout().serial(at.point, replication), what);
}

std::optional<Replication> first_with(const Column& column, const PointSummary& at) {
  if (column.at(at.point).empty()) return std::nullopt;
  for (const Range range : at.merged.ranges()) {
    for (Replication one{range.begin}; one.value < range.end; ++one.value) {
      if (!std::isnan(column.value(at.point, one))) return one;
    }
  }
  return std::nullopt;
}

void estimate_all(const Values& values, Summary& summary) {
  std::vector<std::pair<const PointSummary*, ResultSummary*>> tasks;
  for (PointSummary& at : summary.points) {
    for (ResultSummary& result : at.results) {
      Inference& inference = result;
      if (is_of_tally(*result.column)) {
        inference =
            estimate_result(values, *result.column, at.point, at.merged);  // it reads records
      } else {
        tasks.emplace_back(&at, &result);
      }
    }
  }
  in_parallel(
      tasks.size(), usable_cores(), [](auto, auto) {},
      [&](std::size_t i) {
        const auto [at, result] = tasks[i];
        Inference& inference = *result;
        inference = estimate_result(values, *result->column, at->point, at->merged);
        std::vector<double> sorted =
            row_of(values, *result->column, at->point, at->merged).packed().values;
        std::tie(result->quantiles, result->quantile_intervals) = select_quantiles(sorted);
      });
}

void add_derived(const Campaign& campaign, const Derivation& derivation, PointSummary& at,
                 Diagnostics& diagnostics) {
  const std::vector<DerivedValue> all = derivation.at(at.point, at.merged);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const ResultSummary result{infer_from(all[i].pulls), campaign.derived[i].name};
    const auto tell = [&](Code code, const Strings& facts = {}) {
      diagnostics.add({code, facts, {result.name}, Points::only(at.point)});
    };
    if (std::isnan(result.estimate.mean)) {
      tell(Code::kDerivedWithoutValue);
      continue;
    }
    if (std::isnan(result.estimate.standard_error) && at.merged.size() > 1)
      tell(Code::kDerivedWithoutError);
    if (!all[i].rarer_operand.empty()) tell(Code::kUnlikeMeans, {quote(all[i].rarer_operand)});
    at.results.push_back(result);
  }
}

void pass_on_warnings_of_tallies(const Values& values, const PointSummary& at,
                                 Diagnostics& diagnostics) {
  for (const Output& output : values.campaign().outputs) {
    if (output.merge != Merge::kTally) continue;
    const Scores scores = values.pooled(output, at.point, at.merged);
    for (const std::string& warning : scores.warnings)
      diagnostics.add({Code::kModelWarns, {warning}, {}, Points::only(at.point)});
    for (const auto& [of, bias] : scores.biases) {
      if (std::abs(scores.tallies[bias].mean()) > scores.tallies[of].estimate().standard_error)
        diagnostics.add({Code::kBias, {}, {scores.names[of]}, Points::only(at.point)});
    }
  }
}

}  // namespace

void summarise(const Values& values, const Serials& serials, Summary& summary, Problems& gaps) {
  if (serials.empty()) return;
  for (const Column* column : result_columns(values, serials, summary.diagnostics, gaps)) {
    bool is_anywhere = false;
    for (PointSummary& at : summary.points) {
      find_gaps(values, *column, at, gaps);
      const auto first = first_with(*column, at);
      if (!first) continue;
      is_anywhere = true;
      at.results.push_back(
          {{}, column->name, column, column->unit_in(values.layout().serial(at.point, *first))});
    }
    if (!is_anywhere && column->is_optional && column->output != nullptr)
      summary.diagnostics.add({Code::kOptionalNeverThere, {}, {column->name}});
  }
  estimate_all(values, summary);
  const Derivation derivation(values);
  for (PointSummary& at : summary.points) {
    if (at.merged.empty()) continue;
    pass_on_warnings_of_tallies(values, at, summary.diagnostics);
    add_derived(values.campaign(), derivation, at, summary.diagnostics);
  }
}

}  // namespace mrip
