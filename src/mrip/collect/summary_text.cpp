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
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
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

std::string summary_text(const Plan& plan, const Summary& summary) {
  constexpr std::size_t kMostRows = 200;
  const Design& design = plan.campaign.design;
  std::vector<Strings> rows{design.names};
  rows[0].insert(rows[0].end(), {"result", "mean", "std. error", "95% interval", "count"});
  std::size_t left_out = 0;
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    for (const ResultSummary& result : summary.points[point].results) {
      if (rows.size() > kMostRows) {
        ++left_out;
        continue;
      }
      Strings& row = rows.emplace_back();
      for (const Value& value : design.points[point]) row.push_back(value.text);
      row.push_back(result.column->name + (result.unit.empty() ? "" : " (" + result.unit + ")"));
      std::ranges::move(estimate_cells(result.estimate), std::back_inserter(row));
    }
  }
  std::string text = rows.size() > 1 ? aligned(rows) : "";
  if (left_out > 0) text += formatted("and {} in summary.csv\n", counted(left_out, "more row"));
  return text;
}

}  // namespace mrip
