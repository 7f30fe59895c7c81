#include "chain.h"

#include <numeric>

#include "mrip/base/error.h"
#include "mrip/random/alias_table.h"

namespace expmv {
namespace {

/// A 0/1 matrix without a diagonal needs nothing but its pattern.
class GraphChain final : public Chain {
 public:
  explicit GraphChain(Matrix matrix) : matrix_(std::move(matrix)) {
    for (Index row = 0; row < matrix_.size(); ++row) bounds_.potential.include(degree(row));
    bounds_.fastest_rate = bounds_.potential.high;
  }

  Index size() const override { return matrix_.size(); }
  Site site(Index row) const override {
    const double rate = degree(row);
    return {rate, rate};
  }
  Jump jump(Index row, mrip::Random& random) const override {
    return {matrix_.columns[matrix_.starts[row] + random.integer(degree(row))], false};
  }
  const Matrix* graph() const override { return &matrix_; }

 private:
  Index degree(Index row) const { return matrix_.starts[row + 1] - matrix_.starts[row]; }

  Matrix matrix_;
};

class WeightedChain final : public Chain {
 public:
  explicit WeightedChain(const Matrix& matrix) {
    rows_.reserve(matrix.size());
    jumps_.reserve(matrix.columns.size());
    std::vector<double> weights;
    for (Index row = 0; row < matrix.size(); ++row) add_row(matrix, row, weights);
  }

  Index size() const override { return static_cast<Index>(rows_.size()); }
  Site site(Index row) const override { return rows_[row].site; }
  Jump jump(Index row, mrip::Random& random) const override {
    const Row& from = rows_[row];
    const std::size_t choice =
        from.table == kNoTable
            ? random.integer(from.jumps)
            : mrip::draw_alias(std::span(tables_).subspan(from.table, from.jumps), random);
    const Index packed = jumps_[from.first_jump + choice];
    return {packed / 2, packed % 2 == 1};
  }

 private:
  /// Rows of equal magnitudes need none.
  static constexpr std::uint32_t kNoTable = UINT32_MAX;
  struct Row {
    Site site;
    std::uint32_t first_jump;
    std::uint32_t jumps;
    std::uint32_t table;
  };

  void add_row(const Matrix& matrix, Index row, std::vector<double>& weights) {
    const auto first_jump = static_cast<std::uint32_t>(jumps_.size());
    double diagonal = 0;
    weights.clear();
    for (auto at = matrix.starts[row]; at < matrix.starts[row + 1]; ++at) {
      const double value = matrix.value(at);
      if (matrix.columns[at] == row) {
        diagonal = value;
      } else if (value != 0) {
        weights.push_back(std::abs(value));
        jumps_.push_back(2 * matrix.columns[at] + (value < 0 ? 1 : 0));
        bounds_.has_negative_jumps = bounds_.has_negative_jumps || value < 0;
      }
    }
    const double rate = std::accumulate(weights.begin(), weights.end(), 0.0);
    if (!std::isfinite(diagonal + rate)) throw mrip::InputError("the sum of row {} overflows", row);
    const bool is_even = std::ranges::adjacent_find(weights, std::not_equal_to()) == weights.end();
    rows_.push_back({{rate, diagonal + rate},
                     first_jump,
                     static_cast<std::uint32_t>(weights.size()),
                     is_even ? kNoTable : static_cast<std::uint32_t>(tables_.size())});
    if (!is_even) mrip::append_alias_columns(weights, tables_);
    bounds_.potential.include(diagonal + rate);
    bounds_.fastest_rate = std::max(bounds_.fastest_rate, rate);
  }

  std::vector<Row> rows_;
  /// Twice the column, plus 1 if the entry is negative.
  std::vector<Index> jumps_;
  std::vector<mrip::AliasColumn> tables_;
};

bool has_diagonal(const Matrix& matrix) {
  for (Index row = 0; row < matrix.size(); ++row) {
    for (auto at = matrix.starts[row]; at < matrix.starts[row + 1]; ++at) {
      if (matrix.columns[at] == row) return true;
    }
  }
  return false;
}

}  // namespace

std::unique_ptr<Chain> make_chain(Matrix matrix) {
  if (matrix.values.empty() && !has_diagonal(matrix))
    return std::make_unique<GraphChain>(std::move(matrix));
  return std::make_unique<WeightedChain>(matrix);
}

}  // namespace expmv
