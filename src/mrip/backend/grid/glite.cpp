// The gLite WMS, which is retired.

#include <cmath>

#include "mrip/backend/grid/grid.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr Key<std::string> kVoKey{"vo", value::word};

/// The last job id in `text`.
std::string id_in(std::string_view text) {
  const auto at = text.rfind("https://");
  return at == std::string_view::npos ? "" : std::string(split_words(text.substr(at)).front());
}

/// gLite returns the outputs of a parametric job together, so its jobs end together.
class GliteBackend final : public GridBackend {
 public:
  GliteBackend(const Bundle& bundle, BackendOptions /*options*/)
      : GridBackend(bundle, "glite", 100) {
    if (settings_.has(kStorageKey) && !storage().starts_with("gsiftp://")) {
      throw InputError("in [glite], 'storage' must be a gsiftp:// URL of a folder");
    }
  }

  Traits traits() const override {
    Traits traits = GridBackend::traits();
    traits.withdraws = false;
    return traits;
  }

  std::vector<Activity> poll(Batches batches) override {
    const Reply reply = run_on(batches, {"glite-wms-job-status"});
    std::map<std::string, Strings> states;  // of each batch, then of its nodes
    for (const Batch* batch : batches) states[id_in(batch->receipt)];
    Strings* current = nullptr;
    for (const std::string_view line : split(reply.output, '\n')) {
      if (const auto entry = states.find(id_in(line));
          entry != states.end() && !entry->first.empty())
        current = &entry->second;
      const auto words = split_words(line);
      if (current != nullptr && words.size() > 2 && words[0] == "Current" &&
          words[1] == "Status:") {
        current->emplace_back(words[2].substr(0, words[2].find('(')));
      }
    }
    std::vector<Activity> activities;
    for (const Batch* batch : batches) {
      Activity& activity = activities.emplace_back();
      const Strings& own = states[id_in(batch->receipt)];
      if (own.empty()) activity.trouble = "glite-wms-job-status failed:\n" + reply.complaint();
      for (const std::string& state : own) {
        if (is_among(state, {"Done", "Aborted", "Cancelled", "Cleared"})) continue;
        (state == "Running" ? activity.running : activity.queued) = batch->jobs;
      }
      activity.queued = activity.queued.without(activity.running);
    }
    return activities;
  }

  void cancel(Batches batches) override {
    const Reply reply = run_on(batches, {"glite-wms-job-cancel"});
    if (!reply.status.ok()) throw Error("glite-wms-job-cancel failed:\n{}", reply.complaint());
  }

  void fetch(Batches batches, std::span<const Jobs> ended) override {
    for (std::size_t i = 0; i < batches.size(); ++i) {
      Batch& batch = *batches[i];
      if (ended[i] != batch.jobs) continue;
      const TemporaryFolder folder(bundle_.work());
      const Reply reply =
          run_on(batches.subspan(i, 1), {"glite-wms-job-output", "--dir", folder.path().string()});
      for (std::uint64_t task = 0; task < batch.jobs.size() && !storage().empty(); ++task) {
        const std::string name = output_stem(batch, task) + std::string(kRecordExtension);
        // A job that was lost stored nothing, and the records that did come say which.
        ask({{"globus-url-copy", storage() + "/" + name,
              "file://" + url_path(folder.path() / name)}},
            Seconds(3600));
      }
      const bool any = !take_outputs(bundle_, batch, batch.jobs, folder.path()).empty();
      if (!reply.status.ok() && !any)
        tell(formatted("Batch {} returned nothing:\n{}", batch.number, reply.complaint()));
      if (any || reply.status.ok() || ++failed_fetches_[batch.number] == 3)
        batch.fetched = batch.jobs;
    }
  }

 private:
  static std::string url_path(const Path& path) {
    std::string encoded;
    for (const char& c : path.native()) {
      encoded += is_made_of({&c, 1}, "/._-") ? std::string(1, c)
                                             : formatted("%{:02X}", static_cast<unsigned char>(c));
    }
    return encoded;
  }

  static Reply run_on(Batches batches, Strings command) {
    const TemporaryFolder folder(system_temporary_folder());
    std::string ids = "###Submitted Job Ids###\n";
    for (const Batch* batch : batches) ids += id_in(batch->receipt) + '\n';
    File::create(folder.path() / "ids").write(ids);
    command.insert(command.end(), {"--noint", "-i", (folder.path() / "ids").string()});
    return ask({command}, Seconds(3600));
  }

  RefusalPhrases refusal_phrases() const override {
    return {.outage = {"cannot connect to", "failed to connect to", "end of file"}};
  }

  void add_values(ScriptValues& values) const override {
    const JobSettings& jobs = bundle_.campaign().jobs;
    Strings requirements;
    if (jobs.walltime > 0) {
      requirements.push_back(
          formatted("other.GlueCEPolicyMaxWallClockTime >= {:.0f}", std::ceil(jobs.walltime / 60)));
    }
    if (jobs.memory > 0)
      requirements.push_back("other.GlueHostMainMemoryRAMSize >= " + values.texts["memory_mb"]);
    values.texts["requirements"] = join(requirements, " && ");
    values.texts["vo"] = settings_.text(kVoKey);
  }

  std::string submit_jdl_command(const Batch& batch, const std::string& jdl) const override {
    return formatted("rm -f {0} && glite-wms-job-submit -a -o {0} {1} >&2 && cat {0}",
                     bundle_.relative(bundle_.batch_note(batch.number, "ids")), jdl);
  }

  std::string upload_command(const std::string& file, const std::string& target) const override {
    return formatted("globus-url-copy -cd - {} <{}", target, file);
  }

  std::string stored_input(const std::string& target) const override { return target; }

  std::map<std::uint64_t, int> failed_fetches_;
};

}  // namespace

BackendKind glite_kind() {
  return {"glite", GridBackend::keys({kVoKey.rule()}), construct<GliteBackend>};
}

}  // namespace mrip
