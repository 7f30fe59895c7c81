#include "mrip/collect/witness.h"

#include <algorithm>

#include "mrip/collect/noise.h"

namespace mrip {
namespace {

std::vector<Difference> telling_differences(const RecordIndex& records,
                                            const RecordIndex::WitnessRuns& witness,
                                            const std::set<std::string>& noise) {
  const Campaign& campaign = records.bundle().campaign();
  const RecordIndex::Loaded stored = records.load(witness.serial);
  const RecordIndex::Loaded again = records.load(witness.runs.front());
  if (differing_parts(stored.record, again.record, records.bundle().plan().captured_files())
          .empty())
    return {};
  std::vector<Difference> found = differences(observe(campaign, stored), observe(campaign, again));
  std::erase_if(found, [&](const Difference& one) {
    return one.what.kind > Observation::Kind::kData ||
           is_noise(one, noise, stored.record, again.record);
  });
  return found;
}

}  // namespace

bool is_noise(const Difference& difference, const std::set<std::string>& noise,
              const Record& stored, const Record& again) {
  return !difference.what.is_named &&
         (noise.contains(difference.key) || follows_clock(difference, stored, again));
}

std::optional<Diagnostic> judge_witnesses(const RecordIndex& records) {
  const std::set<std::string> noise = noise_seen_in(records);
  std::vector<RecordIndex::WitnessRuns> witnesses = records.witness_runs();
  std::ranges::stable_sort(witnesses, {}, &RecordIndex::WitnessRuns::serial);
  for (const RecordIndex::WitnessRuns& witness : witnesses) {
    std::vector<Difference> found;
    try {
      if (records.done().contains(witness.serial))
        found = telling_differences(records, witness, noise);
    } catch (const Error&) {
      continue;  // the merge reports a record that cannot be read, and a witness is not merged
    }
    if (found.empty()) continue;
    const bool may_be_timings =
        std::ranges::none_of(found, [](const Difference& one) { return one.what.is_named; });
    return Diagnostic{
        .code = Code::kWitnessDiffers,
        .facts = {records.bundle().layout().describe(witness.serial),
                  (may_be_timings
                       ? " If these only measure the machine, list the real results in [[outputs]]."
                       : "") +
                      list_differences(found, 3)},
        .points = Points::only(records.bundle().layout().point_of(witness.serial)),
        .aside = formatted("\n  It first ran on {}, and then on {}.",
                           records.load(witness.serial).record.host,
                           records.load(witness.runs.front()).record.host)};
  }
  return std::nullopt;
}

}  // namespace mrip
