#include "mrip/collect/witness.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/collect/comparison.h"

namespace mrip {
namespace {

/// Whether `text` is the time of the run since 1970, in any usual unit, or its date as 20240131.
bool is_time_of(const std::string& text, const Record& record) {
  constexpr double kDay = 86400;
  const auto number = parse_number(text, Decimal::kPoint);
  if (!number) return false;
  const double start = static_cast<double>(record.started_ms) / 1e3;
  const double reach = kDay + static_cast<double>(record.duration_us) / 1e6;
  for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
    if (std::abs(number->value / unit - start) < reach) return true;
  }
  return text.size() >= 8 && std::ranges::all_of(text, is_digit) &&
         std::abs(std::stod(text.substr(0, 4)) - 1970 - start / (365.25 * kDay)) < 1.1;
}

std::vector<Difference> telling_differences(const RecordIndex& records,
                                            const RecordIndex::WitnessRuns& witness) {
  const Campaign& campaign = records.bundle().campaign();
  const RecordIndex::Loaded stored = records.load(witness.serial);
  const RecordIndex::Loaded first = records.load(witness.runs.front());
  if (differing_parts(stored.record, first.record, records.bundle().plan().captured_files())
          .empty())
    return {};
  const Observations again = observe(campaign, first);
  std::set<std::string> noise;
  for (const RecordIndex::Location location : std::span(witness.runs).subspan(1)) {
    for (const Difference& one : differences(again, observe(campaign, records.load(location))))
      noise.insert(one.key);
  }
  std::vector<Difference> found = differences(observe(campaign, stored), again);
  std::erase_if(found, [&](const Difference& one) {
    // A timer does not give four digits three times in a row.
    const bool is_steady = witness.runs.size() > 2 && significant_digits(one.second) >= 4;
    const bool may_be_timing =
        one.what.timing == Timing::kLikely || (one.what.timing == Timing::kPerhaps && !is_steady);
    return one.what.kind > Observation::Kind::kData || noise.contains(one.key) || may_be_timing ||
           (is_time_of(one.first, stored.record) && is_time_of(one.second, first.record));
  });
  return found;
}

}  // namespace

std::string judge_witness(const RecordIndex& records, const RecordIndex::WitnessRuns& witness) {
  if (!records.done().contains(witness.serial)) return {};
  std::vector<Difference> found;
  try {
    found = telling_differences(records, witness);
  } catch (const Error&) {
    return {};  // the merge reports a record that cannot be read, and a witness is not merged
  }
  if (found.empty()) return {};
  return formatted(
      "As a witness, {} ran again on {} and gave other results than on {}, so this may be a mix of "
      "two experiments. Look for another module, library, variable or data file there, and start "
      "again with another --out.{}",
      records.bundle().layout().describe(witness.serial),
      records.load(witness.runs.front()).record.host, records.load(witness.serial).record.host,
      list_differences(found, 3));
}

Strings witness_warnings(const RecordIndex& records) {
  std::set<std::string> warnings;
  for (const RecordIndex::WitnessRuns& witness : records.witness_runs())
    warnings.insert(judge_witness(records, witness));
  warnings.erase("");
  return {warnings.begin(), warnings.end()};
}

}  // namespace mrip
