// Every 95% interval of a campaign (docs/results.md). A mean, a weighted mean, a derived result and
// a difference all come down to a value and each replication's pull on it, so all get the same
// allowance for skew and the same doubts.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "mrip/stats/tally.h"

namespace mrip {

/// An estimate, and what it rests on.
struct Inference {
  Estimate estimate{};
  double degrees = 0;
  /// Of the estimate itself, which for a mean is that of the values over the root of their count.
  double skewness = 0;
  /// That skewness is too large for chance, and the interval allows for it.
  bool is_skewed = false;
  /// A few values, on one side, make much of the variance.
  bool is_lopsided = false;
  /// At most the chance that normal values would look as lopsided.
  double chance_if_normal = 1;
  bool rests_on_one_weight = false;

  /// Two-sided, for a true value of zero; NaN without a spread.
  double p_value() const;
  /// For a StoppingRule, which is to go by the longer side of the interval.
  Estimate for_stopping() const;
};

/// For a StoppingRule: a value whose interval reaches so far to each side. It has not varied unless
/// that is above zero and finite.
Estimate reaching(std::uint64_t count, double mean, double reach);

/// A result's values in the order of some replications.
struct ValueRow {
  /// NaN where a replication lacks it.
  std::vector<double> values;
  /// Empty unless the result is weighted.
  std::vector<double> weights{};

  /// Without the replications that lack it.
  ValueRow packed() &&;
};

/// A value, and how each of a row of replications bears on it.
struct Pulls {
  double value = std::nan("");
  /// They spread as the values of a plain mean would. NaN for a replication that has no part in it.
  std::vector<double> each{};
  /// The value's error cannot be told, as where leaving one replication out leaves no value.
  bool lacks_error = false;
  std::uint64_t count = 0;
  double degrees = 0;
  /// Weights and gaps make even normal values pull unevenly. The doubt is then no surer than this,
  /// which is that about the values themselves.
  double least_chance = 0;
};

/// Of finite values, and weights that are above zero or none. With `may_be_chance`, values that are
/// all 0 or 1 get the binomial interval.
Inference infer_mean(std::span<const double> values, std::span<const double> weights = {},
                     bool may_be_chance = true);
Pulls pulls_on_mean(const ValueRow& row);
/// Both are over the same replications.
Pulls operator-(const Pulls& one, const Pulls& other);
/// The differences within pairs, of two rows over the same replications; none if a value is lacking
/// or weights differ, so that those do not give the difference of the means.
std::vector<double> differences_within_pairs(const ValueRow& one, const ValueRow& other);
/// The difference of the means of such rows.
Inference infer_paired(const ValueRow& one, const ValueRow& other);
/// It has no extremes.
Inference infer_from(const Pulls& pulls);
/// Of independent estimates, by Welch's method. Its count is that of both.
Inference infer_difference(const Inference& one, const Inference& minus);

/// Where only two moments and the extremes are known. The interval stays as it is.
Inference infer_from_cell(const Estimate& estimate);
/// The same for a library's tally, whose doubts begin sooner as its interval is Student's.
Inference infer_from_tally(const Estimate& estimate);

/// The largest `chance_if_normal` that is worth a warning, given those of the lopsided estimates
/// among `examined`. A study of normal values then warns at most once in 25 times, whatever its
/// size (Benjamini and Hochberg, J. R. Stat. Soc. B 57, 1995).
double chance_worth_a_warning(std::vector<double> chances, std::uint64_t examined);

}  // namespace mrip
