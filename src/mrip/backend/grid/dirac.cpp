// DIRAC, which is what grids run today.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "mrip/backend/grid/grid.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr Key<Strings> kSitesKey{"sites", value::word};
constexpr Key<Strings> kTagsKey{"tags", value::word};
constexpr Key<std::string> kStorageElementKey{"storage_element", value::word};
constexpr Key<std::string> kMaxRamUnitKey{"max_ram_unit", value::word};

/// The server decides what MaxRAM counts. That changed within version 9.0, and the version of the
/// commands here need not be the server's.
enum class RamUnit { kUnknown, kGigabytes, kMegabytes };

RamUnit ram_unit_of(const Settings& settings) {
  if (!settings.has(kMaxRamUnitKey)) return RamUnit::kUnknown;
  return settings.text(kMaxRamUnitKey) == "GB" ? RamUnit::kGigabytes : RamUnit::kMegabytes;
}

/// The id of each task, from "JobID = 11" or "JobID = [11, 12]".
Strings ids_in(const Batch& batch) {
  const auto at = batch.receipt.rfind("JobID");
  std::string list =
      at == std::string::npos ? "" : batch.receipt.substr(at, batch.receipt.find('\n', at) - at);
  std::ranges::replace_if(
      list, [](char c) { return !is_digit(c); }, ' ');
  const auto ids = split_words(list);
  return {ids.begin(), ids.end()};
}

/// The value of `key` in "JobID=2 Status=Done; MinorStatus=...;", whose order varies.
std::string_view field(std::string_view line, std::string_view key) {
  for (const std::string_view word : split_words(line)) {
    if (word.starts_with(key) && word.substr(key.size()).starts_with('=')) {
      return word.substr(key.size() + 1, word.find(';') - key.size() - 1);
    }
  }
  return {};
}

/// "x/y" for "/vo/user/a/alice/x/y"; empty for a folder that is in nobody's home. DIRAC 9.0.0
/// stores an output only by such a path, and passes over one that is named by its whole LFN.
std::string below_home(const std::string& folder) {
  const auto parts = split(folder, '/');
  if (parts.size() < 6 || parts[3].size() != 1 || !parts[4].starts_with(parts[3])) return {};
  return join(Strings(parts.begin() + 5, parts.end()), "/");
}

class DiracBackend final : public GridBackend {
 public:
  DiracBackend(const Bundle& bundle, BackendOptions /*options*/)
      : GridBackend(bundle, "dirac", 20) {
    if (settings_.has(kStorageKey) != settings_.has(kStorageElementKey)) {
      throw InputError(
          "in [dirac], 'storage' (a folder of the catalogue) and 'storage_element' go together");
    }
    if (settings_.has(kStorageKey) &&
        (!storage().starts_with('/') || !stays_inside(storage().substr(1)))) {
      throw InputError(R"(in [dirac], 'storage' must be a plain path such as "/vo/user/a/alice")");
    }
  }

  void emit(const Batch& batch) override {
    if (bundle_.campaign().jobs.memory > 0 && ram_unit_of(settings_) == RamUnit::kUnknown &&
        !std::exchange(told_of_unit_, true)) {
      tell(
          "an older DIRAC will ignore 'memory', since the unit of its MaxRAM is not "
          "known. In [dirac], set max_ram_unit = \"GB\" for DIRAC 8 and for a 9.0 from before "
          "December 2025, or \"MB\" for a later one.");
    }
    GridBackend::emit(batch);
  }

  bool submit(const Batch& batch) override {
    GridBackend::submit(batch);
    const Batch submitted = load_batch(bundle_, batch.number);
    if (ids_in(submitted).size() != batch.jobs.size()) {
      throw Error("DIRAC did not answer with {}, but {}", counted(batch.jobs.size(), "job id"),
                  quote(trim(submitted.receipt)));
    }
    return true;
  }

  std::vector<Activity> poll(Batches batches) override {
    const Reply reply = ask({for_unfetched("dirac-wms-job-status", batches)});
    states_.clear();
    for (const std::string_view line : split(reply.output, '\n')) {
      if (!field(line, "JobID").empty())
        states_.emplace(field(line, "JobID"), field(line, "Status"));
    }
    std::vector<Activity> activities;
    for (const Batch* batch : batches) {
      Activity& activity = activities.emplace_back();
      for (const Task& task : unfetched_tasks(*batch)) {
        const std::string& state = states_[task.id];

        if (state.empty() && !reply.status.ok())
          activity.trouble = "dirac-wms-job-status failed:\n" + reply.complaint();
        if (state.empty()) activity.unlisted.insert(task.job);
        if (state.empty() || is_among(state, {"Done", "Completed", "Failed", "Killed", "Deleted"}))
          continue;
        (is_among(state, {"Running", "Completing", "Stalled"}) ? activity.running : activity.queued)
            .insert(task.job);
      }
    }
    return activities;
  }

  void cancel(Batches batches) override {
    const Reply reply = ask({for_unfetched("dirac-wms-job-kill", batches)});
    if (reply.status.ok()) return;
    // It also complains about jobs that have ended by themselves.
    for (const Activity& activity : poll(batches)) {
      if (!activity.queued.empty() || !activity.trouble.empty())
        throw Error("dirac-wms-job-kill failed:\n{}", reply.complaint());
    }
  }

  void withdraw(const Batch& batch, const Jobs& jobs) override {
    Strings command{"dirac-wms-job-kill"};
    for (const Task& task : unfetched_tasks(batch)) {
      if (jobs.contains(task.job) && !task.id.empty()) command.push_back(task.id);
    }
    ask({command});
  }

