#include "mrip/collect/analyses/differences.h"

#include <cmath>
#include <map>

#include "mrip/base/system/host.h"
#include "mrip/base/system/parallel.h"
#include "mrip/collect/analyses/derived.h"
#include "mrip/collect/estimates.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/intervals.h"

namespace mrip {
namespace {

class Comparison {
 public:
  Comparison(const Values& values, const Summary& summary) : values_(values), summary_(summary) {}

  /// Derived results need `derivation`, which is for one thread. So they have a turn of their own.
  void fill(PointDifference& pair, const Derivation* derivation) const {
    const PointSummary& one = summary_.at(pair.point);
    const PointSummary& other = summary_.at(pair.minus);
    const Replications shared =
        values_.campaign().streams.common ? one.merged.within(other.merged) : Replications();
    std::map<std::string_view, const ResultSummary*> others;
    for (const ResultSummary& result : other.results) others[result.name] = &result;
    std::array<std::vector<DerivedValue>, 2> derived;
    if (derivation != nullptr && !shared.empty())
      derived = {derivation->at(one.point, shared), derivation->at(other.point, shared)};
    pair.results.reserve(one.results.size());
    for (const ResultSummary& result : one.results) {
      const ResultSummary* minus = others[result.name];
      if (minus == nullptr || minus->unit != result.unit ||
          (result.column == nullptr) != (derivation != nullptr))
        continue;
      ResultDifference& difference = pair.results.emplace_back();
      Inference& inference = difference;
      if (!shared.empty() && derivation != nullptr) {
        const std::size_t index = derivation->find(result.name).value();
        inference = infer_from(derived[0][index].pulls - derived[1][index].pulls);
      } else if (!shared.empty()) {
        const ValueRow first = row_of(values_, *result.column, one.point, shared);
        const ValueRow second = row_of(values_, *result.column, other.point, shared);
        inference = infer_paired(first, second);
        if (std::vector<double> within = differences_within_pairs(first, second); !within.empty())
          difference.quantiles = select_quantiles(within).first;
      }
      difference.is_paired = !shared.empty() && !std::isnan(difference.estimate.mean);
      if (!difference.is_paired) inference = infer_difference(result, *minus);
      difference.result = &result;
      difference.p = difference.p_value();
    }
  }

 private:
  const Values& values_;
  const Summary& summary_;
};

void allow_for_their_number(std::vector<PointDifference>& differences) {
  std::map<std::string_view, std::vector<ResultDifference*>> families;
  for (PointDifference& difference : differences) {
    for (ResultDifference& one : difference.results) families[one.result->name].push_back(&one);
  }
  for (const auto& [name, family] : families) {
    std::vector<double> p_values;
    for (const ResultDifference* one : family) p_values.push_back(one->p);
    const std::vector<double> adjusted = holm_adjusted(p_values);
    for (std::size_t i = 0; i < family.size(); ++i) family[i]->adjusted_p = adjusted[i];
  }
}

/// A program may read its parameters where mrip cannot see, and then its results show that.
void look_for_effects(const Campaign& campaign, Summary& summary) {
  constexpr double kClear = 1e-3;
  const Design& design = campaign.design;
  const auto shows_effect = [&](const PointDifference& pair) {
    for (std::size_t i = 0; i < design.names.size(); ++i) {
      if (design.values_at(pair.point)[i] != design.values_at(pair.minus)[i] &&
          design.names[i] != design.idle &&
          std::ranges::count(campaign.unasked, design.names[i]) == 0)
        return false;
    }
    return std::ranges::any_of(pair.results, [&](const ResultDifference& one) {
      const bool is_exact = one.is_paired || (one.result->estimate.count > 1 && std::isnan(one.p));
      return one.result->column != nullptr && one.result->column->output != nullptr &&
             (is_exact ? one.estimate.mean != 0
                       : one.adjusted_p * static_cast<double>(pair.results.size()) < kClear);
    });
  };
  if (!campaign.unasked.empty() && !summary.differences.empty() &&
      std::ranges::none_of(summary.differences, shows_effect))
    summary.diagnostics.add({Code::kParameterUnused, {some_names(campaign.unasked)}});
}

}  // namespace

void compare_points(const Values& values, Summary& summary) {
  constexpr std::size_t kMostForAllPairs = 6;
  const std::vector<Point>& points = values.layout().listed();
  std::vector<PointDifference>& differences = summary.differences;
  for (std::size_t i = 1; i < points.size(); ++i) {
    for (std::size_t k = 0; k < i;
         k = points.size() <= kMostForAllPairs ? k + 1 : std::max(k + 1, i - 1))
      differences.push_back({points[i], points[k]});
  }
  const Comparison comparison(values, summary);
  in_parallel(
      differences.size(), usable_cores(), [](auto, auto) {},
      [&](std::size_t i) { comparison.fill(differences[i], nullptr); });
  if (!values.campaign().derived.empty() && !values.columns().empty()) {
    const Derivation derivation(values);
    for (PointDifference& pair : differences) comparison.fill(pair, &derivation);
  }
  allow_for_their_number(differences);
  look_for_effects(values.campaign(), summary);
}

}  // namespace mrip
