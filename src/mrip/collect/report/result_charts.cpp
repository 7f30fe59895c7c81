#include "mrip/collect/report/result_charts.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mrip/base/text/number.h"
#include "mrip/collect/estimates.h"
#include "mrip/collect/report/chart.h"
#include "mrip/collect/statistics/accumulator.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

constexpr std::size_t kMostParameters = 4;
constexpr std::size_t kMostDots = 150;
constexpr std::size_t kMostPointsShown = 6;

struct AtPoint {
  Point point;
  Estimate estimate;
};

std::string axis_label(const Campaign& campaign, const std::string& name,
                       const std::string& otherwise) {
  const auto found = campaign.labels.find(name);
  return found == campaign.labels.end() ? otherwise : found->second;
}

std::optional<Chart> against_parameter(const Campaign& campaign, std::size_t parameter,
                                       const std::vector<AtPoint>& estimates,
                                       const std::string& label) {
  const Design& design = campaign.design;
  Strings categories;
  std::vector<double> numbers;
  for (const AtPoint& at : estimates) {
    const Value& value = design.values_at(at.point)[parameter];
    if (std::ranges::count(categories, value.text) == 0) categories.push_back(value.text);
    if (const auto number =
            value.is_text ? std::nullopt : parse_number(value.text, Decimal::kPoint))
      numbers.push_back(number->value);
  }
  if (categories.size() < 2) return {};
  const bool is_numeric = numbers.size() == estimates.size();
  Chart chart(axis_label(campaign, design.names[parameter], design.names[parameter]), label,
              is_numeric && std::ranges::min(numbers) > 0 &&
                  std::ranges::max(numbers) >= 100 * std::ranges::min(numbers));
  if (!is_numeric) chart.name_positions(categories);

  // One line for each setting of the other parameters, or a cloud if there are too many.
  std::map<std::string, std::vector<Chart::Point>> lines;
  std::vector<Chart::Point> cloud;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    const auto& values = design.values_at(estimates[i].point);
    Strings others;
    for (std::size_t other = 0; other < values.size(); ++other) {
      if (other != parameter) others.push_back(design.names[other] + " = " + values[other].text);
    }
    const Estimate& e = estimates[i].estimate;
    const auto category = static_cast<double>(
        std::ranges::find(categories, values[parameter].text) - categories.begin());
    cloud.push_back({is_numeric ? numbers[i] : category, e.mean, e.ci95[0], e.ci95[1]});
    lines[join(others, ", ")].push_back(cloud.back());
  }
  if (lines.size() > kChartColours || lines.size() == estimates.size()) lines = {{"", cloud}};
  for (auto& [name, points] : lines) {
    std::ranges::sort(points, {}, &Chart::Point::x);
    const bool joined =
        is_numeric && (lines.size() > 1 || design.names.size() == 1 || !name.empty());
    chart.add(joined ? Chart::Style::kJoinedDots : Chart::Style::kDots, points,
              lines.size() > 1 ? name : "");
  }
  return chart;
}

