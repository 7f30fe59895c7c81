#include "mrip/campaign/layout.h"

#include <algorithm>
#include <map>

#include "mrip/base/text/format.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

Range overlap(Range a, Range b) {
  const std::uint64_t begin = std::max(a.begin, b.begin);
  return {begin, std::max(begin, std::min(a.end, b.end))};
}

/// Of serials that are not empty and lie in the cut.
Range jobs_in(const Layout::Cut& cut, Range serials) {
  return {cut.first_job + (serials.begin - cut.serials.begin) / cut.job_size,
          cut.first_job + (serials.end - 1 - cut.serials.begin) / cut.job_size + 1};
}

}  // namespace

void Layout::grow(std::vector<Point> listed,
                  const std::function<std::uint64_t(Point)>& replications) {
  list(std::move(listed));
  std::map<std::uint64_t, std::vector<Point>> by_target;
  for (const Point point : listed_by_number()) by_target[replications(point)].push_back(point);
  for (const auto& [target, points] : by_target) grow_to(points, target);
}

void Layout::list(std::vector<Point> listed) {
  listed_ = std::move(listed);
  listed_set_ = Points::of(listed_);
  listed_turns_.clear();
  index_listed_turns();
}

void Layout::index_listed_turns() {
  for (std::size_t i = listed_turns_.size(); i < tiles_.size(); ++i) {
    ListedTurns own{{}, 0};
    if (i > 0) {
      const ListedTurns& last = listed_turns_.back();
      own.before = last.before + last.turns.size() * tiles_[i - 1].replications.size();
    }
    for (std::size_t turn = 0; turn < tiles_[i].points.size(); ++turn) {
      if (listed_set_.contains(tiles_[i].points[turn])) own.turns.push_back(turn);
    }
    listed_turns_.push_back(std::move(own));
  }
}

void Layout::grow_to(const std::vector<Point>& points, std::uint64_t replications) {
  std::map<std::uint64_t, std::vector<Point>> by_count;
  for (const Point point : points) by_count[replications_of(point).size()].push_back(point);
  // Points that lag behind catch up first, so that from there on all take turns.
  std::vector<Point> growing;
  for (auto group = by_count.begin(); group != by_count.end() && group->first < replications;
       ++group) {
    growing.insert(growing.end(), group->second.begin(), group->second.end());
    std::ranges::sort(growing);
    const auto next = std::next(group);
    add_tile(growing, {group->first, next == by_count.end() ? replications
                                                            : std::min(replications, next->first)});
  }
}

void Layout::add_tile(const std::vector<Point>& points, Range replications) {
  if (!tiles_.empty() && tiles_.back().points == points &&
      tiles_.back().replications.end == replications.begin) {
    tiles_.back().replications.end = replications.end;
  } else {
    places_.resize(std::max<std::size_t>(places_.size(), points.back().value + 1));
    for (std::size_t turn = 0; turn < points.size(); ++turn)
      places_[points[turn].value].push_back({tiles_.size(), turn});
    tiles_.push_back({points, replications, total()});
    index_listed_turns();
  }
  cuts_.back().serials.end = total();
}

void Layout::cut_afresh(Serial from, std::uint64_t job_size) {
  cuts_.push_back({{from.value, total()}, job_size, job_count()});
}

void Layout::restore_cuts(std::vector<Cut> cuts) {
  cuts_ = std::move(cuts);
  for (std::size_t i = 1; i < cuts_.size(); ++i)
    cuts_[i].first_job = cuts_[i - 1].first_job + cuts_[i - 1].jobs();
}

bool Layout::lists_all_in_order() const {
  return listed_.size() == point_count() && std::ranges::is_sorted(listed_);
}

Replications Layout::replications_of(Point point) const {
  Replications replications;
  if (point.value >= places_.size()) return replications;
  for (const Place place : places_[point.value])
    replications.insert(tiles_[place.tile].replications);
  return replications;
}

