// One thread's work: runs a model on ranges of samples, and tallies what they score.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/numbers/range_set.h"
#include "mrip/base/text/text.h"
#include "mrip/launch/sample.h"
#include "mrip/stats/scores.h"

namespace mrip {

class SampleFailure : public Error {
 public:
  SampleFailure(std::uint64_t index, std::string_view reason)
      : Error("{}", reason), index_(index) {}
  std::uint64_t index() const { return index_; }

 private:
  std::uint64_t index_;
};

class Scorer {
 public:
  /// The values of `kept_slots` are also kept for each sample.
  Scorer(const Model& model, const Source& source, const Strings& names,
         std::vector<std::size_t> kept_slots = {});

  /// From now on, all samples draw from one substream after each other, instead of each from its
  /// own.
  void use_one_stream(std::uint64_t worker);

  /// Throws SampleFailure for the first sample whose model throws, or scores what is not finite.
  void run(Range samples);
  /// The same for one sample, with `model.one`.
  void run_one(std::uint64_t index, Tracer tracer = {});

  /// Only single samples emit rows, so this also turns batches off.
  void keep_rows();

  /// These start afresh.
  Scores take_scores();
  /// For each sample its index, then its kept values.
  std::vector<double> take_kept() { return std::exchange(kept_, {}); }
  std::vector<double> take_rows() { return std::exchange(sample_.rows_, {}); }

 private:
  void run_batch(Range samples);
  /// No more than the sample's rows have cells for.
  void run_singly(Range samples);
  void tally_rows(Range samples);
  void tally_sample();
  [[noreturn]] void refuse_score(std::uint64_t index, std::size_t slot, double total) const;
  void tally_batch();

  const Model& model_;
  Scores scores_;
  std::vector<std::size_t> kept_slots_;
  std::vector<double> kept_;
  /// By slot, of a model with many: scores that wait to be tallied in bulk.
  std::vector<std::vector<double>> pending_;
  bool has_one_stream_ = false;
  Sample sample_;
  std::optional<SampleBatch> batch_;
};

}  // namespace mrip
