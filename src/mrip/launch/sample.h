// What a model is given: one sample, or a batch of them side by side.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

#include "mrip/random/lanes.h"
#include "mrip/random/random.h"

namespace mrip {

// A result is the mean over all samples of what each scored in all, which is 0 if it did not score.

struct Scalar {
  std::size_t slot;
};

struct Vector {
  std::size_t first_slot;
  std::size_t size;

  /// Throws std::out_of_range.
  Scalar operator[](std::size_t index) const;
};

/// Equal bins, with one more on each side for what lies outside.
struct Histogram {
  std::size_t first_slot;
  /// As the bins' names give them, so that 0.29 falls into [0.29,0.3).
  std::vector<double> edges;

  /// Throws std::domain_error for NaN.
  Scalar bin_of(double value) const {
    const std::size_t bins = edges.size() - 1;
    if (!(value >= edges.front() && value < edges.back())) [[unlikely]]
      return outer_bin_of(value);
    auto bin = static_cast<std::size_t>(
        static_cast<std::int64_t>((value - edges.front()) / (edges.back() - edges.front()) *
                                  static_cast<double>(static_cast<std::int64_t>(bins))));
    while (value < edges[bin]) [[unlikely]]-- bin;
    while (value >= edges[bin + 1]) [[unlikely]]++ bin;
    return {first_slot + 1 + bin};
  }
  Scalar outer_bin_of(double value) const;
};

using Tracer = std::function<void(std::span<const double>)>;
/// Gets the rows that samples emit, in the order of the samples.
using RowSink = std::function<void(std::uint64_t sample, std::span<const double> row)>;

/// One object is recycled for all the samples of a thread.
class Sample : public Random {
 public:
  Sample(std::unique_ptr<Source> source, std::size_t slots)
      : Random(std::move(source)),
        stride_(slots <= kMostDenseSlots ? kDenseSamples + 8 : 1),
        totals_(slots * stride_),
        is_scored_(slots) {}

  std::uint64_t index() const { return index_; }

  void score(Scalar result, double value) {
    if (stride_ == 1) note_scored(result.slot);
    totals_[result.slot * stride_ + column_] += value;
  }
  void score(const Histogram& histogram, double value, double weight = 1) {
    score(histogram.bin_of(value), weight);
  }

  /// Hands numbers, such as an event, to the run's RowSink. Without one, it does nothing.
  void emit(std::span<const double> row) {
    if (!keeps_rows_) return;
    rows_.insert(rows_.end(), {static_cast<double>(index_), static_cast<double>(row.size())});
    rows_.insert(rows_.end(), row.begin(), row.end());
  }
  void emit(std::initializer_list<double> row) { emit(std::span(row.begin(), row.end())); }

  /// True in a replay, or for a path that is to be written.
  bool is_traced() const { return static_cast<bool>(tracer_); }
  /// A point of the path, such as {t, x, y}. It does nothing unless the sample is traced.
  void trace(std::span<const double> point) const {
    if (is_traced()) tracer_(point);
  }
  void trace(std::initializer_list<double> point) const {
    trace(std::span(point.begin(), point.end()));
  }

 private:
  friend class Scorer;
  /// A few results each get a row with a cell for every sample, and are tallied a row at a time. Of
  /// many, most are not scored, so those that are get noted.
  static constexpr std::size_t kMostDenseSlots = 24;
  static constexpr std::size_t kDenseSamples = 512;

  void note_scored(std::size_t slot);

  std::uint64_t index_ = 0;
  std::size_t stride_;
  std::size_t column_ = 0;
  std::vector<double> totals_;
  std::vector<char> is_scored_;
  std::vector<std::size_t> scored_;
  Tracer tracer_;
  bool keeps_rows_ = false;
  /// For each row its sample, its length and its numbers.
  std::vector<double> rows_;
};

/// Up to kMostLanes samples in a row. Each draw gives one number for each of them.
class SampleBatch : public Lanes {
 public:
  SampleBatch(std::unique_ptr<Source> source, std::size_t slots)
      : Lanes(std::move(source)), totals_(slots) {}

  /// That of the first lane.
  std::uint64_t index() const { return index_; }
  /// One value for each lane; more are ignored.
  void score(Scalar result, std::span<const double> values);
  void score(const Histogram& histogram, std::span<const double> values);

 private:
  friend class Scorer;
  std::vector<double>& totals_of(Scalar result);

  std::uint64_t index_ = 0;
  /// By slot and lane; empty for a slot that is not scored.
  std::vector<std::vector<double>> totals_;
  std::vector<std::size_t> scored_;
};

/// Threads call it at once, so it must not change what it shares.
struct Model {
  std::function<void(Sample&)> one;
  /// If given, it must score in each lane what `one` would; a run checks the first few samples.
  std::function<void(SampleBatch&)> many{};
};

}  // namespace mrip
