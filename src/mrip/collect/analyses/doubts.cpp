#include "mrip/collect/analyses/doubts.h"

#include <numeric>

#include "mrip/collect/estimates.h"

namespace mrip {
namespace {

/// " (62% is from replication 9)", where single values are known.
std::string culprits(const Values& values, const PointSummary& at, const ResultSummary& result) {
  if (!result.quantiles) return {};
  std::vector<double> pulls =
      pulls_on_mean(row_of(values, *result.column, at.point, at.merged)).each;
  for (double& pull : pulls)
    pull = std::isnan(pull) ? 0 : std::pow(pull / result.estimate.standard_error, 2);
  std::vector<std::size_t> order(pulls.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return pulls[i]; });
  const double all = std::accumulate(pulls.begin(), pulls.end(), 0.0);
  const std::vector<Replication> replications = at.merged.members();
  std::vector<Serial> few;
  double share = 0;
  for (auto next = order.begin(); share < 0.5 && next != order.end(); ++next) {
    few.push_back(values.layout().serial(at.point, replications[*next]));
    share += pulls[*next] / all;
  }
  return formatted(" ({:.0f}% is from {})", 100 * share,
                   values.layout().describe(Serials::of(few)));
}

double least_chance_to_warn(const RowDoubts& rows, const Summary& summary) {
  std::uint64_t examined = rows.examined;
  std::vector<double> chances;
  const auto examine = [&](const Inference& one) {
    examined += one.estimate.standard_error > 0 ? 1 : 0;
    if (one.is_lopsided) chances.push_back(one.chance_if_normal);
  };
  for (const PointSummary& at : summary.points) std::ranges::for_each(at.results, examine);
  for (const PointDifference& pair : summary.differences) {
    for (const ResultDifference& one : pair.results) {
      if (one.is_paired) examine(one);
    }
  }
  for (const RowDoubts::Row& row : rows.lopsided) chances.push_back(row.chance_if_normal);
  return chance_worth_a_warning(std::move(chances), examined);
}

}  // namespace

void add_doubts(const Values& values, const RowDoubts& rows, Summary& summary) {
  Diagnostics& diagnostics = summary.diagnostics;
  const double limit = least_chance_to_warn(rows, summary);
  const auto is_doubted = [&](const Inference& one) {
    return one.is_lopsided && one.chance_if_normal <= limit;
  };
  std::vector<std::pair<const PointSummary*, const ResultSummary*>> doubted;
  for (const PointSummary& at : summary.points) {
    for (const ResultSummary& result : at.results) {
      const Points here = Points::only(at.point);
      if (is_doubted(result)) doubted.emplace_back(&at, &result);
      if (result.rests_on_one_weight) diagnostics.add({Code::kOneWeight, {}, {result.name}, here});
      // Other constants are mostly settings that the simulator prints back.
      if (result.estimate.count > 1 && result.estimate.standard_error == 0 &&
          result.estimate.mean == 0)
        diagnostics.add({Code::kNoSpread, {}, {result.name}, here});
    }
  }
  for (const auto& [at, result] : doubted)
    diagnostics.add({Code::kFewDominate,
                     {doubted.size() == 1 ? culprits(values, *at, *result) : ""},
                     {result->name},
                     Points::only(at->point)});
  for (const PointDifference& pair : summary.differences) {
    for (const ResultDifference& one : pair.results) {
      if (is_doubted(one))
        diagnostics.add({Code::kFewDominateDifference,
                         {},
                         {one.result->name},
                         Points::of({pair.point, pair.minus})});
    }
  }
  for (const RowDoubts::Row& row : rows.lopsided) {
    if (row.chance_if_normal <= limit)
      diagnostics.add({Code::kFewDominateRows, {row.file}, {row.place}, Points::only(row.point)});
  }
}

}  // namespace mrip
