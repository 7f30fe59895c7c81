#include "mrip/collect/statistics/jackknife.h"

#include <algorithm>
#include <cmath>

namespace mrip {
namespace {

/// A result's mean at a point, with and without one replication.
class MeanOfRest {
 public:
  explicit MeanOfRest(ValueRow sample)
      : sample_(std::move(sample)), whole_(pulls_on_mean(sample_)) {
    whole_.each = {};
    for (std::size_t i = 0; i < sample_.values.size(); ++i) {
      total_weight_ += has(i) ? weight(i) : 0;
      nonzero_ += has(i) && sample_.values[i] != 0 ? 1U : 0U;
    }
  }

  const Pulls& whole() const { return whole_; }
  bool has(std::size_t i) const { return !std::isnan(sample_.values[i]); }

  double without(std::size_t i) const {
    if (!has(i)) return whole_.value;
    if (whole_.count == 1) return std::nan("");
    // Rounding must not turn a division by zero into a large number.
    if (nonzero_ == 1 && sample_.values[i] != 0) return 0;
    return whole_.value +
           (whole_.value - sample_.values[i]) * weight(i) / (total_weight_ - weight(i));
  }

 private:
  double weight(std::size_t i) const { return sample_.weights.empty() ? 1 : sample_.weights[i]; }

  ValueRow sample_;
  Pulls whole_;
  double total_weight_ = 0;
  std::size_t nonzero_ = 0;
};

/// What a formula of these means rests on.
Pulls support_of(const std::vector<MeanOfRest>& means, const std::vector<std::size_t>& used,
                 std::uint64_t replications) {
  Pulls pulls{
      .count = replications, .degrees = static_cast<double>(replications) - 1, .least_chance = 1};
  bool is_even = true;
  for (const std::size_t index : used) {
    const Pulls& mean = means[index].whole();
    pulls.count = std::min(pulls.count, mean.count);
    pulls.degrees = std::min(pulls.degrees, mean.degrees);
    is_even = is_even && mean.least_chance == 0;
    if (mean.least_chance > 0) pulls.least_chance = std::min(pulls.least_chance, mean.least_chance);
  }
  if (is_even) pulls.least_chance = 0;
  return pulls;
}

}  // namespace

std::vector<Jackknifed> jackknife(std::vector<ValueRow> rows, std::uint64_t replications,
                                  const std::vector<std::vector<std::size_t>>& uses,
                                  const FunctionsOfMeans& evaluate) {
  std::vector<MeanOfRest> means;
  std::vector<double> numbers;
  numbers.reserve(rows.size());
  for (ValueRow& row : rows) numbers.push_back(means.emplace_back(std::move(row)).whole().value);
  std::vector<Jackknifed> all;
  for (const double value : evaluate(numbers)) {
    all.push_back({support_of(means, uses[all.size()], replications)});
    all.back().pulls.value = value;
  }
  for (std::size_t left_out = 0; left_out < replications; ++left_out) {
    for (std::size_t i = 0; i < means.size(); ++i) numbers[i] = means[i].without(left_out);
    const std::span<const double> rest = evaluate(numbers);
    for (std::size_t i = 0; i < all.size(); ++i) {
      Pulls& pulls = all[i].pulls;
      const auto has = [&](std::size_t row) { return means[row].has(left_out); };
      const auto lacking = std::ranges::find_if_not(uses[i], has);
      const bool has_part = uses[i].empty() || std::ranges::any_of(uses[i], has);
      const double pull = static_cast<double>(replications - 1) * (pulls.value - rest[i]);
      if (has_part && lacking != uses[i].end()) all[i].rarer_row = *lacking;
      pulls.lacks_error = pulls.lacks_error || !std::isfinite(pull);
      pulls.each.push_back(has_part ? pull : std::nan(""));
    }
  }
  return all;
}

}  // namespace mrip