std::optional<Serial> Layout::find(Point point, Replication replication) const {
  if (point.value >= places_.size()) return std::nullopt;
  for (const Place place : places_[point.value]) {
    const Tile& tile = tiles_[place.tile];
    if (tile.replications.contains(replication.value))
      return Serial{tile.first_serial +
                    (replication.value - tile.replications.begin) * tile.points.size() +
                    place.turn};
  }
  return std::nullopt;
}

const Layout::Tile& Layout::tile_with(Serial serial) const {
  return *std::prev(std::ranges::upper_bound(tiles_, serial.value, {}, &Tile::first_serial));
}

Point Layout::point_of(Serial serial) const {
  const Tile& tile = tile_with(serial);
  return tile.points[(serial.value - tile.first_serial) % tile.points.size()];
}

Replication Layout::replication_of(Serial serial) const {
  const Tile& tile = tile_with(serial);
  return {tile.replications.begin + (serial.value - tile.first_serial) / tile.points.size()};
}

template <class Visit>
void Layout::visit_tiles(const Serials& serials, const Visit& visit) const {
  for (const Range range : serials.ranges()) {
    for (auto serial = range.begin; serial < std::min(range.end, total());) {
      const Tile& tile = tile_with({serial});
      const std::uint64_t end = std::min(range.end, tile.end_serial());
      visit(tile, Range{serial - tile.first_serial, end - tile.first_serial});
      serial = end;
    }
  }
}

std::vector<Replications> Layout::by_point(const Serials& serials) const {
  std::vector<Replications> members(point_count());
  visit_tiles(serials, [&](const Tile& tile, Range offsets) {
    const std::uint64_t width = tile.points.size();
    for (auto offset = offsets.begin; offset < std::min(offsets.end, offsets.begin + width);
         ++offset) {
      const std::uint64_t first = tile.replications.begin + offset / width;
      members[tile.points[offset % width].value].insert(
          {first, first + (offsets.end - offset + width - 1) / width});
    }
  });
  return members;
}

Jobs Layout::jobs_of(const Serials& serials) const {
  Jobs jobs;
  for (Range range : serials.ranges()) {
    for (auto cut = cuts_.rbegin(); cut != cuts_.rend(); ++cut) {
      if (const Range own = overlap(range, cut->serials); own.size() > 0)
        jobs.insert(jobs_in(*cut, own));
      range.end = std::min(range.end, cut->serials.begin);
    }
  }
  return jobs;
}

Jobs Layout::jobs_ever_with(Serial serial) const {
  Jobs jobs;
  for (const Cut& cut : cuts_) {
    if (cut.serials.contains(serial.value))
      jobs.insert(jobs_in(cut, {serial.value, serial.value + 1}));
  }
  return jobs;
}

Serials Layout::serials_of(const Jobs& jobs) const {
  Serials serials;
  for (const Cut& cut : cuts_) {
    const auto start_of = [&](std::uint64_t job) {
      return std::min(cut.serials.end, cut.serials.begin + (job - cut.first_job) * cut.job_size);
    };
    for (const Range range : jobs.ranges()) {
      if (const Range own = overlap(range, {cut.first_job, cut.first_job + cut.jobs()});
          own.size() > 0)
        serials.insert({start_of(own.begin), start_of(own.end)});
    }
  }
  return serials;
}

std::uint64_t Layout::listed_below(std::uint64_t serial) const {
  if (tiles_.empty()) return 0;
  const Tile& tile = tile_with({serial});
  const auto& [turns, before] = listed_turns_[static_cast<std::size_t>(&tile - tiles_.data())];
  const std::uint64_t offset = std::min(serial, total()) - tile.first_serial;
  const auto in_round = std::ranges::lower_bound(turns, offset % tile.points.size());
  return before + offset / tile.points.size() * turns.size() +
         static_cast<std::uint64_t>(in_round - turns.begin());
}

