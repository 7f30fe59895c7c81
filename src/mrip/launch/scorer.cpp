#include "mrip/launch/scorer.h"

#include <cmath>

namespace mrip {
namespace {

std::string reason_for_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception of an unknown type";
  }
}

}  // namespace

Scorer::Scorer(const Model& model, const Source& source, const Strings& names,
               std::vector<std::size_t> kept_slots)
    : model_(model),
      scores_{names, std::vector<Tally>(names.size())},
      kept_slots_(std::move(kept_slots)),
      sample_(source.clone(), names.size()) {
  if (model.many) batch_.emplace(source.clone(), names.size());
}

void Scorer::use_one_stream(std::uint64_t worker) {
  has_one_stream_ = true;
  batch_.reset();
  sample_.seek(worker);
}

void Scorer::keep_rows() {
  batch_.reset();
  sample_.keeps_rows_ = true;
}

void Scorer::run(Range samples) {
  for (auto index = samples.begin; index < samples.end; index += batch_ ? Lanes::kMostLanes : 1) {
    if (batch_) {
      run_batch({index, std::min(samples.end, index + Lanes::kMostLanes)});
    } else {
      run_one(index);
    }
  }
}

void Scorer::run_one(std::uint64_t index, Tracer tracer) {
  sample_.index_ = index;
  if (tracer || sample_.tracer_) sample_.tracer_ = std::move(tracer);
  if (!has_one_stream_) sample_.seek(index);
  try {
    model_.one(sample_);
    tally_sample();
  } catch (...) {
    throw SampleFailure(index, reason_for_exception());
  }
}

void Scorer::run_batch(Range samples) {
  batch_->index_ = samples.begin;
  batch_->seek(samples.begin, samples.size());
  try {
    model_.many(*batch_);
    tally_batch();
  } catch (...) {
    const std::string reason = reason_for_exception();
    // One by one, the same samples will say which of them it was.
    for (auto index = samples.begin; index < samples.end; ++index) run_one(index);
    throw SampleFailure(samples.begin, formatted("in the batch that starts there, {}", reason));
  }
}

void Scorer::tally_sample() {
  if (!kept_slots_.empty()) kept_.push_back(static_cast<double>(sample_.index_));
  for (const std::size_t slot : kept_slots_) kept_.push_back(sample_.totals_[slot]);
  for (const std::size_t slot : sample_.scored_) {
    const double total = std::exchange(sample_.totals_[slot], 0);
    if (!std::isfinite(total))
      throw Error("it scored {} for {}", total, quote(scores_.names[slot]));
    scores_.tallies[slot].add(total);
    sample_.is_scored_[slot] = 0;
  }
  sample_.scored_.clear();
  ++scores_.samples;
}

void Scorer::tally_batch() {
  for (std::size_t lane = 0; lane < batch_->size() && !kept_slots_.empty(); ++lane) {
    kept_.push_back(static_cast<double>(batch_->index_ + lane));
    for (const std::size_t slot : kept_slots_)
      kept_.push_back(batch_->totals_[slot].empty() ? 0 : batch_->totals_[slot][lane]);
  }
  for (const std::size_t slot : batch_->scored_) {
    scores_.tallies[slot].add(batch_->totals_[slot]);
    batch_->totals_[slot].clear();
  }
  batch_->scored_.clear();
  scores_.samples += batch_->size();
}

Scores Scorer::take_scores() {
  for (Tally& tally : scores_.tallies) tally.add_zeros(scores_.samples - tally.count());
  return std::exchange(scores_, {scores_.names, std::vector<Tally>(scores_.names.size())});
}

}  // namespace mrip
