#include "mrip/launch/scorer.h"

#include <algorithm>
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
      pending_(names.size()),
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
  const std::uint64_t step = batch_ ? Lanes::kMostLanes : Sample::kDenseSamples;
  for (auto index = samples.begin; index < samples.end; index += step) {
    const Range some{index, std::min(samples.end, index + step)};
    if (batch_) {
      run_batch(some);
    } else {
      run_singly(some);
    }
  }
}

void Scorer::run_one(std::uint64_t index, Tracer tracer) {
  sample_.tracer_ = std::move(tracer);
  run_singly({index, index + 1});
  sample_.tracer_ = {};
}

void Scorer::run_singly(Range samples) {
  const bool has_rows = sample_.stride_ > 1;
  std::uint64_t index = samples.begin;
  try {
    for (; index < samples.end; ++index) {
      sample_.index_ = index;
      sample_.column_ = has_rows ? index - samples.begin : 0;
      if (!has_one_stream_) sample_.seek(index);
      model_.one(sample_);
      if (!has_rows) tally_sample();
    }
  } catch (const SampleFailure&) {
    throw;
  } catch (...) {
    const std::string reason = reason_for_exception();
    if (has_rows) tally_rows({samples.begin, index});  // an earlier sample's bad score comes first
    throw SampleFailure(index, reason);
  }
  if (has_rows) tally_rows(samples);
}

void Scorer::refuse_score(std::uint64_t index, std::size_t slot, double total) const {
  throw SampleFailure(index, formatted("it scored {} for {}", total, quote(scores_.names[slot])));
}

void Scorer::tally_rows(Range samples) {
  const std::size_t slots = scores_.names.size();
  const auto row = [&](std::size_t slot) {
    return std::span(sample_.totals_).subspan(slot * sample_.stride_, samples.size());
  };
  for (std::size_t i = 0; i < samples.size() && !kept_slots_.empty(); ++i) {
    kept_.push_back(static_cast<double>(samples.begin + i));
    for (const std::size_t slot : kept_slots_) kept_.push_back(row(slot)[i]);
  }
  try {
    for (std::size_t slot = 0; slot < slots; ++slot) scores_.tallies[slot].add(row(slot));
  } catch (const std::domain_error&) {
    for (std::size_t cell = 0; cell < samples.size() * slots; ++cell) {
      const double total = row(cell % slots)[cell / slots];
      if (!std::isfinite(total)) refuse_score(samples.begin + cell / slots, cell % slots, total);
    }
  }
  for (std::size_t slot = 0; slot < slots; ++slot) std::ranges::fill(row(slot), 0);
  scores_.samples += samples.size();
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
  constexpr std::size_t kMostPending = 64;
  if (!kept_slots_.empty()) kept_.push_back(static_cast<double>(sample_.index_));
  for (const std::size_t slot : kept_slots_) kept_.push_back(sample_.totals_[slot]);
  for (const std::size_t slot : sample_.scored_) {
    const double total = std::exchange(sample_.totals_[slot], 0);
    if (!std::isfinite(total)) refuse_score(sample_.index_, slot, total);
    pending_[slot].push_back(total);
    if (pending_[slot].size() == kMostPending) {
      scores_.tallies[slot].add(pending_[slot]);
      pending_[slot].clear();
    }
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
  for (std::size_t slot = 0; slot < pending_.size(); ++slot) {
    Tally& tally = scores_.tallies[slot];
    tally.add(pending_[slot]);
    pending_[slot].clear();
    // After a failure the counts mean nothing.
    tally.add_zeros(scores_.samples - std::min(scores_.samples, tally.count()));
  }
  return std::exchange(scores_, {scores_.names, std::vector<Tally>(scores_.names.size())});
}

}  // namespace mrip
