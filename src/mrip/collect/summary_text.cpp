#include "mrip/collect/summary_text.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

constexpr std::size_t kMostRows = 200;

void add_row(std::vector<Strings>& rows, Strings lead, const ResultSummary& result) {
  if (rows.size() > kMostRows + 1) return;
  lead.push_back(result.label());
  std::ranges::move(estimate_cells(result.estimate), std::back_inserter(lead));
  rows.push_back(std::move(lead));
}

std::vector<Strings> cut_short(std::vector<Strings> rows) {
  if (rows.size() > kMostRows + 1) rows.back() = {"... more in the CSV files"};
  return rows;
}

}  // namespace

std::vector<Strings> estimate_rows(const Plan& plan, const Summary& summary) {
  const Design& design = plan.campaign.design;
  std::vector<Strings> rows{design.names};
  rows[0].insert(rows[0].end(), {"result", "mean", "std. error", "95% interval", "count"});
  for (const Point point : plan.layout.listed()) {
    Strings lead;
    for (const Value& value : design.values_at(point)) lead.push_back(value.text);
    for (const ResultSummary& result : summary.at(point).results) add_row(rows, lead, result);
  }
  return cut_short(std::move(rows));
}

std::vector<Strings> difference_rows(const Plan& plan, const Summary& summary) {
  const Design& design = plan.campaign.design;
  std::vector<Strings> rows{{"point", "minus", "result",
                             plan.campaign.streams.common ? "paired difference" : "difference",
                             "std. error", "95% interval", "p (Holm)"}};
  for (const PointDifference& pair : summary.differences) {
    for (const ResultDifference& result : pair.results) {
      if (rows.size() > kMostRows + 1) break;
      Estimate estimate = result.estimate;
      const bool has_error = estimate.standard_error > 0;
      estimate.count = has_error ? 2 : 1;
      if (!has_error) estimate.standard_error = std::nan("");
      Strings cells = estimate_cells(estimate);
      cells.back() = has_error ? formatted("{:.2g}", result.adjusted_p) : "-";
      cells.insert(cells.begin(),
                   {design.describe(pair.point), design.describe(pair.minus),
                    result.result->label() +
                        (plan.campaign.streams.common && !result.is_paired ? ", unpaired" : "")});
      rows.push_back(std::move(cells));
    }
  }
  return cut_short(std::move(rows));
}

std::string summary_text(const Plan& plan, const Summary& summary) {
  Strings tables;
  // Whoever asks for common random numbers is after the differences.
  for (const auto& rows :
       {estimate_rows(plan, summary),
        plan.campaign.streams.common ? difference_rows(plan, summary) : std::vector<Strings>()}) {
    if (rows.size() > 1) tables.push_back(aligned(rows));
  }
  return join(tables, "\n");
}

}  // namespace mrip
