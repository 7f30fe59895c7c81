#include "mrip/collect/derived.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/text/number.h"
#include "mrip/stats/sample.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

/// A result's mean at a point, with and without one replication.
class MeanOfRest {
 public:
  MeanOfRest(const ResultTable& table, const ResultTable::Column& column,
             const std::vector<Serial>& serials)
      : column_(column), weight_of_(table.weigher(column)) {
    std::vector<double> values;
    std::vector<double> weights;
    for (const Serial serial : serials) {
      if (!counts(serial)) continue;
      values.push_back(column.value(serial));
      total_weight_ += weights.emplace_back(weight_of_(serial));
    }
    if (std::ranges::adjacent_find(weights, std::not_equal_to()) == weights.end()) weights.clear();
    whole_ = estimate_of(values, weights);
    nonzero_ = values.size() - static_cast<std::size_t>(std::ranges::count(values, 0));
  }

  double whole() const { return whole_.mean; }
  double without(Serial serial) const {
    if (!counts(serial)) return whole_.mean;
    if (whole_.count == 1) return std::nan("");
    // Rounding must not turn a division by zero into a large number.
    if (nonzero_ == 1 && column_.value(serial) != 0) return 0;
    const double weight = weight_of_(serial);
    return whole_.mean + (whole_.mean - column_.value(serial)) * weight / (total_weight_ - weight);
  }

 private:
  bool counts(Serial serial) const { return column_.has(serial) && weight_of_(serial) > 0; }

  const ResultTable::Column& column_;
  std::function<double(Serial)> weight_of_;
  double total_weight_ = 0;
  std::size_t nonzero_ = 0;
  Estimate whole_{};
};

Estimate estimate_from(double value, const std::vector<double>& influences) {
  const double none = std::nan("");
  const auto is_finite = [](double x) { return std::isfinite(x); };
  if (!is_finite(value) || influences.size() < 2 || !std::ranges::all_of(influences, is_finite))
    return {
        influences.size(), is_finite(value) ? value : none, none, none, {none, none}, none, none};
  const Estimate spread = estimate_of(influences);
  const double reach = student_95(spread.count - 1) * spread.standard_error;
  return {spread.count,
          value,
          spread.variance,
          spread.standard_error,
          {value - reach, value + reach},
          value + (spread.min - spread.mean),
          value + (spread.max - spread.mean)};
}

}  // namespace

Derivation::Derivation(const Bundle& bundle, const ResultTable& table)
    : bundle_(bundle), table_(table) {
  const Campaign& campaign = bundle.campaign();
  const Strings& parameters = campaign.design.names;
  for (const auto& [name, text] : campaign.derived) {
    if (table.find(name) != nullptr)
      throw Error("[derived] has {}, but so do the outputs; give it another name, and run again",
                  quote(name));
    steps_.push_back({Formula(text), {}});
    for (const std::string& needed : steps_.back().formula.names()) {
      // A simulator that prints a parameter back has given a result, and that goes first.
      if (find(needed) ||
          (table.find(needed) == nullptr && std::ranges::count(parameters, needed) > 0))
        continue;
      const auto* column =
          &table.named(needed, formatted("a name in the formula of {}", quote(name)));
      if (std::ranges::count(columns_, column) == 0) columns_.push_back(column);
    }
  }
  Strings names;
  for (const auto* column : columns_) names.push_back(column->name);
  names.insert(names.end(), parameters.begin(), parameters.end());
  for (const DerivedResult& result : campaign.derived) names.push_back(result.name);
  for (Step& step : steps_) {
    for (const std::string& needed : step.formula.names())
      step.operands.push_back(
          static_cast<std::size_t>(std::ranges::find(names, needed) - names.begin()));
  }
}

std::optional<std::size_t> Derivation::find(std::string_view name) const {
  const std::vector<DerivedResult>& all = bundle_.campaign().derived;
  const auto found = std::ranges::find(all, name, &DerivedResult::name);
  return found == all.end() ? std::nullopt : std::optional<std::size_t>(found - all.begin());
}

void Derivation::evaluate(std::vector<double>& values) const {
  std::vector<double> operands;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    operands.clear();
    for (const std::size_t index : steps_[i].operands) operands.push_back(values[index]);
    // min() and comparisons would pass over a NaN.
    const bool lacks_one =
        std::ranges::any_of(operands, [](double x) { return !std::isfinite(x); });
    values[first_step() + i] = lacks_one ? std::nan("") : steps_[i].formula.value(operands);
  }
}

std::vector<DerivedEstimate> Derivation::estimates(Point point,
                                                   const Replications& replications) const {
  if (steps_.empty()) return {};
  std::vector<Serial> serials;
  for (const Replication replication : replications.members())
    serials.push_back(bundle_.layout().serial(point, replication));
  std::vector<MeanOfRest> means;
  std::vector<double> whole;
  for (const auto* column : columns_)
    whole.push_back(means.emplace_back(table_, *column, serials).whole());
  for (const Value& value : bundle_.campaign().design.values_at(point)) {
    const auto number = value.is_text ? std::nullopt : parse_number(value.text, Decimal::kPoint);
    whole.push_back(number ? number->value : std::nan(""));
  }
  whole.resize(first_step() + steps_.size());
  evaluate(whole);

  std::vector<DerivedEstimate> all(steps_.size());
  std::vector<double> rest = whole;
  for (const Serial serial : serials) {
    for (std::size_t i = 0; i < means.size(); ++i) rest[i] = means[i].without(serial);
    evaluate(rest);
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i].influences.push_back(static_cast<double>(serials.size() - 1) *
                                  (whole[first_step() + i] - rest[first_step() + i]));
  }
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i].estimate = estimate_from(whole[first_step() + i], all[i].influences);
  return all;
}

}  // namespace mrip
