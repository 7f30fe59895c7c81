#include "mrip/collect/summary_text.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

std::size_t width_of(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return static_cast<unsigned char>(c) >> 6U != 2; }));
}

/// The power of ten of the leading digit, after rounding to two digits.
int magnitude(double number) {
  const std::string text = formatted("{:.1e}", number);
  return std::stoi(text.substr(text.find('e') + 1));
}

Strings estimate_cells(const Estimate& estimate) {
  const double error = estimate.standard_error;
  const std::string count = std::to_string(estimate.count);
  if (estimate.count < 2) return {rounded(estimate.mean, error), "-", "-", count};
  return {rounded(estimate.mean, error), rounded(error, error),
          formatted("[{}, {}]", rounded(estimate.ci95[0], error), rounded(estimate.ci95[1], error)),
          count};
}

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

std::string rounded(double value, double error) {
  if (!std::isfinite(error) || !std::isfinite(value) || error <= 0) return formatted("{}", value);
  const int last_place = magnitude(error) - 1;
  const int lead = std::max(value == 0 ? last_place : magnitude(value), last_place + 1);
  if (lead - last_place > 16) return formatted("{}", value);
  if (lead < -4 || last_place > 3) return formatted("{:.{}e}", value, lead - last_place);
  if (last_place <= 0) return formatted("{:.{}f}", value, -last_place);
  const double step = std::pow(10.0, last_place);
  return formatted("{:.0f}", std::round(value / step) * step);
}

std::string aligned(const std::vector<Strings>& rows) {
  std::vector<std::size_t> widths;
  for (const Strings& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const Strings& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      std::ranges::replace_copy_if(row[i], std::back_inserter(text), is_control, ' ');
      if (i + 1 < row.size()) text.append(widths[i] - width_of(row[i]) + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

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
