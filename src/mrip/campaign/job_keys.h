// The keys of [jobs], declared once for the campaign's reader and for plan.json.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"
#include "mrip/status/store.h"

namespace mrip {

/// Calls `visit(name, member, read)` for each key that workers get, where `read` makes the member's
/// value of an Entry. A new member of JobSettings does not compile until it is named here.
template <class JobSettingsOrConst, class Visit>
void for_each_job_key(JobSettingsOrConst& jobs, const Visit& visit) {
  auto& [size, timeout, linger, retries, walltime, memory, cpus, gpus, max_stdout,
         duplicate_stragglers, witness, unwatched] = jobs;
  const auto count = [](std::uint64_t least, std::uint64_t most) {
    return [=](const Entry& entry) { return entry.count(least, most); };
  };
  visit("size", size, count(1, kMaxStatuses));
  visit("timeout", timeout, &Entry::duration);
  visit("linger", linger,
        [](const Entry& entry) { return entry.value().text == "0" ? 0 : entry.duration(); });
  visit("retries", retries, count(0, 100));
  visit("walltime", walltime, &Entry::duration);
  visit("memory", memory, &Entry::size);
  visit("cpus", cpus, count(1, 4096));
  visit("gpus", gpus, count(0, 64));
  visit("max_stdout", max_stdout, &Entry::size);
  visit("duplicate_stragglers", duplicate_stragglers, &Entry::boolean);
  visit("witness", witness, &Entry::boolean);
  visit("unwatched", unwatched, &Entry::texts);
}

}  // namespace mrip
