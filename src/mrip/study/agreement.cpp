#include "mrip/study/agreement.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/number.h"
#include "mrip/collect/noise.h"
#include "mrip/collect/witness.h"

namespace mrip {
namespace {

using Kind = Observation::Kind;

/// Three results of many digits, or forty tosses of a coin. An edit seldom changes every
/// replication, so this asks for far more than would rule out chance.
constexpr double kConclusive = 12;
constexpr double kOfRichValue = 4;

Observations without_log(Observations observations) {
  std::erase_if(observations, [](const auto& entry) { return entry.second.kind == Kind::kLog; });
  return observations;
}

/// A number of many digits, or a checksum.
bool is_unlikely(const std::string& value) {
  return is_rich(value) || !parse_number(value, Decimal::kPoint);
}

}  // namespace

void Agreement::survey(const RecordIndex::Loaded& stored) {
  const Observations observations = without_log(observe(campaign_, stored));
  ++surveyed_;
  values_surveyed_ += observations.size();
  for (const auto& [key, observation] : observations) ++counts_[key][observation.value];
  const Observations& first = first_at_.emplace(stored.record.point, observations).first->second;
  for (const Difference& one : differences(first, observations))
    varying_at_a_point_.insert(one.key);
}

bool Agreement::has_surveyed_enough() const { return values_surveyed_ > 500'000; }

bool Agreement::varies(const std::string& key, const Observation& observation) const {
  // A parameter that is printed back varies too, but only from point to point.
  if (surveyed_ > first_at_.size()) return varying_at_a_point_.contains(key);
  return surveyed_ == 1 ? is_unlikely(observation.value) : counts_.at(key).size() > 1;
}

// A file that is not read as results may hold a date or a host's name, which quick reruns do not
// show to be noise. But those have few digits, and have no place in what a merger is given.
bool Agreement::refutes(const Difference& difference) const {
  if (difference.what.kind != Kind::kKept) return difference.what.kind <= Kind::kData;
  const bool is_merged = std::ranges::any_of(campaign_.outputs, [&](const Output& output) {
    return output.file == difference.what.file && output.merge == Merge::kCommand;
  });
  return parse_number(difference.first, Decimal::kPoint) &&
         parse_number(difference.second, Decimal::kPoint) &&
         (is_merged || is_rich(difference.first) || is_rich(difference.second));
}

std::vector<Difference> Agreement::compare(const RecordIndex::Loaded& stored,
                                           const RecordIndex::Loaded& again,
                                           const std::set<std::string>& noise) {
  const Observations before = without_log(observe(campaign_, stored));
  const Observations now = without_log(observe(campaign_, again));
  std::vector<Difference> refuting;
  for (const Difference& one : differences(before, now)) {
    if (refutes(one) && !is_noise(one, noise, stored.record, again.record)) {
      refuting.push_back(one);
    } else {
      excused_.emplace(one.key, one);
      surprise_.erase(one.key);
    }
  }
  for (const auto& [key, observation] : before) {
    if (excused_.contains(key) || !varies(key, observation)) continue;
    const std::uint64_t count = counts_.at(key).at(observation.value);
    surprise_[observation.kind == Kind::kResult ? key : observation.file] +=
        count == 1 && is_unlikely(observation.value)
            ? kOfRichValue
            : std::log10(static_cast<double>(surveyed_) / static_cast<double>(count));
  }
  return refuting;
}

Strings Agreement::results_below(double surprise) const {
  Strings names;
  for (const auto& [name, own] : surprise_) {
    if (own < surprise) names.push_back(name);
  }
  return names;
}

bool Agreement::is_conclusive() const {
  return has_evidence() && results_below(kConclusive).empty();
}

Strings Agreement::coarse_results() const { return results_below(kOfRichValue); }

std::vector<Difference> Agreement::excused() const {
  std::vector<Difference> all;
  all.reserve(excused_.size());
  for (const auto& [key, difference] : excused_) all.push_back(difference);
  return all;
}

}  // namespace mrip
