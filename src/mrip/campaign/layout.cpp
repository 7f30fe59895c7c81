#include "mrip/campaign/layout.h"

#include "mrip/base/format.h"
#include "mrip/base/text.h"

namespace mrip {

RangeSet Layout::serials_of(const RangeSet& jobs) const {
  RangeSet serials;
  for (const Range range : jobs.ranges()) {
    serials.insert({serials_of(range.begin).begin, serials_of(range.end - 1).end});
  }
  return serials;
}

RangeSet Layout::jobs_of(const RangeSet& serials) const {
  RangeSet jobs;
  for (const Range range : serials.ranges())
    jobs.insert({job_of(range.begin), job_of(range.end - 1) + 1});
  return jobs;
}

std::vector<RangeSet> Layout::by_point(const RangeSet& serials) const {
  std::vector<RangeSet> members(points);
  for (const Range range : serials.ranges()) {
    for (auto serial = range.begin; serial < std::min(range.end, range.begin + points); ++serial) {
      const std::uint64_t first = replication_of(serial);
      members[point_of(serial)].insert({first, first + (range.end - serial + points - 1) / points});
    }
  }
  return members;
}

std::string Layout::as_arguments(std::uint64_t serial) const {
  return points == 1 ? std::to_string(serial)
                     : formatted("{} --point {}", replication_of(serial), point_of(serial));
}

std::string Layout::describe(const RangeSet& serials) const {
  constexpr std::size_t kMostPoints = 6;
  const std::string noun = serials.size() == 1 ? "replication " : "replications ";
  if (points == 1) return noun + serials.describe();
  const std::vector<RangeSet> members = by_point(serials);
  Strings pieces;
  std::uint64_t unnamed = 0;
  for (std::uint64_t point = 0; point < points; ++point) {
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

std::uint64_t default_job_size(std::uint64_t total, bool may_stop_early) {
  const std::uint64_t jobs = may_stop_early ? 20'000 : 1000;
  return (total + jobs - 1) / jobs;
}

}  // namespace mrip
