#include "mrip/study/standing.h"

#include "mrip/base/text/json.h"
#include "mrip/collect/witness.h"

namespace mrip {
namespace {

std::optional<double> time_left(const Tracker& tracker, const ReplicationStates& states) {
  const std::uint64_t jobs = tracker.running_jobs().size();
  if (jobs == 0 || states.done.empty()) return std::nullopt;
  return tracker.records().mean_seconds() *
         static_cast<double>(states.running.size() + states.queued.size()) /
         static_cast<double>(jobs);
}

Standing::Step next_step(const ReplicationStates& states, const Serials& tolerated) {
  using Step = Standing::Step;
  if (!states.failed.empty() && states.done.empty()) return Step::kMend;
  if (!states.failed.without(tolerated).empty() || !states.lost.empty()) return Step::kRetry;
  if (!states.unsubmitted.empty()) return Step::kSubmit;
  return states.running.empty() && states.queued.empty() ? Step::kMerge : Step::kWait;
}

}  // namespace

Standing::Standing(const Tracker& tracker, const Serials& tolerated, bool is_taken)
    : total(tracker.wanted().size()),
      is_busy(is_taken),
      is_out_of_reach(tracker.is_out_of_reach()),
      remarks(tracker.remarks()),
      next(Step::kWait) {
  const RecordIndex& records = tracker.records();
  const ReplicationStates states = tracker.states();
  is_complete = tracker.missing().without(tolerated.within(states.failed)).empty();
  counts = {{"done", states.done.size()},     {"running", states.running.size()},
            {"queued", states.queued.size()}, {"failed", states.failed.size()},
            {"lost", states.lost.size()},     {"unsubmitted", states.unsubmitted.size()}};
  for (const auto& [backend, work] : records.backends()) done_by[backend] = work.done;
  seconds_left = is_complete ? 0 : time_left(tracker, states);
  failures = group_failures(records, states.failed);
  troubles = describe_failures(records, states.failed);
  if (!states.lost.empty()) {
    troubles.push_back(
        formatted("{}: lost, as the job ended without a record", states.lost.describe()));
    troubles.push_back(tracker.last_words());
  }
  if (const auto doubt = judge_witnesses(records))
    remarks.push_back("Warning: " + doubt->message_with_aside());
  if (!is_busy) next = next_step(states, tolerated);
}

Json standing_to_json(const Standing& standing, const Bundle& bundle) {
  Json json{{"campaign", bundle.campaign().name},
            {"backend", join(bundle.plan().backends, ",")},
            {"complete", standing.is_complete},
            {"total", standing.total}};
  for (const auto& [state, count] : standing.counts) json[state] = count;
  json["seconds_left"] = standing.seconds_left ? Json(*standing.seconds_left) : Json();
  json["failures"] = Json::array();
  for (const FailureGroup& group : standing.failures) {
    json["failures"].push_back({{"cause", group.cause},
                                {"count", group.serials.size()},
                                {"which", bundle.layout().describe(group.serials)},
                                {"stderr", group.stderr_tail}});
  }
  json["done_by"] = standing.done_by;
  json["remarks"] = standing.remarks;
  json["busy"] = standing.is_busy;
  json["provisional"] = event_to_json(standing.provisional).at("results");
  return json;
}

}  // namespace mrip
