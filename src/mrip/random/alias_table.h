// A discrete distribution that takes the same time for any number of outcomes (Walker; Vose).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "mrip/random/random.h"

namespace mrip {

class AliasTable {
 public:
  /// Throws std::invalid_argument unless the weights are finite, not negative, and not all zero.
  explicit AliasTable(std::span<const double> weights);

  /// An index of the weights. Threads may share the table.
  std::size_t operator()(Random& random) const {
    const auto column = static_cast<std::size_t>(random.integer(columns_.size()));
    const auto next = [&] { return random.uniform(); };
    return detail::refined(next(), next) < columns_[column].own_share ? column
                                                                      : columns_[column].alias;
  }

 private:
  struct Column {
    double own_share;
    std::size_t alias;
  };
  std::vector<Column> columns_;
};

}  // namespace mrip
