#include "mrip/collect/selection.h"

#include <algorithm>
#include <cmath>

#include "mrip/stats/sample.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

std::uint64_t first_to_finish(const Survey& survey) {
  return survey.bundle().campaign().stop.count("first_to_finish", 0);
}

Selection select_first_to_finish(const Survey& survey) {
  const Layout& layout = survey.bundle().layout();
  const std::uint64_t count = first_to_finish(survey);
  std::vector<std::pair<std::uint64_t, std::uint64_t>> by_time;
  for (std::uint64_t serial = 0; serial < layout.total(); ++serial) {
    by_time.emplace_back(
        survey.done().contains(serial) ? survey.load(serial).record.finished_us() : UINT64_MAX,
        serial);
  }
  std::ranges::sort(by_time);
  std::vector<std::uint64_t> taken(layout.points);
  std::vector<std::uint64_t> serials;
  for (const auto& [time, serial] : by_time) {
    if (taken[layout.point_of(serial)]++ < count) serials.push_back(serial);
  }
  return {RangeSet::of(std::move(serials)),
          false,
          {formatted("Only the first {} of {} replications to finish are merged. The result is "
                     "irreproducible, and it is biased if the run time depends on the result.",
                     count, layout.replications)}};
}

struct Decision {
  std::uint64_t count;
  bool is_met = false;
  bool is_final = true;
};

/// The rule compares the half-width of an interval with its centre, so an image's error is given as
/// that.
Estimate as_estimate(double relative_error, std::uint64_t count) {
  Estimate estimate{};
  estimate.count = count;
  if (!std::isfinite(relative_error) || relative_error == 0)
    return estimate;  // like a result that is all zeros
  estimate.mean = estimate.min = estimate.max = 1;
  estimate.standard_error = relative_error;
  estimate.ci95 = {1 - relative_error, 1 + relative_error};
  return estimate;
}

/// All that [stop] looks at, over the first `count` replications. None if one of them is unusable.
std::optional<std::vector<Estimate>> estimates_for(ResultTable& table, const Settings& stop,
                                                   std::uint64_t point, std::uint64_t count) {
  std::vector<Estimate> estimates;
  for (const std::string& name : stop.list("result")) {
    const auto sample =
        table.sample(table.named(name, "the result in [stop]"), point, RangeSet({0, count}));
    if (sample.values.size() < count) return std::nullopt;
    estimates.push_back(estimate_of(sample.values, sample.weights));
  }
  if (!stop.has("image")) return estimates;
  const auto error = table.image_errors().mean_relative_error(point, count);
  if (!error) return std::nullopt;
  estimates.push_back(as_estimate(*error, count));
  return estimates;
}

/// Goes through the checkpoints that the first `ready` replications of a point reach.
Decision judge(ResultTable& table, const Settings& stop, const StoppingRule& rule,
               std::uint64_t point, std::uint64_t ready) {
  std::uint64_t target = rule.next_checkpoint(0);
  for (std::uint64_t count = target; count <= ready; count = rule.next_checkpoint(count)) {
    const auto estimates = estimates_for(table, stop, point, count);
    if (!estimates) return {count};  // the merge will say what is wrong
    bool all_met = true;
    for (const Estimate& estimate : *estimates) {
      if (rule.is_met(estimate)) continue;
      all_met = false;
      target = std::max(target, rule.worth_running_to(estimate));
    }
    if (all_met || count == rule.maximum) return {count, all_met};
  }
  return {target, false, false};
}

Selection select_by_precision(const Survey& survey, ResultTable& table) {
  const Settings& stop = survey.bundle().campaign().stop;
  const Layout& layout = survey.bundle().layout();
  const StoppingRule rule{stop.real("relative_error", 0), stop.real("absolute_error", 0),
                          stop.count("min_replications", StoppingRule().minimum),
                          layout.replications};
  table.read(survey.done());
  const std::vector<RangeSet> done = layout.by_point(survey.done());
  Selection selection;
  std::vector<std::uint64_t> serials;
  RangeSet imprecise;
  for (std::uint64_t point = 0; point < layout.points; ++point) {
    const Decision decision = judge(table, stop, rule, point,
                                    done[point].contains(0) ? done[point].ranges().front().end : 0);
    for (std::uint64_t replication = 0; replication < decision.count; ++replication)
      serials.push_back(layout.serial(point, replication));
    selection.precise_enough.push_back(decision.is_met);
    if (decision.is_final && !decision.is_met) imprecise.insert(point);
  }
  selection.wanted = RangeSet::of(std::move(serials));
  if (!imprecise.empty()) {
    selection.warnings.push_back(formatted(
        "The error that [stop] asks for was not reached{}; raise 'replications' and run again.",
        layout.points == 1 ? "" : " at point " + imprecise.describe()));
  }
  return selection;
}

}  // namespace

RangeSet replications_to_run(const Survey& survey, ResultTable& table) {
  const bool races = first_to_finish(survey) != 0 && !has_enough_finished(survey);
  return races ? RangeSet({0, survey.bundle().layout().total()})
               : select_replications(survey, table).wanted;
}

Selection select_replications(const Survey& survey, ResultTable& table) {
  const Settings& stop = survey.bundle().campaign().stop;
  if (stop.has("result") || stop.has("image")) return select_by_precision(survey, table);
  if (first_to_finish(survey) != 0) return select_first_to_finish(survey);
  return {RangeSet({0, survey.bundle().layout().total()})};
}

bool has_enough_finished(const Survey& survey) {
  const std::uint64_t count = first_to_finish(survey);
  const Layout& layout = survey.bundle().layout();
  return count != 0 && survey.done().size() >= count * layout.points &&
         std::ranges::all_of(layout.by_point(survey.done()),
                             [&](const RangeSet& done) { return done.size() >= count; });
}

}  // namespace mrip
