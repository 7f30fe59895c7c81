// The back ends that are a process on this machine: a pool of workers, or mpirun.

#include <algorithm>
#include <csignal>
#include <list>

#include "mrip/backend/kinds.h"
#include "mrip/backend/script.h"
#include "mrip/backend/shares.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/worker/gpus.h"

namespace mrip {
namespace {

constexpr Key<Strings> kLauncherKey{"launcher", value::text};

/// The receipt is the identity of the script's process.
class LocalBackend : public Backend {
 public:
  LocalBackend(const Bundle& bundle, BackendOptions options, const std::string& name = "local")
      : bundle_(bundle), options_(options), settings_(settings_of(bundle, name)) {
    shares_.add("", slots());
  }

  Traits traits() const override {
    return {.fastest_poll = Seconds(0.1),
            .slowest_poll = Seconds(1),
            .record_delay = {},
            .patience = {},
            .shares_folder = true,
            .runs_here = true,
            .takes_turns = options_.attended && options_.is_mixed};
  }

  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override {
    if (traits().takes_turns) return shares_.next_turn(jobs, load);
    return {{.jobs = jobs, .slots = slots(), .hands_out_gpus = true}};
  }

  FreeSlots free_slots(const HostLoad& load) override { return shares_.free_slots(load); }

  void emit(const Batch& batch) override {
    write_script(batch, "local.sh", script_values(bundle_, batch, settings_, kWorkerInBundle));
  }

  std::string submit_command(const Batch& batch) const override {
    return formatted("./{} >&2", bundle_.relative(script_of(batch)));
  }

  bool submit(const Batch& batch) override {
    make_folders(bundle_.logs());
    const File log = File::open_for_append(bundle_.log_of(batch.number));
    const Process& process = processes_.emplace_back(Command{
        .arguments = {script_of(batch).string()},
        .folder = bundle_.root(),
        .output = &log,
        .errors = &log,
        .lifetime = options_.attended ? Lifetime::kStoppedWithParent : Lifetime::kDetached});
    write_file(bundle_.batch_note(batch.number, "id"), process_identity(process.id()) + '\n');
    return true;
  }

  std::vector<Activity> poll(Batches batches) override {
    processes_.remove_if([](Process& process) { return process.poll().has_value(); });
    std::vector<Activity> activities;
    for (const Batch* batch : batches) {
      activities.push_back({.running = find_process(batch->receipt) ? batch->jobs : Jobs()});
    }
    return activities;
  }

  void cancel(Batches batches) override {
    for (const Batch* batch : batches) {
      if (const auto id = find_process(batch->receipt)) kill(*id, SIGTERM);
    }
    const auto end = Clock::now() + Seconds(10);
    const auto runs = [](const Batch* batch) { return find_process(batch->receipt).has_value(); };
    while (std::ranges::any_of(batches, runs) && Clock::now() < end)
      wait_for_events({}, Seconds(0.02));
  }

 protected:
  Path script_of(const Batch& batch) const { return bundle_.batch_file(batch.number, "sh"); }

  void write_script(const Batch& batch, std::string_view name, const ScriptValues& values) const {
    write_file(script_of(batch), render_script(name, values, settings_), kExecutableMode);
  }

  const Bundle& bundle_;
  BackendOptions options_;
  Settings settings_;

 private:
  std::uint64_t slots() const {
    const JobSettings& jobs = bundle_.campaign().jobs;
    std::uint64_t fitting = usable_cores() / jobs.cpus;
    if (jobs.gpus > 0) fitting = std::min(fitting, visible_gpus().size() / jobs.gpus);
    return options_.workers != 0 ? options_.workers : std::max<std::uint64_t>(1, fitting);
  }

  HostShares shares_;
  std::list<Process> processes_;
};

class MpiBackend final : public LocalBackend {
 public:
  MpiBackend(const Bundle& bundle, BackendOptions options) : LocalBackend(bundle, options, "mpi") {}

  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override {
    if (!is_plain_file(sibling_program("mrip-mpi"))) {
      throw InputError(
          "this mrip was built without MPI; install libopenmpi-dev (or load your site's MPI "
          "module) and build again, or use --on local");
    }
    install_program(sibling_program("mrip-mpi"), bundle_.mpi_worker());
    if (traits().takes_turns && !load.empty()) return {};
    std::vector<Batch> batches = LocalBackend::divide(jobs, load);
    for (Batch& batch : batches) batch.is_one_of_many = true;
    return batches;
  }

  /// One mpirun takes all of them.
  FreeSlots free_slots(const HostLoad& load) override {
    return LocalBackend::free_slots(load.empty() ? load : HostLoad{{"", kHostIsFull}});
  }

  void emit(const Batch& batch) override {
    ScriptValues values = script_values(bundle_, batch, settings_, kWorkerInBundle);
    values.texts["launcher"] = shell_command(settings_.list(kLauncherKey));
    // Without -n, the launcher fills the allocation, or else this machine.
    if (options_.workers != 0) values.texts["ranks"] = std::to_string(options_.workers);
    write_script(batch, "mpi.sh", values);
  }

  bool submit(const Batch& batch) override {
    for (const char* size : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
      if (parse_unsigned(environment_variable(size)).value_or(1) > 1) {
        throw InputError(
            "mrip starts mpirun itself; type the command without mpirun or srun in front");
      }
    }
    if (!settings_.has(kLauncherKey) && !settings_.has(kPrologueKey) && !find_program("mpirun")) {
      throw InputError(
          "there is no mpirun in PATH; load your site's MPI module, or set 'launcher' in [mpi]");
    }
    return LocalBackend::submit(batch);
  }
};

}  // namespace

BackendKind local_kind() { return {"local", {kTemplateKey.rule()}, construct<LocalBackend>}; }

BackendKind mpi_kind() {
  return {"mpi", {kTemplateKey.rule(), kLauncherKey.rule()}, construct<MpiBackend>};
}

}  // namespace mrip
