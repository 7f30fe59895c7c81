#include "mrip/collect/summary_text.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

constexpr std::size_t kMostRows = 200;

void add_rows(std::vector<Strings>& rows, const Strings& lead,
              const std::vector<ResultSummary>& results) {
  for (auto result = results.begin(); result != results.end() && rows.size() <= kMostRows + 1;
       ++result) {
    Strings& row = rows.emplace_back(lead);
    row.push_back(result->label());
    std::ranges::move(estimate_cells(result->estimate), std::back_inserter(row));
  }
}

std::vector<Strings> cut_short(std::vector<Strings> rows) {
  if (rows.size() > kMostRows + 1) rows.back() = {"... more in summary.json"};
  return rows;
}

}  // namespace

std::vector<Strings> estimate_rows(const Plan& plan, const Summary& summary) {
  const Design& design = plan.campaign.design;
  std::vector<Strings> rows{design.names};
  rows[0].insert(rows[0].end(), {"result", "mean", "std. error", "95% interval", "count"});
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    Strings lead;
    for (const Value& value : design.points[point]) lead.push_back(value.text);
    add_rows(rows, lead, summary.points[point].results);
  }
  return cut_short(std::move(rows));
}

std::vector<Strings> difference_rows(const Plan& plan, const Summary& summary) {
  const Design& design = plan.campaign.design;
  std::vector<Strings> rows{
      {"point", "minus", "result", "paired difference", "std. error", "95% interval", "count"}};
  for (const PairedDifference& pair : summary.differences)
    add_rows(rows, {design.describe(pair.point), design.describe(pair.minus)}, pair.results);
  return cut_short(std::move(rows));
}

std::string summary_text(const Plan& plan, const Summary& summary) {
  Strings tables;
  for (const auto& rows : {estimate_rows(plan, summary), difference_rows(plan, summary)}) {
    if (rows.size() > 1) tables.push_back(aligned(rows));
  }
  return join(tables, "\n");
}

}  // namespace mrip
