// Hosts reached by the system's ssh, with no shared folder and nothing installed on them.

#include <algorithm>
#include <utility>

#include "mrip/backend/script.h"
#include "mrip/backend/shares.h"
#include "mrip/backend/ssh/connection.h"
#include "mrip/base/error.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/parcel.h"
#include "mrip/worker/remote.h"
namespace mrip {
namespace {

constexpr Key<Strings> kHostsKey{"hosts", value::word};
constexpr Key<Strings> kSlotsKey{"slots", value::count};
constexpr Key<std::string> kDirKey{"dir", value::line};
constexpr Key<Seconds> kPatienceKey{"patience", value::duration};

/// `workers` overrides the slots. Throws InputError.
HostShares hosts_in(const Settings& settings, std::uint64_t workers) {
  const Strings names = settings.list(kHostsKey);
  const Strings slots = settings.list(kSlotsKey);
  if (names.empty())
    throw InputError(
        R"(the campaign names no SSH hosts; add [ssh] with hosts = ["node1", "node2"])");
  if (slots.size() > 1 && slots.size() != names.size())
    throw InputError("in [ssh], 'slots' must be one number, or one for each of the {} hosts",
                     names.size());
  HostShares shares;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::uint64_t own =
        slots.empty() ? 1 : parse_unsigned(slots[i % slots.size()]).value_or(1);
    shares.add(names[i], workers != 0 ? workers : own);
  }
  return shares;
}

class SshBackend final : public Backend {
 public:
  SshBackend(const Bundle& bundle, BackendOptions options)
      : bundle_(bundle),
        options_(options),
        settings_(settings_of(bundle, "ssh")),
        worker_name_("mrip-worker-" + checksum_of_file(bundle.worker()).string()) {}

  Traits traits() const override {
    return {.fastest_poll = Seconds(0.1),
            .slowest_poll = Seconds(30),
            .record_delay = {},
            .patience = settings_.duration(kPatienceKey, Seconds(20)),
            .shares_folder = false,
            .takes_turns = options_.attended};
  }

  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override {
    if (!shares_) shares_ = hosts_in(settings_, options_.workers);
    Strings troubles;
    for (const auto& [host, connection] : connections_) {
      // Beside other back ends the run goes on without them, so hosts are tried again for ever.
      if (options_.is_mixed && options_.attended ? connection.is_resting()
                                                 : !connection.trouble().empty())
        troubles.push_back(connection.trouble());
    }
    require_some_host(troubles);
    return options_.attended ? shares_->next_turn(jobs, with_resting(load))
                             : shares_->all_at_once(jobs, with_resting(load));
  }

  FreeSlots free_slots(const HostLoad& load) override {
    if (!shares_) shares_ = hosts_in(settings_, options_.workers);
    HostLoad unavailable = load;
    for (const auto& [host, connection] : connections_) {
      if (!connection.trouble().empty()) unavailable[host] = kHostIsFull;
    }
    return shares_->free_slots(unavailable);
  }

  void emit(const Batch& batch) override {
    if (!std::exchange(inputs_written_, true)) write_inputs_parcel(bundle_);
    ScriptValues values =
        script_values(bundle_, batch, settings_, formatted(R"("$bundle/../{}")", worker_name_));
    write_batch_parcel(bundle_, batch, render_script("ssh-job.sh", values));

    // The worker gets its name last, so that where it exists, the inputs do too.
    const std::string home = shell_word(home_on(batch.host));
    const auto remote = [](const std::string& script) {
      return shell_word(for_login_shell(script));
    };
    values.texts.merge(std::map<std::string, std::string>{
        {"ssh", shell_command(ssh_command(settings_))},
        {"host", batch.host},
        {"parcel", bundle_.relative(batch_parcel(bundle_, batch))},
        {"not_installed", std::to_string(kExitToBeInstalled)},
        {"copy_worker",
         remote(formatted("mkdir -p {0} && cd {0} && cat >new && chmod +x new", home))},
        {"install", remote(formatted("cd {} && ./new unpack && mv new {}", home, worker_name_))},
        {"start", remote(formatted("[ -x {0}/{1} ] || exit {2}; exec {0}/{1} start --batch {3}",
                                   home, worker_name_, kExitToBeInstalled, batch.number))}});
    write_file(script_of(batch), render_script("ssh.sh", values), kExecutableMode);
  }

  std::string submit_command(const Batch& batch) const override {
    return "./" + bundle_.relative(script_of(batch));
  }

  bool submit(const Batch& batch) override {
    SshConnection& connection = connection_to(batch.host);
    const bool was_well = connection.trouble().empty();
    connection.note_result(submit_in_shell(
        bundle_, batch, submit_command(batch) + " " + shell_command(connection.session_options()),
        Lifetime::kInteractive));
    if (connection.trouble().empty()) return ever_reached_ = true;
    if (was_well && !stop_requested()) tell(connection.trouble());
    return false;
  }

  std::vector<Activity> poll(Batches batches) override {
    const RangeSet running = call_hosts(
        batches, [](const Batch& batch) { return formatted("poll {}\n", batch.number); });
    std::vector<Activity> activities;
    for (const Batch* batch : batches) {
      activities.push_back({.running = running.contains(batch->number) ? batch->jobs : Jobs(),
                            .trouble = connection_to(batch->host).trouble()});
    }
    return activities;
  }

