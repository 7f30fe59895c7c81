// How a campaign's replications are numbered and cut into jobs.
//
// A study grows in two directions, by replications and by points, while jobs may be out and
// statuses are spoken for. So no number ever changes its meaning:
//
// - Serials are given out in tiles. A tile is some replications of some points, with the points
//   taking turns. Growing appends a tile, or lengthens the last. A campaign that has never gained
//   or dropped a point is one tile, where serial = replication * points + point.
// - Jobs are given out in cuts. A new cut takes over from some serial on, with new job numbers.
//
// A point that is dropped keeps its turns, so the serials that still count may have a gap in every
// round. The functions for "the listed ones" work on ranges across such gaps, by arithmetic.
//
// Keying statuses by a hash of the point's values would spare the tiles, but could not promise
// disjoint stretches. Leaving room for more points would use up a seed range.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/campaign/ids.h"

namespace mrip {

class Layout {
 public:
  struct Tile {
    /// Ascending.
    std::vector<Point> points;
    Range replications;
    std::uint64_t first_serial = 0;

    std::uint64_t end_serial() const { return first_serial + points.size() * replications.size(); }
  };
  struct Cut {
    /// Those of the last cut end where the campaign does.
    Range serials;
    std::uint64_t job_size;
    std::uint64_t first_job = 0;

    std::uint64_t jobs() const { return (serials.size() + job_size - 1) / job_size; }
  };

  Layout() = default;
  /// With no replications yet.
  Layout(std::uint64_t job_size, bool common_streams)
      : cuts_{{{}, job_size}}, common_streams_(common_streams) {}

  /// Gives each of `listed` at least its replications, and makes them the points that count.
  void grow(std::vector<Point> listed, const std::function<std::uint64_t(Point)>& replications);
  /// The two halves of that.
  void add_tile(const std::vector<Point>& points, Range replications);
  void list(std::vector<Point> listed);
  /// `from` is where a job begins, or the end. It comes before the growth that it is meant for.
  void cut_afresh(Serial from, std::uint64_t job_size);
  /// As a plan has stored them.
  void restore_cuts(std::vector<Cut> cuts);

  const std::vector<Tile>& tiles() const { return tiles_; }
  const std::vector<Cut>& cuts() const { return cuts_; }

  /// Also those that the campaign no longer lists.
  std::uint64_t point_count() const { return places_.size(); }
  /// In the order of the campaign file.
  const std::vector<Point>& listed() const { return listed_; }
  std::vector<Point> listed_by_number() const { return listed_set_.members(); }
  Points unlisted() const { return Points({0, point_count()}).without(listed_set_); }
  /// Whether those are all points, in the order of their numbers.
  bool lists_all_in_order() const;

  std::uint64_t total() const { return tiles_.empty() ? 0 : tiles_.back().end_serial(); }
  Serials all_serials() const { return Serials({0, total()}); }
  Replications replications_of(Point point) const;
  std::optional<Serial> find(Point point, Replication replication) const;
  /// Of one that is there.
  Serial serial(Point point, Replication replication) const {
    return find(point, replication).value();
  }
  Point point_of(Serial serial) const;
  Replication replication_of(Serial serial) const;
  /// Indexed by the points' numbers.
  std::vector<Replications> by_point(const Serials& serials) const;

  /// One more than the highest job number.
  std::uint64_t job_count() const { return cuts_.back().first_job + cuts_.back().jobs(); }
  std::uint64_t job_size() const { return cuts_.back().job_size; }
  Job job_of(Serial serial) const { return jobs_of(Serials::only(serial)).front(); }
  Jobs jobs_of(const Serials& serials) const;
  /// Also the jobs of earlier cuts, under whose numbers it may have been recorded.
  Jobs jobs_ever_with(Serial serial) const;
  Serials serials_of(const Jobs& jobs) const;
  Serials serials_of(Job job) const { return serials_of(Jobs::only(job)); }

  /// These take the listed ones among `serials`, at a cost that follows its ranges or its jobs.
  bool is_listed(Serial serial) const { return listed_set_.contains(point_of(serial)); }
  std::uint64_t count_listed(const Serials& serials) const;
  /// The fewest and shortest ranges that have the same listed ones.
  Serials spans_of_listed(const Serials& serials) const;
  Jobs jobs_of_listed(const Serials& serials) const;
  std::string describe_listed(const Serials& serials) const;

  std::uint64_t position_count() const;
  Position position_of(Serial serial) const {
    return {common_streams_ ? replication_of(serial).value : serial.value};
  }
  Positions positions_of(const Serials& serials) const;

  /// "7", or "7 --point 2", for a command line.
  std::string as_arguments(Serial serial) const;
  /// "replication 7", or "replications 7-9 of point 0; 8 of point 2".
  std::string describe(const Serials& serials) const;
  std::string describe(const std::vector<Replications>& members) const;
  std::string describe(Serial serial) const { return describe(Serials::only(serial)); }

 private:
  /// Of a point in a tile.
  struct Place {
    std::size_t tile;
    std::size_t turn;
  };

  /// Of a tile.
  struct ListedTurns {
    std::vector<std::size_t> turns;
    /// How many listed serials the earlier tiles have.
    std::uint64_t before;
  };

  void index_listed_turns();
  /// How many listed serials are below `serial`, and the inverse of that.
  std::uint64_t listed_below(std::uint64_t serial) const;
  std::uint64_t nth_listed(std::uint64_t rank) const;
  void grow_to(const std::vector<Point>& points, std::uint64_t replications);
  const Tile& tile_with(Serial serial) const;
  /// Calls `visit` with each tile that has some of the serials, and their offsets in it.
  template <class Visit>
  void visit_tiles(const Serials& serials, const Visit& visit) const;

  std::vector<Tile> tiles_;
  std::vector<Cut> cuts_;
  std::vector<std::vector<Place>> places_;
  std::vector<Point> listed_;
  Points listed_set_;
  std::vector<ListedTurns> listed_turns_;
  bool common_streams_ = false;
};

}  // namespace mrip
