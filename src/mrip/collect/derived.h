// [derived]: functions of a point's means.
//
// The errors come from the jackknife (Efron and Tibshirani, An Introduction to the Bootstrap, ch.
// 11), which leaves out one whole replication at a time. That allows for the correlation between
// its results, for weights and for optional results, and unlike the delta method it needs no step
// size.
#pragma once

#include <optional>
#include <vector>

#include "mrip/campaign/formula.h"
#include "mrip/collect/result_table.h"

namespace mrip {

struct DerivedEstimate {
  /// Its mean is the formula's value at the means, and its extremes are those of `influences`.
  Estimate estimate;
  /// For each replication, its pull on that value. They spread as a plain result's values do.
  std::vector<double> influences;
};

class Derivation {
 public:
  /// Throws Error if a formula names a result that the outputs do not have.
  Derivation(const Bundle& bundle, const ResultTable& table);

  /// The index of a derived result.
  std::optional<std::size_t> find(std::string_view name) const;
  /// One for each derived result. A mean or an error is NaN where the formula has no value.
  std::vector<DerivedEstimate> estimates(Point point, const Replications& replications) const;

 private:
  struct Step {
    Formula formula;
    /// Indices of values: first the columns, then the parameters, then the earlier steps.
    std::vector<std::size_t> operands;
  };

  /// Fills in the steps' values from those before them.
  void evaluate(std::vector<double>& values) const;
  std::size_t first_step() const {
    return columns_.size() + bundle_.campaign().design.names.size();
  }

  const Bundle& bundle_;
  const ResultTable& table_;
  std::vector<const ResultTable::Column*> columns_;
  std::vector<Step> steps_;
};

}  // namespace mrip
