// A discrete distribution that takes the same time for any number of outcomes (Walker; Vose).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "mrip/random/random.h"

namespace mrip {

struct AliasColumn {
  double own_share;
  std::size_t alias;
};

/// Appends a column for each weight, so that many small tables can lie in one array. Throws
/// std::invalid_argument unless the weights are finite, not negative, and not all zero.
void append_alias_columns(std::span<const double> weights, std::vector<AliasColumn>& all);

/// An index of the weights.
inline std::size_t draw_alias(std::span<const AliasColumn> columns, Random& random) {
  const auto column = static_cast<std::size_t>(random.integer(columns.size()));
  const auto next = [&] { return random.uniform(); };
  return detail::refined(next(), next) < columns[column].own_share ? column : columns[column].alias;
}

/// Threads may share it.
class AliasTable {
 public:
  explicit AliasTable(std::span<const double> weights) {
    columns_.reserve(weights.size());
    append_alias_columns(weights, columns_);
  }

  std::size_t operator()(Random& random) const { return draw_alias(columns_, random); }

 private:
  std::vector<AliasColumn> columns_;
};

}  // namespace mrip
