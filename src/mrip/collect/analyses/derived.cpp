#include "mrip/collect/analyses/derived.h"

#include <algorithm>
#include <cmath>

#include "mrip/collect/estimates.h"

namespace mrip {
namespace {

/// A result's mean at a point, with and without one replication.
class MeanOfRest {
 public:
  explicit MeanOfRest(ValueRow sample)
      : sample_(std::move(sample)), whole_(pulls_on_mean(sample_.values, sample_.weights)) {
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

Derivation::Derivation(const Values& values) : values_(values) {
  const Campaign& campaign = values.campaign();
  const Strings& parameters = campaign.design.names;
  for (const auto& [name, text] : campaign.derived) {
    if (values.find(name) != nullptr)
      throw Error("[derived] has {}, but so do the outputs; give it another name, and run again",
                  quote(name));
    steps_.push_back({Formula(text)});
    for (const std::string& needed : steps_.back().formula.names()) {
      // A simulator that prints a parameter back has given a result, and that goes first.
      if (find(needed) ||
          (values.find(needed) == nullptr && std::ranges::count(parameters, needed) > 0))
        continue;
      const auto* column =
          &values.named(needed, formatted("a name in the formula of {}", quote(name)));
      if (std::ranges::count(columns_, column) == 0) columns_.push_back(column);
    }
  }
  Strings names;
  for (const auto* column : columns_) names.push_back(column->name);
  names.insert(names.end(), parameters.begin(), parameters.end());
  for (const DerivedResult& result : campaign.derived) names.push_back(result.name);
  for (Step& step : steps_) {
    std::set<std::size_t> columns;
    for (const std::string& needed : step.formula.names()) {
      const auto index = static_cast<std::size_t>(std::ranges::find(names, needed) - names.begin());
      step.operands.push_back(index);
      if (index < columns_.size()) columns.insert(index);
      if (index >= first_step())
        std::ranges::copy(steps_[index - first_step()].columns,
                          std::inserter(columns, columns.end()));
    }
    step.columns.assign(columns.begin(), columns.end());
  }
}

std::optional<std::size_t> Derivation::find(std::string_view name) const {
  const std::vector<DerivedResult>& all = values_.campaign().derived;
  const auto found = std::ranges::find(all, name, &DerivedResult::name);
  return found == all.end() ? std::nullopt : std::optional<std::size_t>(found - all.begin());
}

void Derivation::evaluate(std::vector<double>& numbers) const {
  std::vector<double> operands;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    operands.clear();
    for (const std::size_t index : steps_[i].operands) operands.push_back(numbers[index]);
    numbers[first_step() + i] = steps_[i].formula.value(operands);
  }
}

std::vector<DerivedValue> Derivation::at(Point point, const Replications& replications) const {
  if (steps_.empty()) return {};
  const std::uint64_t count = replications.size();
  std::vector<MeanOfRest> means;
  std::vector<double> whole;
  whole.reserve(first_step() + steps_.size());
  for (const auto* column : columns_)
    whole.push_back(
        means.emplace_back(row_of(values_, *column, point, replications)).whole().value);
  std::ranges::transform(values_.campaign().design.values_at(point), std::back_inserter(whole),
                         number_in);
  whole.resize(first_step() + steps_.size());
  evaluate(whole);

  std::vector<DerivedValue> all;
  for (const Step& step : steps_) {
    all.push_back({support_of(means, step.columns, count)});
    all.back().pulls.value = whole[first_step() + all.size() - 1];
  }
  std::vector<double> rest = whole;
  for (std::size_t left_out = 0; left_out < count; ++left_out) {
    for (std::size_t i = 0; i < means.size(); ++i) rest[i] = means[i].without(left_out);
    evaluate(rest);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const std::vector<std::size_t>& used = steps_[i].columns;
      const auto has = [&](std::size_t index) { return means[index].has(left_out); };
      const auto lacking = std::ranges::find_if_not(used, has);
      const bool has_part = used.empty() || std::ranges::any_of(used, has);
      const double pull =
          static_cast<double>(count - 1) * (all[i].pulls.value - rest[first_step() + i]);
      if (has_part && lacking != used.end()) all[i].rarer_operand = columns_[*lacking]->name;
      all[i].pulls.lacks_error = all[i].pulls.lacks_error || !std::isfinite(pull);
      all[i].pulls.each.push_back(has_part ? pull : std::nan(""));
    }
  }
  return all;
}

}  // namespace mrip
