#include "outcome.h"

#include <algorithm>

#include "command.h"
#include "mrip/base/text/json.h"
#include "mrip/collect/merge.h"
#include "mrip/collect/problems.h"
#include "mrip/collect/selection.h"
#include "mrip/collect/witness.h"

namespace mrip::cli {
namespace {

std::vector<std::pair<std::string, std::uint64_t>> counts_of(const ReplicationStates& states) {
  return {{"done", states.done.size()},     {"running", states.running.size()},
          {"queued", states.queued.size()}, {"failed", states.failed.size()},
          {"lost", states.lost.size()},     {"unsubmitted", states.unsubmitted.size()}};
}

std::uint64_t total_of(const Tracker& tracker) {
  return tracker.states().done.size() + tracker.missing().size();
}

/// If as many jobs keep running as do now.
std::optional<double> seconds_left(const Tracker& tracker, const ReplicationStates& states) {
  if (tracker.missing().empty()) return 0;
  const std::uint64_t jobs = tracker.running_jobs().size();
  if (jobs == 0 || states.done.empty()) return std::nullopt;
  return tracker.records().mean_seconds() *
         static_cast<double>(states.running.size() + states.queued.size()) /
         static_cast<double>(jobs);
}

/// What the back ends and the witnesses have to say.
Strings remarks_of(const Tracker& tracker) {
  Strings remarks = tracker.remarks();
  if (const std::string warning = witness_warning(tracker.records()); !warning.empty())
    remarks.push_back("Warning: " + warning);
  return remarks;
}

std::string next_step(const Bundle& bundle, const ReplicationStates& states) {
  if (!states.failed.empty() && states.done.empty()) {
    return formatted("Next: mend the campaign and 'mrip run' it again; or unchanged, mrip retry {}",
                     bundle.as_typed());
  }
  if (!states.failed.empty() || !states.lost.empty())
    return "Next: mrip retry " + bundle.as_typed();
  if (!states.unsubmitted.empty()) return "Next: mrip submit " + bundle.as_typed();
  return states.running.empty() && states.queued.empty() ? "Next: mrip merge " + bundle.as_typed()
                                                         : "";
}

}  // namespace

void merge_and_print(const Bundle& bundle, const BundleLock& lock, bool partial) {
  const MergeOutcome outcome =
      merge_bundle(bundle, lock, partial ? MergeMode::kPartial : MergeMode::kWhole);
  print(outcome.table);
  for (const std::string& line : outcome.remarks) note("Note: " + line);
  for (const std::string& line : outcome.notes) note("Warning: " + line);
  note(formatted("{} in {}/{}", outcome.complete ? "Merged" : "Merged PARTIALLY", bundle.as_typed(),
                 bundle.relative(bundle.merged())));
}

void look_at_campaign(Tracker& tracker) {
  tracker.look();
  if (tracker.records().bundle().campaign().stop.values.empty()) return;
  ResultTable table(tracker.records());
  tracker.want(replications_to_run(tracker.records(), table));
}

std::string progress_text(const Tracker& tracker) {
  const Bundle& bundle = tracker.records().bundle();
  const ReplicationStates states = tracker.states();
  std::vector<Strings> rows;
  for (const auto& [state, count] : counts_of(states)) {
    if (count > 0 || state != "unsubmitted") rows.push_back({"  " + state, std::to_string(count)});
  }
  for (const auto& [backend, work] : tracker.records().backends()) {
    if (bundle.plan().backends.size() > 1 && !backend.empty())
      rows.push_back({"  done by " + backend, std::to_string(work.done)});
  }
  if (const auto left = seconds_left(tracker, states); left.value_or(0) > 0)
    rows.push_back({"  time left", "about " + format_duration(*left)});
  Strings lines = describe_failures(tracker.records(), states.failed);
  if (!states.lost.empty()) {
    lines.push_back(
        formatted("{}: lost, as the job ended without a record", states.lost.describe()));
    lines.push_back(tracker.last_words());
  }
  std::ranges::copy(remarks_of(tracker), std::back_inserter(lines));
  lines.push_back(next_step(bundle, states));
  std::erase(lines, "");
  return formatted("{}: {} on {}\n{}{}{}", bundle.campaign().name,
                   counted(total_of(tracker), "replication"), join(bundle.plan().backends, ", "),
                   aligned(rows), join(lines, "\n"), lines.empty() ? "" : "\n");
}

std::string progress_json(const Tracker& tracker) {
  const Bundle& bundle = tracker.records().bundle();
  const ReplicationStates states = tracker.states();
  Json json{{"campaign", bundle.campaign().name},
            {"backend", join(bundle.plan().backends, ",")},
            {"complete", tracker.missing().empty()},
            {"total", total_of(tracker)}};
  for (const auto& [state, count] : counts_of(states)) json[state] = count;
  const auto left = seconds_left(tracker, states);
  json["seconds_left"] = left ? Json(*left) : Json();
  json["failures"] = Json::array();
  for (const FailureGroup& group : group_failures(tracker.records(), states.failed)) {
    json["failures"].push_back({{"cause", group.cause},
                                {"count", group.serials.size()},
                                {"which", bundle.layout().describe(group.serials)},
                                {"stderr", group.stderr_tail}});
  }
  json["done_by"] = Json::object();
  for (const auto& [backend, work] : tracker.records().backends())
    json["done_by"][backend] = work.done;
  json["remarks"] = remarks_of(tracker);
  return json_text(json);
}

}  // namespace mrip::cli
