// A sparse real matrix, as it is read and as it is stored.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace expmv {

using Index = std::uint32_t;

inline constexpr Index kMostRows = 200'000'000;
inline constexpr std::uint64_t kMostEntries = 2'000'000'000;

/// In any order, and perhaps repeated.
struct Entries {
  /// The factor with which an entry off the diagonal also stands on the other side.
  enum class Mirror { kNone = 0, kSame = 1, kNegated = -1 };

  Index height = 0;
  Index width = 0;
  Mirror mirror = Mirror::kNone;
  std::vector<Index> rows{};
  std::vector<Index> columns{};
  /// Empty if they are all 1, which halves the memory of a graph.
  std::vector<double> values{};

  void add(Index row, Index column, double value = 1);
  double value(std::size_t entry) const { return values.empty() ? 1 : values[entry]; }
};

/// Compressed rows, each in the order of its columns.
struct Matrix {
  enum class Repeats { kAdd, kMerge };

  /// With kMerge, a repeated entry counts once, and throws InputError if its values differ.
  Matrix(const Entries& entries, Repeats repeats);

  Index size() const { return static_cast<Index>(starts.size() - 1); }
  double value(std::size_t entry) const { return values.empty() ? 1 : values[entry]; }
  Index longest_row() const;
  Matrix transposed() const;
  void divide_rows(std::span<const double> divisors);
  void negate();

  std::vector<std::uint32_t> starts;
  std::vector<Index> columns;
  /// Empty if they are all 1.
  std::vector<double> values;
  std::uint64_t repeats_found = 0;
};

}  // namespace expmv
