#include "mrip/collect/twins.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/base/numbers/bytes.h"
#include "mrip/collect/timings.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

using Group = std::vector<Serial>;

/// The serials, grouped by their results and by the checksums of their other outputs.
std::vector<Group> group_by_outputs(const RecordIndex& records, const Group& serials,
                                    const PointSummary& summary, const Strings& files) {
  std::vector<std::pair<std::uint64_t, Serial>> digests;
  for (const Serial serial : serials) {
    std::string bytes;
    for (const ResultSummary& result : summary.results)
      put(bytes, std::bit_cast<std::uint64_t>(result.column->value(serial)));
    const Record record = files.empty() ? Record() : records.load(serial).record;
    for (const std::string& file : files) {
      const RecordPart* data = record.find(data_part_of(file));
      put(bytes, (data != nullptr ? *data : record.at(file)).checksum.value);
    }
    digests.emplace_back(Checksum::of(bytes).value, serial);
  }
  std::ranges::sort(digests);
  std::vector<Group> groups;
  for (std::size_t i = 1; i < digests.size(); ++i) {
    if (digests[i].first != digests[i - 1].first) continue;
    if (groups.empty() || groups.back().back() != digests[i - 1].second)
      groups.push_back({digests[i - 1].second});
    groups.back().push_back(digests[i].second);
  }
  return groups;
}

/// The significant digits of a number's shortest text, and the place value of the last.
std::pair<int, double> digits_of(double value) {
  std::string text = formatted("{:.14e}", std::abs(value));
  const int exponent = std::stoi(text.substr(text.find('e') + 1));
  text.resize(text.find('e'));
  const auto digits = static_cast<int>(std::max<std::size_t>(1, text.find_last_not_of("0.")));
  return {value == 0 ? 0 : digits, std::pow(10.0, exponent + 1 - digits)};
}

/// The chance that two replications agree in this result near `value`: the spacing of the values
/// that it can take, over the width of the values around it.
double chance_of_tie(const std::vector<double>& distinct, double value) {
  constexpr std::ptrdiff_t kReach = 10;
  const auto at = std::ranges::lower_bound(distinct, value);
  const std::span near(at - std::min(kReach, at - distinct.begin()),
                       at + std::min(kReach + 1, distinct.end() - at));
  const auto [digits, last_place] = digits_of(value);
  // A round number may be where a distribution has a lump: no hit, or a full absorption.
  if (digits < 4 || near.size() < 4) return 1;
  const double width = near.back() - near.front();
  double smallest_gap = width;
  for (std::size_t i = 1; i < near.size(); ++i)
    smallest_gap = std::min(smallest_gap, near[i] - near[i - 1]);
  // Counts divided by a total have many digits, but their gaps are multiples of a small step.
  double step = last_place;
  for (double parts = 1; parts <= 4; ++parts) {
    const auto is_off = [&](double x) {
      return std::abs(std::remainder((x - near.front()) * parts / smallest_gap, 1)) > 0.02;
    };
    if (std::ranges::none_of(near, is_off)) step = std::max(step, smallest_gap / parts);
  }
  return std::min(
      1.0, step / width * static_cast<double>(near.size()) / static_cast<double>(distinct.size()));
}

bool is_large(const RecordIndex& records, Serial serial) {
  return std::ranges::any_of(records.load(serial).record.parts, [](const RecordPart& part) {
    return part.size >= 1024 && part.name != kStdout && part.name != kStderr;
  });
}

Serials find_twins(const RecordIndex& records, const PointSummary& summary, const Strings& files) {
  Group serials;
  for (const Replication replication : summary.merged.members())
    serials.push_back(records.bundle().layout().serial(summary.point, replication));
  if (summary.results.empty() && files.empty()) return {};
  const std::vector<Group> groups = group_by_outputs(records, serials, summary, files);
  if (groups.empty()) return {};
  if (groups.front().size() == serials.size())
    return serials.size() > 2 ? Serials::of(serials) : Serials();

  // Results may be functions of each other, so only the least likely tie counts.
  std::vector<double> chances(groups.size(), 1);
  for (const ResultSummary& result : summary.results) {
    std::vector<double> distinct;
    for (const Serial serial : serials) {
      if (result.column->has(serial)) distinct.push_back(result.column->value(serial));
    }
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (result.column->has(groups[i][0]))
        chances[i] =
            std::min(chances[i], chance_of_tie(distinct, result.column->value(groups[i][0])));
    }
  }
  const auto count = static_cast<double>(serials.size());
  Group twins;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    // An upper bound on how many groups this large to expect among all replications.
    const auto others = static_cast<double>(groups[i].size() - 1);
    const double expected =
        count * std::pow(std::min(1.0, count * chances[i] * 3 / others), others);
    const bool has_large_files = summary.results.empty() && is_large(records, groups[i][0]);
    if (expected < 1e-3 || has_large_files)
      twins.insert(twins.end(), groups[i].begin(), groups[i].end());
  }
  return Serials::of(twins);
}

/// Without the results that may be timings, which it names in `left_out`. What stays must have a
/// number of many digits, or else it may be only the parameters, printed back.
std::optional<PointSummary> without_timings(PointSummary summary, Timing least,
                                            std::set<std::string>& left_out) {
  std::erase_if(summary.results, [&](const ResultSummary& result) {
    const bool may_be_timing =
        timing_of(result.column->own_name) >= least && result.estimate.min != result.estimate.max;
    if (may_be_timing) left_out.insert(quote(result.column->name));
    return may_be_timing;
  });
  const auto is_rich = [&](const ResultSummary& result) {
    return digits_of(result.estimate.max).first >= (least == Timing::kLikely ? 1 : 4);
  };
  return std::ranges::any_of(summary.results, is_rich) ? std::optional(summary) : std::nullopt;
}

}  // namespace

Strings warn_of_twins(const RecordIndex& records, const Summary& summary) {
  Strings files;
  Strings merged_files;
  for (const Output& output : records.bundle().campaign().outputs) {
    if (output.merge != Merge::kStats) files.push_back(output.file);
    if (output.merge != Merge::kStats && !output.is_opaque()) merged_files.push_back(output.file);
  }
  // A log that is only kept has dates and timings too.
  for (const auto least :
       {std::optional<Timing>(), std::optional(Timing::kLikely), std::optional(Timing::kPerhaps)}) {
    Serials twins;
    std::set<std::string> left_out;
    for (PointSummary at : summary.points) {
      std::erase_if(at.results,
                    [](const ResultSummary& result) { return result.column == nullptr; });
      const auto results = least ? without_timings(at, *least, left_out) : at;
      const bool is_news = results && (!least || results->results.size() < at.results.size() ||
                                       (least == Timing::kPerhaps && files != merged_files));
      if (is_news)
        twins.insert(
            find_twins(records, *results, least == Timing::kPerhaps ? merged_files : files));
    }
    if (twins.empty()) continue;
    const std::string aside =
        left_out.empty()
            ? ""
            : formatted(" (apart from what may be timings, such as {})", *left_out.begin());
    return {
        formatted("There are identical outputs among {}{}, which chance does not explain. The "
                  "simulator may ignore its {}; see 'mrip check'.",
                  records.bundle().layout().describe(twins), aside,
                  records.bundle().campaign().streams.has_statuses ? "status" : "seed")};
  }
  return {};
}

}  // namespace mrip
