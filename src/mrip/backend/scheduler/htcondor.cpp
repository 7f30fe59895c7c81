// HTCondor. Its pools often share no folder, so by default it carries a sandbox, as a grid does.
#include <map>
#include <set>
#include <utility>

#include "mrip/backend/sandbox.h"
#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/parcel.h"
#include "mrip/formats/pattern.h"

namespace mrip {
namespace {

constexpr Key<bool> kSharedFilesystemKey{"shared_filesystem", value::boolean};

/// "request_memory", "RequestMemory" and "+RequestMemory" are all "requestmemory".
Strings condor_names(std::string_view line) {
  static const Pattern command(R"(^\s*(?:\+|my\.)?(\w+))");
  const std::string text = replace_all(to_lower(line), "_", "");
  const std::vector<std::string_view> found = command.find(text);
  // One that builds on the earlier value needs that to stay.
  if (found.empty() || text.find(formatted("$({})", found[1])) != std::string::npos) return {};
  return {std::string(found[1])};
}

DirectiveSyntax condor_syntax() {
  return {.marker = "",
          .names_in = condor_names,
          .rivals = {{"periodicholdreason", {"periodichold"}}},
          .reserved = {
              {{"queue", "maxmaterialize", "maxidle"}, kArrayIsOurs},
              {{"initialdir", "iwd"}, kFolderIsOurs},
              {{"executable", "arguments"}, "a job must run mrip's script; use 'prologue'"},
              {{"shouldtransferfiles", "transferinputfiles", "transferoutputfiles"},
               "mrip decides what travels; use 'files', [[outputs]] and 'shared_filesystem'"}}};
}

RefusalPhrases condor_refusals() {
  // Smaller submissions also get round MAX_JOBS_PER_SUBMISSION.
  return {.queue_full = {"max_jobs_per_owner", "max_jobs_submitted", "max_jobs_per_submission"},
          .outage = {"failed to connect to", "find address of local schedd"}};
}

class HtcondorBackend final : public SchedulerBackend {
 public:
  HtcondorBackend(const Bundle& bundle, BackendOptions options)
      : SchedulerBackend(bundle, options,
                         {"htcondor", "htcondor.htcondor", "condor_submit -terse", "",
                          condor_syntax(), condor_refusals()}),
        is_shared_(settings_.is_on(kSharedFilesystemKey)) {}

  Traits traits() const override {
    Traits traits = SchedulerBackend::traits();
    traits.shares_folder = is_shared_;
    // A job leaves the queue only when its outputs are here.
    if (!is_shared_) traits.record_delay = {};
    return traits;
  }

  void emit(const Batch& batch) override {
    require_plain_folder(batch);
    if (!is_shared_) {
      if (!std::exchange(inputs_written_, true)) write_inputs_parcel(bundle_);
      ScriptValues values = write_sandbox_script(bundle_, batch, settings_);
      make_folders(returned(batch));
      values.texts["returned"] = bundle_.relative(returned(batch));
      return write_script(batch, values);
    }
    const Path script = bundle_.batch_file(batch.number, "sh");
    ScriptValues values = script_values(bundle_, batch, settings_, kWorkerInBundle, R"("$task")");
    write_file(script, render_script("htcondor-job.sh", values), kExecutableMode);
    values.texts["script"] = bundle_.relative(script);
    write_script(batch, values);
  }

  void fetch(Batches batches, std::span<const Jobs> ended) override {
    for (std::size_t i = 0; i < batches.size(); ++i) {
      if (!ended[i].empty()) take_outputs(bundle_, *batches[i], ended[i], returned(*batches[i]));
    }
    Backend::fetch(batches, ended);
  }

  void release(Batches batches, bool /*all*/) override {
    for (const Batch* batch : batches) remove_empty_folder(returned(*batch));
  }

  /// A hold lasts for ever. Many come from one bad node, so a job is released once before it is
  /// removed.
  void clear_stuck_jobs() override {
    Strings first_time;
    Strings again;
    for (const std::string& id : std::exchange(held_, {}))
      (released_.insert(id).second ? first_time : again).push_back(id);
    if (!first_time.empty()) with_ids({"condor_release"}, first_time);
    if (!again.empty()) remove(again);
  }

 private:
  // JobStatus and HoldReasonCode, from the manual's job attributes.
  enum JobStatus { kIdle = 1, kRemoved = 3, kCompleted = 4, kHeld = 5 };
  enum HoldCode { kByUser = 1, kByOwnPolicy = 3, kSubmittedOnHold = 15, kSpooling = 16 };

