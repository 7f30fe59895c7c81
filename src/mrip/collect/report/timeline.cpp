#include "mrip/collect/report/timeline.h"

#include <algorithm>
#include <array>

#include "mrip/collect/report/chart.h"

namespace mrip {
namespace {

constexpr std::size_t kBins = 120;

/// The busiest hosts, and one lane for all others.
Strings choose_lanes(const RecordIndex& records) {
  Strings lanes;
  for (const auto& [host, work] : records.hosts()) lanes.push_back(host);
  std::ranges::stable_sort(lanes, std::greater(), [&](const std::string& host) {
    return records.hosts().at(host).seconds;
  });
  if (lanes.size() > kChartColours) {
    lanes.resize(kChartColours);
    lanes.back() = counted(records.hosts().size() - kChartColours + 1, "other host");
  }
  return lanes;
}

std::pair<double, std::string> time_unit(double seconds) {
  if (seconds > 2 * 86400) return {86400, "days"};
  if (seconds > 2 * 3600) return {3600, "hours"};
  return seconds > 180 ? std::pair(60.0, "minutes") : std::pair(1.0, "seconds");
}

}  // namespace

Timeline draw_timeline(const RecordIndex& records) {
  const Strings lanes = choose_lanes(records);
  const Range span = records.span_of_work();
  Timeline timeline{0, 0, ""};
  timeline.elapsed_seconds = std::max(1e-6, static_cast<double>(span.size()) * 1e-6);
  const double width = timeline.elapsed_seconds / kBins;
  std::vector<std::array<double, kBins>> busy(lanes.size());
  const auto add = [&](const Record& record) {
    const auto lane = static_cast<std::size_t>(
        std::find(lanes.begin(), lanes.end() - 1, record.host) - lanes.begin());
    const double start = static_cast<double>(1000 * record.started_ms - span.begin) * 1e-6 / width;
    const double end = static_cast<double>(record.finished_us() - span.begin) * 1e-6 / width;
    for (auto bin = static_cast<std::size_t>(start); bin < kBins && static_cast<double>(bin) < end;
         ++bin)
      busy[lane][bin] +=
          std::min(end, static_cast<double>(bin + 1)) - std::max(start, static_cast<double>(bin));
    timeline.sequential_seconds += static_cast<double>(record.duration_us) * 1e-6;
  };
  for (const Range range : records.done().ranges()) {
    for (Serial serial{range.begin}; serial.value < range.end; ++serial.value)
      add(records.load(serial).record);
  }

  const auto [unit, unit_name] = time_unit(timeline.elapsed_seconds);
  Chart chart(unit_name + " from the first start", "replications running");
  std::array<double, kBins> below{};
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
    std::vector<Chart::Point> bars;
    for (std::size_t bin = 0; bin < kBins; ++bin) {
      const double left = static_cast<double>(bin) * width / unit;
      const double top = below[bin] + busy[lane][bin];
      bars.push_back({left, top, below[bin], top, left + width / unit});
      below[bin] = top;
    }
    chart.add(Chart::Style::kBars, bars, lanes[lane]);
  }
  timeline.html = chart.html("Timeline", 900);
  return timeline;
}

}  // namespace mrip
