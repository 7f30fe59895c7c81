#include "mrip/collect/inventory.h"

#include <algorithm>

#include "mrip/bundle/batch.h"
#include "mrip/collect/exposure.h"

namespace mrip {

Inventory::Inventory(Values& values, Selection selection)
    : records_(values.records()), layout_(values.layout()), selection_(std::move(selection)) {
  std::vector<Replications> done = layout_.by_point(records_.done());
  for (std::size_t point = 0; point < done.size(); ++point) {
    const Selection::AtPoint& at = selection_.points[point];
    missing_.push_back(at.wanted.without(done[point]).without(at.failed));
    done[point] = done[point].within(at.wanted);
  }
  sound_ = serials_of(layout_, done);
  values.read(sound_);
  exclude(values.problems());
  Problems found;
  values.find_odd_ones(sound_, found);
  done = layout_.by_point(sound_);
  for (const Point point : layout_.listed())
    find_bad_exposures(values, point, done[point.value], found);
  exclude(found);
}

void Inventory::exclude(const Problems& problems) {
  unusable_.add(problems, sound_);
  sound_ = sound_.without(problems.serials());
}

Summary Inventory::begin_summary() const {
  Summary summary{.reproducible = selection_.is_reproducible,
                  .diagnostics = Diagnostics(layout_.point_count() > 1)};
  const std::vector<Replications> sound = layout_.by_point(sound_);
  for (const Point point : layout_.listed_by_number()) {
    const Selection::AtPoint& at = selection_.points[point.value];
    summary.points.push_back({point, sound[point.value],
                              at.wanted.without(sound[point.value]).without(at.failed), at.failed,
                              at.is_precise});
    // The rule was met by other replications than those that are merged.
    if (at.is_precise && !summary.points.back().missing.empty())
      summary.points.back().precise_enough = false;
  }
  return summary;
}

bool Inventory::lacks_any() const { return !std::ranges::all_of(missing_, &Replications::empty); }

Points Inventory::unjudged() const {
  Points points;
  for (const Point point : layout_.listed_by_number()) {
    if (selection_.points[point.value].is_precise == false && !missing_[point.value].empty())
      points.insert(point);
  }
  return points;
}

Serials Inventory::failing() const {
  Serials serials;
  for (const auto& [serial, failure] : records_.failures()) {
    if (missing_[layout_.point_of(serial).value].contains(layout_.replication_of(serial)))
      serials.insert(serial);
  }
  return serials;
}

Strings Inventory::problems(const Problems& gaps) const {
  Strings lines;
  if (lacks_any()) lines.push_back(layout_.describe(missing_) + ": missing, with no sound record");
  for (const Problems* problems : {&unusable_, &gaps})
    std::ranges::move(problems->describe(layout_), std::back_inserter(lines));
  return lines;
}

Strings Inventory::flaws() const {
  return describe_flaws(records_, [&](const Serials& serials) {
    const std::vector<Replications> by_point = layout_.by_point(serials);
    for (std::size_t point = 0; point < by_point.size(); ++point) {
      if (!by_point[point].within(missing_[point]).empty()) return true;
    }
    return false;
  });
}

void Inventory::add_diagnostics(Diagnostics& diagnostics) const {
  for (const Diagnostic& diagnostic : selection_.diagnostics) diagnostics.add(diagnostic);
  // Not by accident, as when a job is lost, but for what came of their random numbers.
  if (const std::uint64_t count = failing().size() + unusable_.serials().size(); count > 0)
    diagnostics.add(
        {Code::kConditional, {counted(count, "replication") + (count == 1 ? " was" : " were")}});

  if (const Points points = unjudged(); !points.empty())
    diagnostics.add({Code::kStopHeldUp, {}, {}, points});
  std::map<std::string, std::uint64_t> by_cause;
  std::vector<Point> points;
  for (const auto& [serial, failure] : records_.failures()) {
    const Point point = layout_.point_of(serial);
    if (!selection_.points[point.value].failed.contains(layout_.replication_of(serial))) continue;
    ++by_cause[failure.cause];
    points.push_back(point);
  }
  constexpr std::size_t kMostCauses = 10;
  Strings causes;
  for (const auto& [cause, count] : by_cause) causes.push_back(formatted("{} ({})", cause, count));
  if (causes.size() > kMostCauses) {
    causes[kMostCauses] = counted(causes.size() - kMostCauses, "other cause");
    causes.resize(kMostCauses + 1);
  }
  if (!points.empty())
    diagnostics.add({Code::kFailures,
                     {counted(points.size(), "replication"), join(causes, "; ")},
                     {},
                     Points::of(points)});
  if (const Serials twice = records_.disagreeing().within(sound_); !twice.empty())
    diagnostics.add({Code::kRanTwice, {layout_.describe(twice)}});
}

std::string Inventory::advice() const {
  const Bundle& bundle = records_.bundle();
  const std::string& folder = bundle.as_typed();
  if (!bundle.contributions().empty())
    return "Merge each by itself to see what it needs, or add --partial.";
  Strings lines;
  std::uint64_t missing = 0;
  for (const Replications& own : missing_) missing += own.size();
  const std::uint64_t for_good = failing().within(records_.failed_for_good()).size();
  if (missing == 0 && !unusable_.empty()) {
    lines.push_back(formatted("To see an output: mrip show {} {}", folder,
                              layout_.as_arguments(unusable_.serials().front())));
  } else if (missing > 0 && std::ranges::any_of(load_batches(bundle), &Batch::is_open)) {
    lines.push_back(
        formatted("Jobs may still be out: mrip fetch {0}, then mrip progress {0}", folder));
  } else if (missing > for_good) {
    lines.push_back("To run what is missing, with the simulator unchanged: mrip retry " + folder);
    if (sound_.empty())
      lines.emplace_back("After a change to the campaign, use 'mrip run' instead.");
  }
  if (!unjudged().empty() && for_good > 0)
    lines.emplace_back("[stop] was not met, and cannot go past a replication that is missing.");
  if (for_good > 0)
    lines.push_back(
        formatted("These failed each time, where others worked. If such failures are part of the "
                  "study, {} may_fail in [success] to "
                  "the fraction of a point's replications that may fail, and run again. If a "
                  "machine was at fault: mrip retry {}",
                  bundle.campaign().may_fail > 0 ? "raise" : "set", folder));
  if (!sound_.empty())
    lines.push_back(formatted(
        "To merge what is sound{}: mrip merge {} --partial",
        failing().empty() && unusable_.empty() ? "" : ", which may bias every result", folder));
  return join(lines, "\n");
}

void Inventory::refuse(const Problems& gaps) const {
  const Bundle& bundle = records_.bundle();
  Strings lines = problems(gaps);
  for (const Strings& more : {describe_failures(records_, failing()), flaws()})
    lines.insert(lines.end(), more.begin(), more.end());
  if (lacks_any() && !records_.refusals().empty())
    lines.push_back("a job would not run: " + records_.refusals().back());
  throw Error("cannot {}:\n  {}\n{}",
              bundle.contributions().empty() ? "merge " + bundle.as_typed() : "pool the bundles",
              join(lines, "\n  "), advice());
}

}  // namespace mrip
