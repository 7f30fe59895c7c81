// [derived]: functions of a point's means.
#pragma once

#include <optional>
#include <vector>

#include "mrip/campaign/formula.h"
#include "mrip/collect/statistics/inference.h"
#include "mrip/collect/values.h"

namespace mrip {

struct DerivedValue {
  Pulls pulls;
  /// A result that the formula needs, and that fewer replications have than another; empty if all
  /// its means are over the same ones.
  std::string rarer_operand{};
};

/// For one thread.
class Derivation {
 public:
  /// Throws UnknownResult if a formula names a result that the outputs do not have.
  explicit Derivation(const Values& values);

  /// The index of a derived result.
  std::optional<std::size_t> find(std::string_view name) const;
  /// The results that one rests on.
  std::vector<const Values::Column*> operands_of(std::size_t index) const;
  /// One for each derived result. A value is NaN where the formula has none.
  std::vector<DerivedValue> at(Point point, const Replications& replications) const;

 private:
  struct Step {
    Formula formula;
    /// Indices of numbers: first the columns, then the parameters, then the earlier steps.
    std::vector<std::size_t> operands{};
    /// The columns that it rests on, also through earlier steps.
    std::vector<std::size_t> columns{};
  };

  /// Fills in the steps' numbers from those before them.
  void evaluate(std::vector<double>& numbers) const;
  std::size_t first_step() const {
    return columns_.size() + values_.campaign().design.names.size();
  }

  const Values& values_;
  std::vector<const Values::Column*> columns_;
  std::vector<Step> steps_;
};

}  // namespace mrip
