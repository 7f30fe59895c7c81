#include "mrip/collect/noise.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

double seconds_of(const Record& record) { return static_cast<double>(record.duration_us) / 1e6; }

/// Since 1970, or as 20240131.
bool is_date_of(double number, const Record& record) {
  constexpr double kDay = 86400;
  const double start = static_cast<double>(record.started_ms) / 1e3;
  for (const double unit : {1.0, 1e3, 1e6, 1e9}) {
    if (std::abs(number / unit - start) < kDay + seconds_of(record)) return true;
  }
  const double year = 1970 + start / (365.25 * kDay);
  return number == std::floor(number) &&
         (std::abs(number / 1e4 - year) < 1.1 || std::abs(number / 1e10 - year) < 1.1);
}

/// The seconds in a unit in which the number could be the run's duration; 0 if there is none.
double unit_as_duration(double number, const Record& record) {
  // Small counts are the milliseconds of a short run too often.
  constexpr double kShortest = 0.25;
  const double seconds = seconds_of(record);
  if (seconds < kShortest) return 0;
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0}) {
    // A whole number may have been rounded, but then a short run must not pass any 0 or 1.
    const double rounding = number == std::floor(number) && seconds > unit / 2 ? unit : 0;
    if (number * unit > 0.5 * seconds - rounding && number * unit < 1.01 * seconds + rounding)
      return unit;
  }
  return 0;
}

}  // namespace

std::size_t significant_digits(std::string_view number) {
  std::string digits(number.substr(0, number.find_first_of("eE")));
  std::erase_if(digits, [](char c) { return !is_digit(c); });
  const std::size_t first = digits.find_first_not_of('0');
  return first == std::string::npos ? 0 : digits.find_last_not_of('0') - first + 1;
}

std::set<std::string> noise_seen_in(const RecordIndex& records) {
  const Campaign& campaign = records.bundle().campaign();
  std::set<std::string> noise;
  for (const RecordIndex::WitnessRuns& witness : records.witness_runs()) {
    if (witness.runs.size() < 2) continue;
    try {
      const Observations first = observe(campaign, records.load(witness.runs.front()));
      for (const RecordIndex::Location run : std::span(witness.runs).subspan(1)) {
        for (const Difference& one : differences(first, observe(campaign, records.load(run))))
          noise.insert(one.key);
      }
    } catch (const Error&) {
      continue;  // a witness is not merged, so its damage is no loss
    }
  }
  return noise;
}

bool tells_time(double number, const Record& record) {
  return is_date_of(number, record) || unit_as_duration(number, record) > 0;
}

bool follows_clock(const Difference& difference, const Record& first, const Record& second) {
  const auto a = parse_number(difference.first, Decimal::kPoint);
  const auto b = parse_number(difference.second, Decimal::kPoint);
  if (!a || !b) return false;
  if (is_date_of(a->value, first) && is_date_of(b->value, second)) return true;
  const double unit = unit_as_duration(a->value, first);
  if (unit == 0 || unit != unit_as_duration(b->value, second)) return false;
  const double longer_by = seconds_of(second) - seconds_of(first);
  return std::abs((b->value - a->value) * unit - longer_by) <=
         std::abs(longer_by) + 0.01 * seconds_of(first);
}

bool repeats_seed(double number, std::uint64_t seed) {
  return std::abs(number - static_cast<double>(seed)) <= 5e-6 * number;
}

void mask_seeds(Observations& observations, std::span<const std::uint64_t> seeds) {
  const auto seed_in = [&](const Observation& observation) {
    const auto number = parse_number(observation.value, Decimal::kPoint);
    return std::ranges::find_if(
        seeds, [&](std::uint64_t seed) { return number && repeats_seed(number->value, seed); });
  };
  for (auto& [key, observation] : observations) {
    const auto seed = seed_in(observation);
    if (seed == seeds.end()) continue;
    // A small seed is equal to many a count by chance.
    const bool says_so = to_lower(key + observation.label).find("seed") != std::string::npos;
    observation.is_seed = says_so || *seed > 1000;
    if (says_so || (observation.is_seed && observation.kind != Observation::Kind::kResult))
      observation.value = "the seed";
  }
}

}  // namespace mrip
