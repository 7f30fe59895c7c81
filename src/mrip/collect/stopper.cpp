#include "mrip/collect/stopper.h"

#include <algorithm>
#include <cmath>

#include "mrip/collect/estimates.h"
#include "mrip/collect/exposure.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/sample.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

const Output& image_in(const Campaign& campaign) {
  return *std::ranges::find_if(campaign.outputs, [&](const Output& one) {
    return one.file == campaign.stop.text("image") && one.kind().gives == MergeKind::Gives::kFile;
  });
}

double mean_error_above(const Accumulator& image, double fraction) {
  double maximum = 0;
  for (std::size_t i = 0; i < image.size(); ++i) maximum = std::max(maximum, image.value(i));
  double total = 0;
  double voxels = 0;
  for (std::size_t i = 0; i < image.size(); ++i) {
    if (!(image.value(i) > fraction * maximum)) continue;
    total += image.error(i) / image.value(i);
    ++voxels;
  }
  return voxels == 0 ? HUGE_VAL : total / voxels;
}

/// Student's interval over all replications, and weights as inverse variances.
Estimate by_the_earlier_rule(const Values& values, const Values::Column& column, Point point,
                             const Replications& replications) {
  const ValueRow row = row_of(values, column, point, replications).packed();
  return estimate_of(row.values, is_of_tally(column) ? std::span<const double>() : row.weights);
}

/// Whether a replication lacks one of these results, or an operand of one, that is not optional.
bool has_gap(const std::vector<const Values::Column*>& columns, Point point,
             const Replications& replications) {
  return std::ranges::any_of(columns, [&](const Values::Column* column) {
    return has_gap(column->operands, point, replications) ||
           (!column->is_optional &&
            std::ranges::any_of(column->values(point, replications),
                                [](double value) { return std::isnan(value); }));
  });
}

Estimate by_the_earlier_rule(const Pulls& pulls) {
  const std::uint64_t count = pulls.each.size();
  const double error = infer_from(pulls).estimate.standard_error;
  return reaching(count, pulls.value, count < 2 ? error : student_95(count - 1) * error);
}

}  // namespace

ImageError::ImageError(const Values& values, bool is_weighted)
    : values_(values),
      output_(image_in(values.campaign())),
      is_weighted_(is_weighted),
      no_files_({}, values.campaign().outputs) {}

void ImageError::add(Replication replication) {
  merger_->add({replication.value,
                values_.load(values_.layout().serial(point_, replication), output_),
                stated_exposure(values_, output_, point_, replication), is_weighted_});
}

void ImageError::turn_to(Point point) {
  if (point == point_ && merger_) return;
  if (merger_ && !added_[point_].empty()) {
    const Path& root = values_.records().bundle().root();
    if (!parked_)
      parked_.emplace(can_write_into(system_temporary_folder()) ? system_temporary_folder() : root);
    File::create(parked_->path() / point_.string()).write(merger_->image()->save());
  }
  point_ = point;
  merger_ = make_merger(output_, no_files_);
  if (added_[point].empty()) return;
  add(added_[point].front());
  merger_->image()->restore(read_file(parked_->path() / point.string(), UINT64_MAX));
  remove_tree(parked_->path() / point.string());
}

std::optional<double> ImageError::of(Point point, const Replications& replications) {
  Replications& added = added_[point];
  if (!added.without(replications).empty()) {
    added = {};
    if (point == point_) merger_.reset();
  }
  try {
    turn_to(point);
    for (const Replication replication : replications.without(added).members()) {
      add(replication);
      added.insert(replication);
    }
    if (added.empty()) return HUGE_VAL;
    if (merger_->image() == nullptr) throw InputError("it is no image");
  } catch (const InputError&) {
    added = {};
    merger_.reset();
    return std::nullopt;  // the merge will say what is wrong
  }
  return mean_error_above(*merger_->image(), values_.campaign().stop.real("above", 0.5));
}

Stopper::Stopper(Values& values)
    : values_(values),
      has_earlier_rule_(!values.campaign().stop.has(kStopRuleKey)),
      progress_(values.layout().point_count()) {
  if (values.campaign().stop.has("image")) image_.emplace(values, !has_earlier_rule_);
}

std::optional<std::vector<Estimate>> Stopper::estimates(Point point,
                                                        const Replications& replications,
                                                        bool by_earlier_rule) {
  std::vector<DerivedValue> derived;
  std::vector<Estimate> all;
  if (replications.empty()) return std::vector{reaching(0, 0, 0)};
  if (!derivation_) derivation_.emplace(values_);
  for (const std::string& name : values_.campaign().stop.list("result")) {
    if (const auto index = derivation_->find(name)) {
      if (has_gap(derivation_->operands_of(*index), point, replications)) return std::nullopt;
      if (derived.empty()) derived = derivation_->at(point, replications);
      const Pulls& pulls = derived[*index].pulls;
      all.push_back(by_earlier_rule ? by_the_earlier_rule(pulls)
                                    : infer_from(pulls).for_stopping());
      continue;
    }
    const Values::Column& column = values_.named(name, "the result in [stop]");
    const std::uint64_t count = row_of(values_, column, point, replications).packed().values.size();
    if (has_gap({&column}, point, replications)) return std::nullopt;
    try {
      all.push_back(by_earlier_rule
                        ? by_the_earlier_rule(values_, column, point, replications)
                        : estimate_result(values_, column, point, replications).for_stopping());
    } catch (const InputError&) {
      return std::nullopt;  // tallies of different results
    }
    all.back().count = count;
  }
  if (!image_) return all;
  const auto error = image_->of(point, replications);
  if (!error) return std::nullopt;
  all.push_back(reaching(replications.size(), 1, *error));
  return all;
}

