// Tells timings, dates and printed seeds from results. Names prove nothing (a queue's wait_time is
// a result), so noise is only what was seen to differ between runs of one seed in one place, or to
// follow the clock that the record holds.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>

#include "mrip/collect/comparison.h"

namespace mrip {

/// Those of a number as it is written; 0 if it is none.
std::size_t significant_digits(std::string_view number);
/// Whether it has so many digits that two runs hardly share it by chance.
inline bool is_rich(std::string_view number) { return significant_digits(number) >= 4; }

/// What differed between the runs of any one witness, by the keys of the observations.
std::set<std::string> noise_seen_in(const RecordIndex& records);

/// Whether the number is when the run took place, or how long it took, in any usual unit.
bool tells_time(double number, const Record& record);
/// Whether two runs' values differ as their dates or their durations do.
bool follows_clock(const Difference& difference, const Record& first, const Record& second);

/// To six digits, which is what awk and printf's %g keep.
bool repeats_seed(double number, std::uint64_t seed);
/// That a program prints its seed does not show that it uses it. So this gives such observations
/// one value, whatever the seed. A result that does not call itself a seed is only marked.
void mask_seeds(Observations& observations, std::span<const std::uint64_t> seeds);

}  // namespace mrip
