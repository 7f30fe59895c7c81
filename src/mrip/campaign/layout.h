// How a campaign's replications are numbered and cut into jobs.
//
// Across all points, a replication has the serial number `replication * points + point`. Asking for
// more replications therefore only appends: no earlier one changes its serial, status or job.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "mrip/base/range_set.h"

namespace mrip {

struct Layout {
  std::uint64_t points;
  std::uint64_t replications;  ///< for each point
  std::uint64_t job_size;
  bool common_streams;

  std::uint64_t total() const { return points * replications; }
  std::uint64_t serial(std::uint64_t point, std::uint64_t replication) const {
    return replication * points + point;
  }
  std::uint64_t point_of(std::uint64_t serial) const { return serial % points; }
  std::uint64_t replication_of(std::uint64_t serial) const { return serial / points; }

  std::uint64_t jobs() const { return (total() + job_size - 1) / job_size; }
  std::uint64_t job_of(std::uint64_t serial) const { return serial / job_size; }
  Range serials_of(std::uint64_t job) const {
    return {job * job_size, std::min(total(), (job + 1) * job_size)};
  }
  RangeSet serials_of(const RangeSet& jobs) const;
  RangeSet jobs_of(const RangeSet& serials) const;

  /// A position counts through the campaign's own statuses, from 0.
  std::uint64_t positions() const { return common_streams ? replications : total(); }
  std::uint64_t position_of(std::uint64_t serial) const {
    return common_streams ? replication_of(serial) : serial;
  }

  /// The replication numbers of each point.
  std::vector<RangeSet> by_point(const RangeSet& serials) const;

  /// "7", or "7 --point 2", for a command line.
  std::string as_arguments(std::uint64_t serial) const;
  /// "replication 7", or "replications 7-9 of point 0; 8 of point 2".
  std::string describe(const RangeSet& serials) const;
  std::string describe(std::uint64_t serial) const {
    return describe(RangeSet({serial, serial + 1}));
  }
};

/// At most a thousand jobs: one array for a scheduler, and few inodes. A campaign that may stop
/// early gets smaller ones, so that its first waves run in parallel too.
std::uint64_t default_job_size(std::uint64_t total, bool may_stop_early);

}  // namespace mrip