void Stopper::judge(Point point, std::uint64_t count, const Replications& failed,
                    const StoppingRule& rule) {
  const Campaign& campaign = values_.campaign();
  const Replications sound = Replications({0, count}).without(failed);
  Progress& progress = progress_[point.value];
  progress = {count, count - sound.size(), progress.wanted, true};
  const auto all = estimates(point, sound, has_earlier_rule_);
  if (!all) return;  // the merge will say what is wrong
  // An optional result needs the minimum too.
  const auto meets = [&](const Estimate& estimate, const StoppingRule& by) {
    return estimate.count >= std::min(rule.minimum, count == rule.maximum ? sound.size() : count) &&
           by.is_met(estimate);
  };
  progress.is_met = campaign.allows_failures(progress.failed, count);
  progress.wanted = std::max(progress.wanted, rule.next_checkpoint(count));
  for (Estimate estimate : *all) {
    if (meets(estimate, rule)) continue;
    progress.is_met = false;
    progress.lacks_spread = progress.lacks_spread || doubt_about(estimate) == Doubt::kNoSpread;
    estimate.count = count;
    progress.wanted = std::max(progress.wanted, rule.worth_running_to(estimate));
  }
  // More replications can bring the failures under their limit, unless they are plainly above it.
  const double allowed = campaign.may_fail * static_cast<double>(count);
  const bool is_hopeless =
      static_cast<double>(progress.failed) > allowed + 5 * std::sqrt(allowed) + 3;
  progress.is_final = progress.is_met || is_hopeless || count == rule.maximum;
  if (!progress.is_met || !has_earlier_rule_) return;
  const StoppingRule lenient{1.25 * rule.relative_error, 1.25 * rule.absolute_error};
  const auto today = estimates(point, sound, false);
  progress.is_met_in_error = today && !std::ranges::all_of(*today, [&](const Estimate& one) {
                               return meets(one, lenient);
                             });
}

const Stopper::Progress& Stopper::advance(Point point, std::uint64_t ready,
                                          const Replications& failed, const Replications& unusable,
                                          const StoppingRule& rule) {
  Progress& progress = progress_[point.value];
  if (failed.within(Replications({0, progress.judged})).size() != progress.failed) progress = {};
  progress.wanted = std::max(progress.wanted, rule.next_checkpoint(0));
  for (std::uint64_t count = 0;
       !progress.is_final && (count = rule.next_checkpoint(progress.judged)) <= ready;) {
    if (!unusable.empty() && unusable.front().value < count) {
      progress = {.judged = count, .is_final = true};
    } else {
      judge(point, count, failed, rule);
    }
  }
  return progress;
}

void Stopper::decide(const std::vector<Replications>& done, const std::vector<Replications>& failed,
                     Selection& selection) {
  const Layout& layout = values_.layout();
  const Settings& stop = values_.campaign().stop;
  std::vector<Replications> listed(done.size());
  for (const Point point : layout.listed()) listed[point.value] = done[point.value];
  const Serials serials = serials_of(layout, listed);
  values_.read(serials);
  derivation_.reset();
  Problems problems;
  problems.add(values_.problems(), serials);
  for (const Point point : image_ ? layout.listed() : std::vector<Point>())
    find_bad_exposures(values_, point, done[point.value], problems);
  const std::vector<Replications> unusable = layout.by_point(problems.serials());

  const std::vector<Replications> for_good = layout.by_point(values_.records().failed_for_good());

  Points imprecise;
  Points in_error;
  bool lacks_spread = false;
  std::uint64_t fewest = UINT64_MAX;
  for (const Point point : layout.listed_by_number()) {
    const StoppingRule rule{stop.real("relative_error", 0), stop.real("absolute_error", 0),
                            stop.count("min_replications", StoppingRule().minimum),
                            values_.campaign().replications_at(point)};
    Replications ended = done[point.value];
    ended.insert(failed[point.value]);
    const std::uint64_t ready = ended.contains({0}) ? ended.ranges().front().end : 0;
    const Progress& progress =
        advance(point, ready, failed[point.value], unusable[point.value], rule);
    // To run far past one that always fails would be in vain.
    const bool is_held_up = for_good[point.value].contains({ready});
    const std::uint64_t wanted =
        is_held_up ? rule.next_checkpoint(progress.judged) : progress.wanted;
    selection.points[point.value] = {
        Replications({0, progress.is_final ? progress.judged : wanted}), {}, progress.is_met};
    if (progress.is_final && !progress.is_met) imprecise.insert(point);
    if (progress.is_met_in_error) in_error.insert(point);
    if (progress.is_met && !image_) fewest = std::min(fewest, progress.judged - progress.failed);
    lacks_spread = lacks_spread || (progress.is_final && progress.lacks_spread);
  }
  if (!imprecise.empty())
    selection.diagnostics.push_back(
        {Code::kImprecise,
         {lacks_spread ? " A result that has not varied gives no measure of its error." : ""},
         {},
         imprecise});
  if (!in_error.empty()) selection.diagnostics.push_back({Code::kEarlierStop, {}, {}, in_error});
  // The rule of three: n draws miss what has a chance of 3 / n one time in twenty.
  if (constexpr std::uint64_t kAmple = 1000; fewest >= 6 && fewest < kAmple)
    selection.diagnostics.push_back(
        {Code::kRareValues, {std::to_string(fewest), std::to_string(fewest / 3)}});
}

}  // namespace mrip
