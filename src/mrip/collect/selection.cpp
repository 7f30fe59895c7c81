#include "mrip/collect/selection.h"

#include <algorithm>

#include "mrip/collect/stopper.h"

namespace mrip {
namespace {

std::uint64_t first_to_finish(const RecordIndex& records) {
  return records.bundle().campaign().stop.count("first_to_finish", 0);
}

Replications first_of(const RecordIndex& records, Point point, const Replications& done,
                      std::uint64_t count) {
  const Layout& layout = records.bundle().layout();
  std::vector<std::pair<std::uint64_t, Replication>> by_time;
  for (const Replication one : done.members())
    by_time.emplace_back(records.load(layout.serial(point, one)).record.finished_us(), one);
  std::ranges::sort(by_time);
  std::vector<Replication> first;
  for (const auto& [time, one] :
       std::span(by_time).first(std::min<std::size_t>(count, by_time.size())))
    first.push_back(one);
  Replications chosen = Replications::of(first);
  chosen.insert(layout.replications_of(point).without(done).slice({0, count - first.size()}));
  return chosen;
}

}  // namespace

Selector::Selector(Values& values) : values_(values) {
  const Settings& stop = values.campaign().stop;
  if (stop.has("result") || stop.has("image")) stopper_ = std::make_unique<Stopper>(values);
}

Selector::~Selector() = default;

Selection Selector::select() {
  const RecordIndex& records = values_.records();
  const Layout& layout = values_.layout();
  const Campaign& campaign = values_.campaign();
  const std::vector<Replications> done = layout.by_point(records.done());
  const std::vector<Replications> failed =
      layout.by_point(campaign.may_fail > 0 ? records.failed_for_good() : Serials());
  Selection selection{std::vector<Selection::AtPoint>(layout.point_count()),
                      first_to_finish(records) == 0};
  if (stopper_) {
    stopper_->decide(done, failed, selection);
  } else if (const std::uint64_t count = first_to_finish(records); count > 0) {
    for (const Point point : layout.listed())
      selection.points[point.value].wanted = first_of(records, point, done[point.value], count);
    selection.diagnostics.push_back({Code::kIrreproducible, {std::to_string(count)}});
  } else {
    for (const Point point : layout.listed())
      selection.points[point.value].wanted = layout.replications_of(point);
  }
  for (const Point point : layout.listed()) {
    Selection::AtPoint& at = selection.points[point.value];
    at.failed = failed[point.value].within(at.wanted);
    // While [stop] may yet ask for more, the fraction is not final.
    const bool may_grow = at.is_precise == false &&
                          at.wanted.size() < layout.replications_of(point).size() &&
                          stopper_->goes_on_at(point);
    if (!may_grow && !campaign.allows_failures(at.failed.size(), at.wanted.size())) at.failed = {};
  }
  return selection;
}

bool has_enough_finished(const RecordIndex& records) {
  const std::uint64_t count = first_to_finish(records);
  const Layout& layout = records.bundle().layout();
  if (count == 0 || records.done().size() < count * layout.listed().size()) return false;
  const std::vector<Replications> done = layout.by_point(records.done());
  return std::ranges::all_of(layout.listed(),
                             [&](Point point) { return done[point.value].size() >= count; });
}

Serials serials_of(const Layout& layout, const std::vector<Replications>& by_point) {
  Serials serials;
  for (const Layout::Tile& tile : layout.tiles()) {
    // Between two of these replications, the same points take part.
    std::vector<std::uint64_t> edges;
    for (const Point point : tile.points) {
      for (const Replications own = Replications(tile.replications).within(by_point[point.value]);
           const Range range : own.ranges())
        edges.insert(edges.end(), {range.begin, range.end});
    }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    for (std::size_t i = 1; i < edges.size(); ++i) {
      RangeSet turns;
      for (std::size_t turn = 0; turn < tile.points.size(); ++turn) {
        if (by_point[tile.points[turn].value].contains({edges[i - 1]})) turns.insert(turn);
      }
      const auto first_of_row = [&](std::uint64_t row) {
        return tile.first_serial + (row - tile.replications.begin) * tile.points.size();
      };
      if (turns.size() == tile.points.size())
        serials.insert({first_of_row(edges[i - 1]), first_of_row(edges[i])});
      for (auto row = edges[i - 1];
           row < edges[i] && !turns.empty() && turns.size() < tile.points.size(); ++row) {
        for (const Range range : turns.ranges())
          serials.insert({first_of_row(row) + range.begin, first_of_row(row) + range.end});
      }
    }
  }
  return serials;
}

}  // namespace mrip
