#include "mrip/collect/analyses/derived.h"

#include <algorithm>
#include <set>

#include "mrip/collect/estimates.h"
#include "mrip/collect/statistics/jackknife.h"

namespace mrip {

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

std::vector<const Values::Column*> Derivation::operands_of(std::size_t index) const {
  std::vector<const Values::Column*> operands;
  for (const std::size_t column : steps_[index].columns) operands.push_back(columns_[column]);
  return operands;
}

std::vector<DerivedValue> Derivation::at(Point point, const Replications& replications) const {
  if (steps_.empty()) return {};
  std::vector<ValueRow> rows;
  rows.reserve(columns_.size());
  for (const auto* column : columns_) rows.push_back(row_of(values_, *column, point, replications));
  std::vector<double> numbers(columns_.size());
  std::ranges::transform(values_.campaign().design.values_at(point), std::back_inserter(numbers),
                         number_in);
  numbers.resize(first_step() + steps_.size());
  std::vector<std::vector<std::size_t>> uses;
  uses.reserve(steps_.size());
  for (const Step& step : steps_) uses.push_back(step.columns);

  std::vector<DerivedValue> all;
  for (Jackknifed& one :
       jackknife(std::move(rows), replications.size(), uses, [&](std::span<const double> means) {
         std::ranges::copy(means, numbers.begin());
         evaluate(numbers);
         return std::span<const double>(numbers).subspan(first_step());
       }))
    all.push_back({std::move(one.pulls), one.rarer_row ? columns_[*one.rarer_row]->name : ""});
  return all;
}

}  // namespace mrip
