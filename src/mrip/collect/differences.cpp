#include "mrip/collect/differences.h"

#include <cmath>
#include <map>

#include "mrip/stats/student.h"

namespace mrip {
namespace {

/// Of the replications that two points share. Empty where pairs do not give the difference of
/// means.
std::vector<double> differences_in_pairs(const Plan& plan, const PointSummary& one,
                                         const PointSummary& other, const ResultSummary& result) {
  std::vector<double> values;
  if (result.column == nullptr) {
    const std::vector<double>& others = other.find(result.name)->influences;
    for (std::size_t i = 0; one.merged == other.merged && i < others.size(); ++i)
      values.push_back(result.influences[i] - others[i]);
    if (std::ranges::any_of(values, [](double x) { return !std::isfinite(x); })) values.clear();
    return values;
  }
  if (!plan.campaign.outputs[result.column->output].weight.empty() || result.column->is_optional)
    return values;
  for (const Replication replication : one.merged.within(other.merged).members()) {
    const double value = result.column->value(plan.layout.serial(one.point, replication)) -
                         result.column->value(plan.layout.serial(other.point, replication));
    if (std::isfinite(value)) values.push_back(value);
  }
  return values;
}

ResultSummary summary_of_pairs(const ResultSummary& result, const ResultSummary& other,
                               std::vector<double> values) {
  ResultSummary paired{result.name, result.column, result.unit, estimate_of(values)};
  Estimate& estimate = paired.estimate;
  if (result.column == nullptr) {
    estimate.mean = result.estimate.mean - other.estimate.mean;
    estimate.min = estimate.max = std::nan("");
  } else {
    paired.quantiles = quantiles_of(std::move(values));
  }
  // Differences that are 0 or 1 so far are no chance: the next may be -1.
  estimate.is_binomial = false;
  const double reach =
      estimate.count < 2 ? std::nan("") : student_95(estimate.count - 1) * estimate.standard_error;
  estimate.ci95 = {estimate.mean - reach, estimate.mean + reach};
  return paired;
}

PointDifference compare_two(const Plan& plan, const PointSummary& one, const PointSummary& other) {
  PointDifference difference{one.point, other.point};
  std::map<std::string_view, const ResultSummary*> others;
  for (const ResultSummary& result : other.results) others[result.name] = &result;
  for (const ResultSummary& result : one.results) {
    const ResultSummary* minus = others[result.name];
    if (minus == nullptr || minus->unit != result.unit) continue;
    std::vector<double> pairs = plan.campaign.streams.common
                                    ? differences_in_pairs(plan, one, other, result)
                                    : std::vector<double>();
    if (pairs.empty()) {
      difference.results.push_back(
          {result.name, result.unit, welch_contrast(result.estimate, minus->estimate)});
    } else {
      const ResultSummary paired = summary_of_pairs(result, *minus, std::move(pairs));
      difference.results.push_back(
          {result.name, result.unit, paired_contrast(paired.estimate), 0, paired});
    }
  }
  return difference;
}

void allow_for_their_number(std::vector<PointDifference>& differences) {
  std::map<std::string_view, std::vector<ResultDifference*>> families;
  for (PointDifference& difference : differences) {
    for (ResultDifference& result : difference.results) families[result.name].push_back(&result);
  }
  for (const auto& [name, family] : families) {
    std::vector<double> p_values;
    for (const ResultDifference* result : family) p_values.push_back(result->contrast.p);
    const std::vector<double> adjusted = holm_adjusted(p_values);
    for (std::size_t i = 0; i < family.size(); ++i) family[i]->adjusted_p = adjusted[i];
  }
}

}  // namespace

std::vector<PointDifference> compare_points(const Plan& plan, const Summary& summary) {
  constexpr std::size_t kMostForAllPairs = 6;
  const std::vector<Point>& points = plan.layout.listed();
  std::vector<PointDifference> differences;
  for (std::size_t i = 1; i < points.size(); ++i) {
    for (std::size_t k = 0; k < i;
         k = points.size() <= kMostForAllPairs ? k + 1 : std::max(k + 1, i - 1))
      differences.push_back(compare_two(plan, summary.at(points[i]), summary.at(points[k])));
  }
  allow_for_their_number(differences);
  return differences;
}

}  // namespace mrip