  void cancel(Batches batches) override {
    call_hosts(batches, [](const Batch& batch) { return formatted("cancel {}\n", batch.number); });
    for (const Batch* batch : batches) {
      if (const std::string& trouble = connection_to(batch->host).trouble(); !trouble.empty())
        throw Error("{}", trouble);
    }
  }

  void fetch(Batches batches, std::span<const Jobs> ended) override {
    call_hosts(batches, [&](const Batch& batch) {
      std::vector<Path> files = bundle_.record_files_of(batch.jobs);
      files.push_back(bundle_.log_of(batch.number));
      std::string request;
      for (const Path& file : files)
        request += formatted("have {} {}\n", file.filename(), size_of_file(file));
      return request + formatted("fetch {}\n", batch.number);
    });
    for (std::size_t i = 0; i < batches.size(); ++i) {
      if (connection_to(batches[i]->host).trouble().empty()) batches[i]->fetched.insert(ended[i]);
    }
  }

  void release(Batches batches, bool all) override {
    call_hosts(batches, [](const Batch& batch) { return formatted("forget {}\n", batch.number); });
    for (const Batch* batch : batches) remove_tree(script_of(*batch));
    if (!all) return;
    for (const auto& [host, connection] : connections_) call(host, "leave\n");
  }

 private:
  Path script_of(const Batch& batch) const { return bundle_.batch_file(batch.number, "sh"); }

  HostLoad with_resting(HostLoad load) const {
    for (const auto& [host, connection] : connections_) {
      if (connection.is_resting()) load[host] = kHostIsFull;
    }
    return load;
  }

  /// Each host has a folder of its own, since several may share a home folder.
  std::string home_on(const std::string& host) const {
    std::string folder = settings_.text(kDirKey, "mrip");
    if (folder == "~" || folder.starts_with("~/")) folder.replace(0, 1, ".");
    return formatted("{}{}/{}-{}/{}", folder.starts_with('/') ? "" : "./", folder,
                     job_name(bundle_.campaign().name), bundle_.plan().token,
                     replace_all(host, "/", "_"));
  }

  SshConnection& connection_to(const std::string& host) {
    return connections_.try_emplace(host, settings_, host).first->second;
  }

  /// Hosts that worked a moment ago get some time to come back.
  void require_some_host(const Strings& troubles) {
    if (troubles.size() < shares_->host_count()) {
      last_usable_ = Clock::now();
    } else if (!ever_reached_ || !options_.attended ||
               Clock::now() - last_usable_ > 3 * traits().patience) {
      throw Error(
          "no host can be used; see that 'ssh HOST true' works without a question, and repeat the "
          "command");
    }
  }

  /// One call to each host. Returns the batches that were polled and still run.
  RangeSet call_hosts(Batches batches,
                      const std::function<std::string(const Batch&)>& request_for) {
    std::map<std::string, std::string> requests;
    for (const Batch* batch : batches) requests[batch->host] += request_for(*batch);
    RangeSet running;
    for (const auto& [host, request] : requests) running.insert(call(host, request));
    return running;
  }

  RangeSet call(const std::string& host, const std::string& request) {
    SshConnection& connection = connection_to(host);
    if (connection.is_resting()) return {};
    const TemporaryFolder folder(can_write_into(bundle_.root()) ? bundle_.work()
                                                                : system_temporary_folder());
    File::create(folder.path() / "request").write(request);
    // Any release of the worker can answer. If none is there, the folder was wiped, and all is
    // lost.
    Reply reply = connection.run(
        formatted(R"(for w in {}/mrip-worker-*; do [ -x "$w" ] && exec "$w" serve; done; exit {})",
                  shell_word(home_on(host)), kExitToBeInstalled),
        File::open(folder.path() / "request"), File::create(folder.path() / "answer"));
    RangeSet running;
    if (reply.status.ok()) running = read_answer(File::open(folder.path() / "answer"));
    if (reply.status.code == kExitToBeInstalled) reply.status = {};
    connection.note_result(reply);
    ever_reached_ = ever_reached_ || reply.status.ok();
    return running;
  }

  /// Only the names of record files and logs are taken, and each is given its place here.
  RangeSet read_answer(const File& answer) const {
    ParcelReader parcel(answer);
    std::string running;
    while (const auto entry = parcel.next()) {
      if (entry->name == kRunningEntry) {
        parcel.read([&](std::string_view piece) { running += piece; });
        continue;
      }
      const Path path = bundle_.place_of_fetched(entry->name);
      make_folders(path.parent_path());
      File file = File::open_for_append(path);
      if (file.size() != entry->tag) throw Error("{} changed while it was being fetched", path);
      try {
        parcel.read([&](std::string_view piece) { file.write(piece); });
        file.close();
      } catch (const Error&) {
        if (file) file.resize(entry->tag);
        throw;
      }
    }
    return RangeSet::parse(running);
  }

  const Bundle& bundle_;
  BackendOptions options_;
  Settings settings_;
  std::string worker_name_;
  std::optional<HostShares> shares_;
  std::map<std::string, SshConnection> connections_;
  bool inputs_written_ = false;
  bool ever_reached_ = false;
  Clock::time_point last_usable_ = Clock::now();
};

}  // namespace

BackendKind ssh_kind() {
  return {
      "ssh",
      {kHostsKey.rule(), kSlotsKey.rule(), kDirKey.rule(), kConfigKey.rule(), kPatienceKey.rule()},
      construct<SshBackend>};
}

}  // namespace mrip