  Path returned(const Batch& batch) const { return bundle_.batch_note(batch.number, "returned"); }

  /// The folder's name cannot be escaped. HTCondor expands $$(...) in it, and if it makes the jobs
  /// late, also $(...) and $NAME(...).
  void require_plain_folder(const Batch& batch) const {
    const Pattern macro(batch.slots == 0 ? R"(\$\$\()" : R"(\$\w*\()");
    if (macro.is_in(bundle_.root().native()))
      throw InputError(
          "HTCondor would expand the $(...) in the folder's name {}; choose another --out",
          quote(bundle_.root().native()));
  }

  std::uint64_t site_array_limit() const override { return 20'000; }
  /// With max_materialize.
  bool creates_tasks_late(const Batch& batch) const override {
    return batch.slots != 0 && batch.slots < batch.jobs.size();
  }

  /// "12.0 - 12.9", or without -terse, "10 job(s) submitted to cluster 12."
  Strings ids_in(std::string_view receipt) const override {
    for (const std::string_view line : split(receipt, '\n')) {
      const auto words = split_words(line);
      const bool is_terse = words.size() == 3 && words[1] == "-" && words[0].ends_with(".0");
      if (!is_terse && line.find("submitted to cluster ") == std::string_view::npos) continue;
      if (const std::string_view id = SchedulerId::parse(words.back()).job; !id.empty())
        return {std::string(id)};
    }
    return {};
  }

  std::string task_id(const std::string& id, std::uint64_t task) const override {
    return formatted("{}.{}", id, task);
  }

  Reply remove(const Strings& ids) const override { return with_ids({"condor_rm"}, ids); }

  Answer query(const Strings& ids) const override {
    Answer answer = list({"condor_q"}, ids);
    // Between one job's end and the next one's creation, a throttled cluster has only its factory.
    if (answer.sightings.empty()) answer = list({"condor_q", "-factory"}, ids);
    answer.denies_one = answer.sightings.empty();
    return answer;
  }

  Answer list(Strings command, const Strings& ids) const {
    command.insert(
        command.end(),
        {"-json", "-attributes",
         "ClusterId,ProcId,JobStatus,HoldReason,HoldReasonCode,JobMaterializeNextProcId"});
    const Reply reply = with_ids(command, ids);
    if (!reply.status.ok()) throw Error("condor_q failed:\n{}", reply.complaint());
    // Of an empty queue it prints nothing at all.
    if (trim(reply.output).empty()) return {};
    try {
      Answer answer;
      for (const Json& job : parse_json(reply.output)) {
        const auto cluster = job.at("ClusterId").get<std::uint64_t>();
        if (job.contains("ProcId")) answer.sightings.push_back(sighting_of(job));
        // This tells the jobs that have come and gone from those that are still to be made.
        if (const auto next = job.find("JobMaterializeNextProcId"); next != job.end())
          answer.sightings.push_back(
              {formatted("{}_{}", cluster, next->get<std::uint64_t>()), Sighting::kQueued});
      }
      return answer;
    } catch (const std::exception&) {
      throw Error("condor_q did not print a list of jobs, but {}", quote(trim(reply.output)));
    }
  }

  Sighting sighting_of(const Json& job) const {
    const std::string cluster = std::to_string(job.at("ClusterId").get<std::uint64_t>());
    const auto task = job.at("ProcId").get<std::uint64_t>();
    const int status = job.at("JobStatus").get<int>();
    Sighting seen{formatted("{}_{}", cluster, task), Sighting::kRunning};
    if (status == kIdle || status == kHeld) seen.state = Sighting::kQueued;
    if (status == kRemoved || status == kCompleted) seen.state = Sighting::kEnded;
    if (status != kHeld) return seen;

    seen.remark = "a hold: " + job.value("HoldReason", "no reason is given");
    const int code = job.value("HoldReasonCode", 0);
    if (code == kByUser || code == kSubmittedOnHold || code == kSpooling) return seen;
    held_.insert(task_id(cluster, task));
    // As at the walltime: a release would only start the same job again.
    if (code == kByOwnPolicy) released_.insert(task_id(cluster, task));
    if (released_.contains(task_id(cluster, task))) seen.state = Sighting::kEnded;
    return seen;
  }

  bool is_shared_;
  bool inputs_written_ = false;
  mutable std::set<std::string> held_;
  mutable std::set<std::string> released_;
};

}  // namespace

BackendKind htcondor_kind() {
  return {"htcondor", SchedulerBackend::keys({kSharedFilesystemKey.rule()}),
          construct<HtcondorBackend>};
}

}  // namespace mrip
