#include "matrix.h"

#include <sys/mman.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "mrip/base/error.h"

namespace expmv {
namespace {

/// Paths read all over these arrays, and with small pages most reads would also miss the TLB.
template <class T>
void resize_on_huge_pages(std::vector<T>& array, std::size_t size) {
  constexpr std::size_t kPage = 4096;
  array.reserve(size);
  const std::size_t skipped = kPage - reinterpret_cast<std::uintptr_t>(array.data()) % kPage;
  if (size * sizeof(T) > 1024 * kPage)
    madvise(reinterpret_cast<char*>(array.data()) + skipped, size * sizeof(T) - kPage,
            MADV_HUGEPAGE);
  array.resize(size);
}

/// Calls `visit` with the row, the column and the value of each entry, mirrored ones too.
template <class Visit>
void for_each_entry(const Entries& entries, const Visit& visit) {
  for (std::size_t i = 0; i < entries.rows.size(); ++i) {
    const Index row = entries.rows[i];
    const Index column = entries.columns[i];
    visit(row, column, entries.value(i));
    if (entries.mirror != Entries::Mirror::kNone && row != column)
      visit(column, row, static_cast<int>(entries.mirror) * entries.value(i));
  }
}

void sort_into_rows(const Entries& entries, Matrix& matrix) {
  // Counting two places up lets `starts` itself serve as the rows' cursors.
  resize_on_huge_pages(matrix.starts, std::size_t{entries.height} + 2);
  for_each_entry(entries, [&](Index row, Index, double) { ++matrix.starts[row + 2]; });
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  resize_on_huge_pages(matrix.columns, matrix.starts.back());
  if (!entries.values.empty() || entries.mirror == Entries::Mirror::kNegated)
    matrix.values.resize(matrix.columns.size());
  for_each_entry(entries, [&](Index row, Index column, double value) {
    const std::uint32_t at = matrix.starts[row + 1]++;
    matrix.columns[at] = column;
    if (!matrix.values.empty()) matrix.values[at] = value;
  });
  matrix.starts.pop_back();
}

}  // namespace

void Entries::add(Index row, Index column, double value) {
  if (rows.size() == kMostEntries)
    throw mrip::InputError("a matrix may have {} entries at most", kMostEntries);
  if (value != 1 || !values.empty()) {
    values.resize(rows.size(), 1);
    values.push_back(value);
  }
  rows.push_back(row);
  columns.push_back(column);
}

Matrix::Matrix(const Entries& entries, Repeats repeats) {
  sort_into_rows(entries, *this);
  std::vector<std::pair<Index, double>> row;
  std::uint32_t kept = 0;
  for (Index i = 0; i < size(); ++i) {
    row.clear();
    for (std::uint32_t at = starts[i]; at < starts[i + 1]; ++at)
      row.emplace_back(columns[at], value(at));
    std::ranges::sort(row);
    starts[i] = kept;
    for (const auto& [column, number] : row) {
      if (kept == starts[i] || columns[kept - 1] != column) {
        if (!values.empty()) values[kept] = number;
        columns[kept++] = column;
        continue;
      }
      ++repeats_found;
      if (repeats == Repeats::kAdd) {
        values.resize(columns.size(), 1);
        values[kept - 1] += number;
      } else if (value(kept - 1) != number) {
        throw mrip::InputError(
            "an edge has both the weights {} and {}; use --directed or --unweighted",
            value(kept - 1), number);
      }
    }
  }
  starts.back() = kept;
  columns.resize(kept);
  if (!values.empty()) values.resize(kept);
}

Index Matrix::longest_row() const {
  Index longest = 0;
  for (Index i = 0; i < size(); ++i) longest = std::max(longest, starts[i + 1] - starts[i]);
  return longest;
}

Matrix Matrix::transposed() const {
  Entries entries{size(), size(), Entries::Mirror::kNone, columns, {}, values};
  entries.columns.reserve(columns.size());
  for (Index i = 0; i < size(); ++i) entries.columns.resize(starts[i + 1], i);
  return {entries, Repeats::kAdd};
}

void Matrix::divide_rows(std::span<const double> divisors) {
  values.resize(columns.size(), 1);
  for (Index i = 0; i < size(); ++i) {
    for (std::uint32_t at = starts[i]; at < starts[i + 1]; ++at) values[at] /= divisors[i];
  }
}

void Matrix::negate() {
  values.resize(columns.size(), 1);
  for (double& number : values) number = -number;
}

}  // namespace expmv