  void fetch(Batches batches, std::span<const Jobs> ended) override {
    for (std::size_t i = 0; i < batches.size(); ++i) {
      std::vector<Task> tasks = unfetched_tasks(*batches[i]);
      std::erase_if(tasks, [&](const Task& task) { return !ended[i].contains(task.job); });
      if (!tasks.empty()) fetch_tasks(*batches[i], tasks);
    }
  }

  void release(Batches /*batches*/, bool all) override {
    if (!all || storage().empty()) return;
    // The folder is named after this bundle's random token, so all in it is ours.
    const Reply reply = ask({{"dirac-dms-clean-directory", storage()}}, Seconds(3600));
    if (!reply.status.ok())
      return tell(
          formatted("{} was not cleaned, and can be deleted:\n{}", storage(), reply.complaint()));
    for (const Path& path : list_folder(bundle_.batches())) {
      if (path.extension() == ".stored") remove_tree(path);
    }
  }

 private:
  struct Task {
    std::uint64_t number;
    Job job;
    std::string id;
  };

  static std::vector<Task> unfetched_tasks(const Batch& batch) {
    const Strings ids = ids_in(batch);
    std::vector<Task> tasks;
    std::uint64_t number = 0;
    for (const Job job : batch.jobs.members()) {
      if (!batch.fetched.contains(job))
        tasks.push_back({number, job, number < ids.size() ? ids[number] : ""});
      ++number;
    }
    return tasks;
  }

  static Strings for_unfetched(const std::string& program, Batches batches) {
    Strings command{program};
    for (const Batch* batch : batches) {
      for (const Task& task : unfetched_tasks(*batch)) {
        if (!task.id.empty()) command.push_back(task.id);
      }
    }
    return command;
  }

  void fetch_tasks(Batch& batch, const std::vector<Task>& tasks) {
    // A new folder each time, because the command skips a job whose folder exists.
    const TemporaryFolder folder(bundle_.work());
    Strings get_sandboxes{"dirac-wms-job-get-output", "-D", "."};
    Strings get_stored{"dirac-dms-get-file"};
    for (const Task& task : tasks) {
      if (!task.id.empty()) get_sandboxes.push_back(task.id);
      get_stored.push_back(
          formatted("{}/{}{}", storage(), output_stem(batch, task.number), kRecordExtension));
    }
    Reply reply = ask({get_sandboxes, folder.path()}, Seconds(3600));
    if (!storage().empty()) reply = ask({get_stored, folder.path()}, Seconds(3600));
    batch.fetched.insert(take_outputs(bundle_, batch, batch.jobs, folder.path()));
    bool lacking = false;
    for (const Task& task : tasks) {
      // A job that failed may have nothing to return; one that is Done is worth asking for again.
      if (!is_among(states_[task.id], {"Done", "Completed"}) || reply.status.ok())
        batch.fetched.insert(task.job);
      lacking = lacking || !batch.fetched.contains(task.job);
    }
    if (lacking && told_.insert(batch.number).second)
      tell(formatted("Some outputs of batch {} could not be fetched yet:\n{}", batch.number,
                     reply.complaint()));
  }

  RefusalPhrases refusal_phrases() const override {
    return {.outage = {"cannot connect to", "can't connect to", "failed to connect to"}};
  }

  void add_values(ScriptValues& values) const override {
    // CPUTime is in HEPSPEC06 seconds.
    constexpr double kHepspecOfACore = 10;
    const JobSettings& jobs = bundle_.campaign().jobs;
    if (jobs.walltime > 0)
      values.texts["cpu_time"] = formatted(
          "{:.0f}", std::clamp(std::ceil(kHepspecOfACore * jobs.walltime), 100.0, 500000.0));
    // The older DIRAC makes a tag such as "2GB" of MaxRAM, and no pilot offers one below that.
    if (jobs.memory > 1U << 30U)
      values.texts["memory_gb"] = std::to_string(((jobs.memory - 1) >> 30U) + 1);
    if (const RamUnit unit = ram_unit_of(settings_); unit != RamUnit::kUnknown)
      values.texts["max_ram"] =
          values.texts[unit == RamUnit::kGigabytes ? "memory_gb" : "memory_mb"];
    values.texts["output_path"] = below_home(storage());
    values.texts["sites"] = jdl_list(settings_.list(kSitesKey));
    Strings tags = settings_.list(kTagsKey);
    if (jobs.gpus > 0) tags.emplace_back("GPU");
    values.texts["tags"] = jdl_list(tags);
    values.texts["storage_element"] = settings_.text(kStorageElementKey);
    for (const char* key : {"sites", "tags", "storage_element"}) {
      if (values.texts[key].find("//") != std::string::npos)
        throw InputError("in [dirac], '{}' cannot hold //", key);
    }
  }

  std::string submit_jdl_command(const Batch& /*batch*/, const std::string& jdl) const override {
    return "dirac-wms-job-submit " + jdl;
  }

  std::string upload_command(const std::string& file, const std::string& target) const override {
    return formatted("dirac-dms-add-file {} {} {}", target, file,
                     settings_.text(kStorageElementKey));
  }

  std::string stored_input(const std::string& target) const override { return "LFN:" + target; }

  bool told_of_unit_ = false;
  std::set<std::uint64_t> told_;
  std::map<std::string, std::string> states_;  // by id, from the last poll
};

}  // namespace

BackendKind dirac_kind() {
  KeyRule unit = kMaxRamUnitKey.rule();
  unit.choices = {"GB", "MB"};
  return {"dirac",
          GridBackend::keys({kSitesKey.rule(), kTagsKey.rule(), kStorageElementKey.rule(), unit}),
          construct<DiracBackend>};
}

}  // namespace mrip
