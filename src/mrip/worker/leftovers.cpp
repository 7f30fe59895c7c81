#include "mrip/worker/leftovers.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/format.h"
#include "mrip/base/text/text.h"
#include "mrip/worker/descendants.h"

namespace mrip {

Leftovers::Verdict Leftovers::wait(Seconds limit) const {
  constexpr Seconds kBetweenLooks{0.05};
  // A loop that polls is caught at work now and then, but not this often in a row.
  constexpr int kLooksToBeBusy = 3;
  const auto start = Clock::now();
  auto last_look = start;
  auto last_sign = start;
  std::string last_state;
  int busy_looks = 0;
  while (has_children()) {
    const auto printed = attend(kBetweenLooks);
    if (!printed) return {};
    if (Clock::now() < last_look + kBetweenLooks) continue;
    last_look = Clock::now();

    const std::vector<Path> outputs = files();
    std::string state = std::to_string(*printed);
    for (const Path& file : outputs) state += stamp_of_file(file);
    std::vector<Descendant> left = living_descendants();
    std::erase_if(left, [&](const Descendant& one) {
      return one.is_detached && !one.is_busy && !one.writes_to(outputs) && !one.writes_to(streams);
    });
    if (left.empty()) return {};
    const auto busy = std::ranges::find_if(left, &Descendant::is_busy);
    const auto writer =
        std::ranges::find_if(left, [&](const Descendant& one) { return one.writes_to(outputs); });
    busy_looks = busy == left.end() ? 0 : busy_looks + 1;
    if (std::exchange(last_state, state) != state || writer != left.end() ||
        busy_looks >= kLooksToBeBusy)
      last_sign = last_look;

    if (last_look > last_sign + limit / 5) return {.is_doubtful = true};
    if (last_look > start + limit)
      return {formatted(
          "ended, but its background process {} was still at work {} later; have the script wait "
          "for it, or set 'linger' in [jobs]",
          quote((writer != left.end() ? *writer
                 : busy != left.end() ? *busy
                                      : left.front())
                    .name),
          format_duration(limit.count()))};
  }
  return {};
}

}  // namespace mrip