std::uint64_t Layout::nth_listed(std::uint64_t rank) const {
  const auto own =
      std::prev(std::ranges::upper_bound(listed_turns_, rank, {}, &ListedTurns::before));
  const Tile& tile = tiles_[static_cast<std::size_t>(own - listed_turns_.begin())];
  const std::uint64_t offset = rank - own->before;
  return tile.first_serial + offset / own->turns.size() * tile.points.size() +
         own->turns[offset % own->turns.size()];
}

std::uint64_t Layout::count_listed(const Serials& serials) const {
  std::uint64_t count = 0;
  for (const Range range : serials.ranges())
    count += listed_below(range.end) - listed_below(range.begin);
  return count;
}

Serials Layout::spans_of_listed(const Serials& serials) const {
  if (listed_.size() == point_count()) return serials;
  RangeSet ranks;
  for (const Range range : serials.ranges())
    ranks.insert({listed_below(range.begin), listed_below(range.end)});
  Serials spans;
  for (const Range range : ranks.ranges())
    spans.insert({nth_listed(range.begin), nth_listed(range.end - 1) + 1});
  return spans;
}

Jobs Layout::jobs_of_listed(const Serials& serials) const {
  if (listed_.size() == point_count()) return jobs_of(serials);
  Jobs jobs;
  Serials rest = serials;
  for (auto cut = cuts_.rbegin(); cut != cuts_.rend(); ++cut) {
    const Serials in_cut = rest.within(Serials(cut->serials));
    rest = rest.within(Serials({0, cut->serials.begin}));
    Jobs own;
    for (const Range range : in_cut.ranges()) {
      const std::uint64_t end = listed_below(range.end);
      for (std::uint64_t rank = listed_below(range.begin); rank < end;) {
        const std::uint64_t index = (nth_listed(rank) - cut->serials.begin) / cut->job_size;
        own.insert(Job{cut->first_job + index});
        rank = listed_below(cut->serials.begin + (index + 1) * cut->job_size);
      }
    }
    jobs.insert(own);
  }
  return jobs;
}

std::uint64_t Layout::position_count() const {
  if (!common_streams_) return total();
  std::uint64_t count = 0;
  for (const Tile& tile : tiles_) count = std::max(count, tile.replications.end);
  return count;
}

Positions Layout::positions_of(const Serials& serials) const {
  if (!common_streams_) return Positions(serials.numbers());
  Positions positions;
  visit_tiles(serials, [&](const Tile& tile, Range offsets) {
    positions.insert({tile.replications.begin + offsets.begin / tile.points.size(),
                      tile.replications.begin + (offsets.end - 1) / tile.points.size() + 1});
  });
  return positions;
}

std::string Layout::as_arguments(Serial serial) const {
  return point_count() == 1 ? replication_of(serial).string()
                            : formatted("{} --point {}", replication_of(serial), point_of(serial));
}

std::string Layout::describe(const Serials& serials) const { return describe(by_point(serials)); }

std::string Layout::describe_listed(const Serials& serials) const {
  std::vector<Replications> members = by_point(serials);
  for (const Point point : unlisted().members()) members[point.value] = {};
  return describe(members);
}

std::string Layout::describe(const std::vector<Replications>& members) const {
  constexpr std::size_t kMostPoints = 6;
  std::uint64_t count = 0;
  for (const Replications& own : members) count += own.size();
  const std::string noun = count == 1 ? "replication " : "replications ";
  if (point_count() == 1) return noun + members.front().describe();
  Strings pieces;
  std::uint64_t unnamed = 0;
  for (std::uint64_t point = 0; point < members.size(); ++point) {
    if (members[point].empty()) continue;
    if (pieces.size() < kMostPoints) {
      pieces.push_back(formatted("{} of point {}", members[point].describe(), point));
    } else {
      ++unnamed;
    }
  }
  if (unnamed > 0) pieces.push_back("and others at " + counted(unnamed, "more point"));
  return noun + join(pieces, "; ");
}

}  // namespace mrip
