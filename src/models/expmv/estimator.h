// Turns paths into scores for what a problem wants, and knows how large a score can be.
#pragma once

#include <functional>
#include <optional>

#include "problem.h"

namespace expmv {

/// Told a part of one sample's score at an output time. `row` is 0 unless the whole vector is
/// wanted.
using ScoreSink = std::function<void(std::size_t time, Index row, double score)>;

class Estimator {
 public:
  explicit Estimator(const Problem& problem);

  const Walk& walk() const { return walk_; }
  /// Splitting-free without a level.
  void sample(mrip::Sample& sample, std::optional<mrip::Level> level, const ScoreSink& sink) const;
  /// Whether splitting-free samples can also go side by side, with the same bits.
  bool has_batches() const;
  void sample(mrip::SampleBatch& batch, mrip::Scalar result) const;
  /// Holds every score at that output time.
  Interval reach(std::size_t time) const;

 private:
  void leap(mrip::Sample& sample, const ScoreSink& sink) const;
  void spread_source(mrip::Sample& sample, const ScoreSink& sink) const;
  void score_forward(const Arrival& arrival, double weight, const ScoreSink& sink) const;

  const Problem& problem_;
  Walk walk_;
  Starter starter_;
  /// Forward paths that carry the source start from this.
  std::optional<Starter> source_starter_;
};

/// Whether an error bar may be far too small: a few samples dominate it, or a score within `reach`
/// that is too rare to have come up could move the mean by several standard errors.
bool is_doubtful(const mrip::Estimate& estimate, const Interval& reach);

}  // namespace expmv