std::vector<Chart::Point> running_mean(const ValueRow& row, double origin) {
  // Long rows go in blocks, whose means weigh as much as their values do together.
  constexpr std::size_t kMostBlocks = 20'000;
  const std::size_t size = row.values.size();
  const std::size_t block = size / kMostBlocks + 1;
  std::vector<Chart::Point> points;
  Accumulator sums(1, {Measure::kMean});
  // The first few intervals are so wide that they would flatten the rest.
  std::size_t next = std::clamp<std::size_t>(size / 4, 2, 10);
  for (std::size_t count = 0; count < size;) {
    double sum = 0;
    double weight = 0;
    for (const std::size_t end = std::min(size, count + block); count < end; ++count) {
      const double own = row.weights.empty() ? 1 : row.weights[count];
      sum += own * row.values[count];
      weight += own;
    }
    sums.begin(weight);
    sums.add(0, std::array{sum / weight});
    if ((count < next || sums.count() < 2) && count != size) continue;
    next = count + std::max<std::size_t>(1, count / (size > 10'000 ? 8 : 16));
    const double half_width = sums.count() < 2 ? 0 : student_95(sums.count() - 1) * sums.error(0);
    const double mean = sums.value(0) - origin;
    points.push_back({static_cast<double>(count), mean, mean - half_width, mean + half_width});
  }
  return points;
}

std::vector<Chart::Point> density(const std::vector<double>& values) {
  const auto estimate = std::ranges::minmax(values);
  std::vector<double> distinct(values.begin(),
                               values.begin() + std::min<std::ptrdiff_t>(std::ssize(values), 2000));
  std::ranges::sort(distinct);
  double step = estimate.max - estimate.min;
  for (std::size_t i = 1; i < distinct.size(); ++i) {
    if (distinct[i] > distinct[i - 1]) step = std::min(step, distinct[i] - distinct[i - 1]);
  }
  if (!(step > 0) || !std::isfinite(step)) return {};
  // Bins that are whole steps wide keep counts from showing as a comb.
  const double wanted = (estimate.max - estimate.min) /
                        std::clamp(std::sqrt(static_cast<double>(values.size())), 5.0, 40.0);
  const double width = std::max(step, wanted - std::fmod(wanted, step));
  const double start = estimate.min - step / 2;
  std::vector<Chart::Point> bars;
  for (const double value : values) {
    const auto bin = static_cast<std::size_t>((value - start) / width);
    while (bars.size() <= bin) {
      const double left = start + width * static_cast<double>(bars.size());
      bars.push_back({left, 0, 0, 0, left + width});
    }
    bars[bin].high = bars[bin].y += 1 / (width * static_cast<double>(values.size()));
  }
  return bars;
}

template <class T>
std::vector<T> spread_out(const std::vector<T>& all, std::size_t most) {
  if (all.size() <= most) return all;
  std::vector<T> chosen;
  for (std::size_t i = 0; i < most; ++i) chosen.push_back(all[i * (all.size() - 1) / (most - 1)]);
  return chosen;
}

}  // namespace

std::vector<Figure> result_charts(const Values& values, const Summary& summary,
                                  const ResultSummary& result) {
  const Campaign& campaign = values.campaign();
  const Design& design = campaign.design;
  const std::string label = axis_label(campaign, result.name, result.label());
  std::vector<AtPoint> estimates;
  for (const PointSummary& at : summary.points) {
    if (const ResultSummary* found = at.find(result.name))
      estimates.push_back({at.point, found->estimate});
  }
  std::vector<Figure> figures;
  for (std::size_t parameter = 0;
       parameter < design.names.size() && figures.size() < kMostParameters; ++parameter) {
    const std::string& name = design.names[parameter];
    if (const auto chart =
            against_parameter(campaign, parameter, spread_out(estimates, kMostDots), label))
      figures.push_back({formatted("{}-against-{}", result.name, name),
                         formatted("Against {}, with 95% intervals", name), *chart});
  }
  if (std::ranges::none_of(estimates,
                           [](const AtPoint& at) { return at.estimate.min < at.estimate.max; }))
    return figures;

  // Points far apart would look like flat lines, so each is shown about its own final mean.
  const bool several = estimates.size() > 1;
  Chart convergence("replications", several ? "mean so far − final mean" : label, true);
  Chart distribution(label, "density");
  for (const AtPoint& at : spread_out(estimates, kMostPointsShown)) {
    const ValueRow sample =
        row_of(values, *result.column, at.point, summary.at(at.point).merged).packed();
    const std::string name = several ? design.describe(at.point) : "";
    convergence.add(Chart::Style::kBand, running_mean(sample, several ? at.estimate.mean : 0),
                    name);
    distribution.add(Chart::Style::kBars, density(sample.values), name);
  }
  figures.push_back(
      {result.name + "-convergence", "Convergence, with the 95% interval", convergence});
  figures.push_back(
      {result.name + "-distribution", "Distribution over replications", distribution});
  return figures;
}

}  // namespace mrip
