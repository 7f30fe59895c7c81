#include "mrip/study/live_view.h"

#include <algorithm>
#include <utility>

#include "mrip/collect/summary_text.h"
#include "mrip/collect/witness.h"

namespace mrip {

namespace {

/// Judged by the first record.
bool is_quick_to_read(const RecordIndex& records) {
  constexpr std::uint64_t kMostBytes = 200'000'000;
  const Record first = records.load(records.done().front()).record;
  std::uint64_t bytes = 0;
  for (const Output& output : records.bundle().campaign().outputs) {
    if (!output.convert.empty()) return false;
    if (const RecordPart* part = first.find(output.file); part != nullptr && output.gives_results())
      bytes += part->size;
  }
  return bytes <= kMostBytes / records.done().size();
}

}  // namespace

Provisional estimate_so_far(const RecordIndex& records, Collector& collector) {
  constexpr std::size_t kMostResults = 200;
  const Plan& plan = records.bundle().plan();
  try {
    if (records.done().empty() || !is_quick_to_read(records)) return {};
    const Summary summary = collector.provisional();
    Provisional provisional{.table = aligned(estimate_rows(plan, summary))};
    for (const Point point : plan.layout.listed()) {
      for (const ResultSummary& result : summary.at(point).results) {
        if (provisional.results.size() == kMostResults) return provisional;
        provisional.results.push_back({point, plan.campaign.design.describe(point), result.name,
                                       result.unit, result.estimate});
      }
    }
    return provisional;
  } catch (const Error&) {
    return {};  // more records may mend it, and otherwise the merge will say what it is
  }
}

LiveView::LiveView(const Tracker& tracker, const Observer& observer, bool estimates)
    : tracker_(tracker),
      records_(tracker.records()),
      observer_(observer),
      witnesses_judged_(records_.witness_runs().size()),
      has_warned_(judge_witnesses(records_).has_value()) {
  if (estimates) collector_.emplace(records_);
}

void LiveView::update() {
  judge_new_witnesses();
  estimate();
  const std::uint64_t total = tracker_.wanted().size();
  observer_(Progress{Progress::Work::kReplications, total - tracker_.missing().size(), total,
                     records_.failures().size()});
}

void LiveView::judge_new_witnesses() {
  const std::size_t count = records_.witness_runs().size();
  if (std::exchange(witnesses_judged_, count) == count || has_warned_) return;
  std::optional<Diagnostic> doubt = judge_witnesses(records_);
  if (!doubt) return;
  has_warned_ = true;
  doubt->aside += "\nThe work goes on. To stop it: mrip cancel " + records_.bundle().as_typed();
  observer_(*doubt);
}

void LiveView::estimate() {
  const auto start = Clock::now();
  if (!collector_ || start < next_estimate_ || records_.done().size() == estimated_) return;
  estimated_ = records_.done().size();
  Provisional provisional = estimate_so_far(records_, *collector_);
  if (!provisional.results.empty()) observer_(std::move(provisional));
  // However large the study, this takes a twentieth of the time at most.
  next_estimate_ = Clock::now() +
                   std::max<Clock::duration>(std::chrono::seconds(1), 20 * (Clock::now() - start));
}

}  // namespace mrip
