// A vector that need not be stored, and the first row of a path drawn from one.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "chain.h"
#include "mrip/random/alias_table.h"

namespace expmv {

struct Field {
  std::function<double(Index)> at;
  /// Holds all of its values.
  Interval range;

  static Field constant(double value);
  static Field of(std::vector<double> values);
  bool is_constant() const { return range.low == range.high; }
  bool is_zero() const { return range.magnitude() == 0; }
};

/// Draws row j with a chance in proportion to |f_j|. The weight is f_j over that chance.
class Starter {
 public:
  struct Start {
    Index row;
    double weight;
  };

  explicit Starter(Index only_row) : rows_{only_row}, signs_{1}, weights_{1, 1} {}
  Starter(const Field& field, Index size);

  Start operator()(mrip::Random& random) const;
  const Interval& weights() const { return weights_; }

 private:
  /// All of so many rows are equally likely, unless it is 0.
  Index even_size_ = 0;
  std::vector<Index> rows_;
  std::vector<signed char> signs_;
  std::optional<mrip::AliasTable> table_;
  Interval weights_;
};

}  // namespace expmv
