#include "mrip/collect/selection.h"

#include <algorithm>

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
                     "irreproducible, "
                     "and it is biased if the run time depends on the result.",
                     count, layout.replications)}};
}

}  // namespace

Selection select_replications(const Survey& survey, ResultTable& /*table*/) {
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
