#include "mrip/collect/selection.h"

#include <algorithm>
#include <cmath>

#include "mrip/collect/derived.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/sample.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

std::uint64_t first_to_finish(const RecordIndex& records) {
  return records.bundle().campaign().stop.count("first_to_finish", 0);
}

Selection select_first_to_finish(const RecordIndex& records) {
  const Layout& layout = records.bundle().layout();
  const std::uint64_t count = first_to_finish(records);
  std::vector<std::pair<std::uint64_t, Serial>> by_time;
  for (const Serial serial : layout.listed_serials().members()) {
    by_time.emplace_back(
        records.done().contains(serial) ? records.load(serial).record.finished_us() : UINT64_MAX,
        serial);
  }
  std::ranges::sort(by_time);
  std::vector<std::uint64_t> taken(layout.point_count());
  std::vector<Serial> serials;
  for (const auto& [time, serial] : by_time) {
    if (taken[layout.point_of(serial).value]++ < count) serials.push_back(serial);
  }
  return {Serials::of(serials),
          false,
          {formatted("Only the first {} of {} replications to finish are merged. The result is "
                     "irreproducible, and it is biased if the run time depends on the result.",
                     count, records.bundle().campaign().replications)}};
}

struct Decision {
  std::uint64_t count;
  bool is_met = false;
  bool is_final = true;
  /// A result has not varied.
  bool lacks_spread = false;
};

/// The rule compares the half-width of an interval with its centre, so an image's error is given as
/// that.
Estimate as_estimate(double relative_error, std::uint64_t count) {
  Estimate estimate{};
  estimate.count = count;
  if (!std::isfinite(relative_error) || relative_error == 0)
    return estimate;  // like a result that is all zeros
  estimate.mean = estimate.max = 1;
  estimate.standard_error = relative_error;
  estimate.ci95 = {1 - relative_error, 1 + relative_error};
  return estimate;
}

/// All that [stop] looks at, over the first `count` replications. None if one of them is unusable.
std::optional<std::vector<Estimate>> estimates_for(const Bundle& bundle, ResultTable& table,
                                                   Point point, std::uint64_t count) {
  const Settings& stop = bundle.campaign().stop;
  const Replications first({0, count});
  for (const Serial serial : table.problems().serials().members()) {
    if (bundle.layout().point_of(serial) == point &&
        first.contains(bundle.layout().replication_of(serial)))
      return std::nullopt;
  }
  const Derivation derivation(bundle, table);
  std::vector<DerivedEstimate> derived;
  std::vector<Estimate> estimates;
  for (const std::string& name : stop.list("result")) {
    if (const auto index = derivation.find(name)) {
      if (derived.empty()) derived = derivation.estimates(point, first);
      estimates.push_back(derived[*index].estimate);
      continue;
    }
    const ResultTable::Column& column = table.named(name, "the result in [stop]");
    const auto sample = table.sample(column, point, first);
    if (sample.values.size() < count && !column.is_optional) return std::nullopt;
    estimates.push_back(estimate_of(sample.values, sample.weights));
  }
  if (!stop.has("image")) return estimates;
  const auto error = table.image_errors().mean_relative_error(point, count);
  if (!error) return std::nullopt;
  estimates.push_back(as_estimate(*error, count));
  return estimates;
}

/// Goes through the checkpoints that the first `ready` replications of a point reach.
Decision judge(const Bundle& bundle, ResultTable& table, const StoppingRule& rule, Point point,
               std::uint64_t ready) {
  std::uint64_t target = rule.next_checkpoint(0);
  for (std::uint64_t count = target; count <= ready; count = rule.next_checkpoint(count)) {
    const auto estimates = estimates_for(bundle, table, point, count);
    if (!estimates) return {count};  // the merge will say what is wrong
    Decision decision{count, true};
    for (Estimate estimate : *estimates) {
      // An optional result needs the minimum too.
      if (estimate.count >= std::min(rule.minimum, count) && rule.is_met(estimate)) continue;
      decision.is_met = false;
      decision.lacks_spread = decision.lacks_spread || doubt_about(estimate) == Doubt::kNoSpread;
      estimate.count = count;
      target = std::max(target, rule.worth_running_to(estimate));
    }
    if (decision.is_met || count == rule.maximum) return decision;
  }
  return {target, false, false};
}

Selection select_by_precision(const RecordIndex& records, ResultTable& table) {
  const Campaign& campaign = records.bundle().campaign();
  const Layout& layout = records.bundle().layout();
  StoppingRule rule{campaign.stop.real("relative_error", 0),
                    campaign.stop.real("absolute_error", 0),
                    campaign.stop.count("min_replications", StoppingRule().minimum)};
  table.read(records.done().within(layout.listed_serials()));
  const std::vector<Replications> done = layout.by_point(records.done());
  Selection selection{.wanted = {}, .precise_enough = Points()};
  std::vector<Serial> serials;
  Points imprecise;
  bool lacks_spread = false;
  for (const Point point : layout.listed_by_number()) {
    const Replications& own = done[point.value];
    rule.maximum = campaign.replications_at(point);
    const Decision decision = judge(records.bundle(), table, rule, point,
                                    own.contains({0}) ? own.ranges().front().end : 0);
    for (std::uint64_t i = 0; i < decision.count; ++i) serials.push_back(layout.serial(point, {i}));
    if (decision.is_met) selection.precise_enough->insert(point);
    if (decision.is_final && !decision.is_met) imprecise.insert(point);
    lacks_spread = lacks_spread || decision.lacks_spread;
  }
  selection.wanted = Serials::of(serials);
  if (!imprecise.empty()) {
    selection.warnings.push_back(formatted(
        "The error that [stop] asks for was not reached{}; raise 'replications' and run again.{}",
        layout.point_count() == 1 ? "" : " at point " + imprecise.describe(),
        lacks_spread ? " A result that has not varied gives no measure of its error." : ""));
  }
  return selection;
}

}  // namespace

Serials replications_to_run(const RecordIndex& records, ResultTable& table) {
  const bool races = first_to_finish(records) != 0 && !has_enough_finished(records);
  return races ? records.bundle().layout().listed_serials()
               : select_replications(records, table).wanted;
}

Selection select_replications(const RecordIndex& records, ResultTable& table) {
  const Settings& stop = records.bundle().campaign().stop;
  if (stop.has("result") || stop.has("image")) return select_by_precision(records, table);
  if (first_to_finish(records) != 0) return select_first_to_finish(records);
  return {records.bundle().layout().listed_serials()};
}

bool has_enough_finished(const RecordIndex& records) {
  const std::uint64_t count = first_to_finish(records);
  const Layout& layout = records.bundle().layout();
  if (count == 0 || records.done().size() < count * layout.listed().size()) return false;
  const std::vector<Replications> done = layout.by_point(records.done());
  return std::ranges::all_of(layout.listed(),
                             [&](Point point) { return done[point.value].size() >= count; });
}

}  // namespace mrip
