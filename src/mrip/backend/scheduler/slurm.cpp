// Slurm.

#include <algorithm>
#include <array>
#include <map>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/error.h"
#include "mrip/base/system/host.h"

namespace mrip {
namespace {

constexpr Key<std::string> kPartitionKey{"partition", value::word};

/// Of the options that matter here. sbatch also takes the start of a long one.
std::string long_sbatch_option(const std::string& name) {
  static const std::map<std::string, std::string> options{
      {"--account", "-A"}, {"--array", "-a"},    {"--chdir", "-D"},  {"--cpus-per-task", "-c"},
      {"--gpus", "-G"},    {"--job-name", "-J"}, {"--mem", ""},      {"--mem-per-cpu", ""},
      {"--nodes", "-N"},   {"--ntasks", "-n"},   {"--output", "-o"}, {"--partition", "-p"},
      {"--time", "-t"},    {"--wait", "-W"}};
  for (const auto& [option, letter] : options) {
    if (name == letter || (name.size() > 3 && option.starts_with(name))) return option;
  }
  return name;
}

Strings sbatch_names(std::string_view line) {
  Strings names;
  for (const auto& [name, value] : flags_in(line, ShortFlags::kLetters)) {
    names.push_back(long_sbatch_option(name));
    if (name != "--gres") continue;
    // A later --gres replaces all of an earlier one.
    for (const std::string_view item : split(value, ','))
      names.emplace_back(item.substr(0, item.find(':')));
  }
  return names;
}

DirectiveSyntax sbatch_syntax() {
  const Strings gpus{"--gpus", "--gpus-per-node", "--gpus-per-socket", "--gpus-per-task"};
  return {
      .marker = "#SBATCH",
      .names_in = sbatch_names,
      .rivals = {{"--mem", {"--mem-per-cpu", "--mem-per-gpu"}},
                 {"--ntasks", {"--nodes", "--ntasks-per-node"}},
                 {"--cpus-per-task", {"--cpus-per-gpu"}},
                 {"--gres", gpus},
                 {"gpu", gpus}},
      .reserved = {
          {{"--array"}, kArrayIsOurs}, {{"--chdir"}, kFolderIsOurs}, {{"--wait"}, kIdIsNeeded}}};
}

RefusalPhrases sbatch_refusals() {
  // "job submit limit" alone will not do: Slurm says that of a walltime that is too long, too.
  return {.queue_full = {"submitjob", "temporarily un"},
          .outage = {"unable to contact slurm", "communication connection failure"},
          .array_too_large = {"array"}};
}

/// sbatch lets these variables beat the script's own options.
std::vector<std::pair<Strings, Strings>> sbatch_overrides() {
  return {
      {Strings{"--job-name", "-J"}, Strings{"JOB_NAME"}},
      {Strings{"--partition", "-p"}, Strings{"PARTITION"}},
      {Strings{"--account", "-A"}, Strings{"ACCOUNT"}},
      {Strings{"--time", "-t"}, Strings{"TIMELIMIT"}},
      {Strings{"--mem", "--mem-per-cpu", "--mem-per-gpu"},
       Strings{"MEM_PER_NODE", "MEM_PER_CPU", "MEM_PER_GPU"}},
      {Strings{"--output", "-o"}, Strings{"OUTPUT"}},
      {Strings{"--error", "-e"}, Strings{"ERROR"}},
      {Strings{"--qos", "-q"}, Strings{"QOS"}},
      {Strings{"--constraint", "-C"}, Strings{"CONSTRAINT"}},
      {Strings{"--reservation"}, Strings{"RESERVATION"}},
      {Strings{"--clusters", "-M"}, Strings{"CLUSTERS"}},
      {Strings{"--gres"}, Strings{"GRES"}},
      {Strings{"--gpus", "-G"}, Strings{"GPUS"}},
      {Strings{"--export"}, Strings{"EXPORT"}},
  };
}

/// Runs squeue or scancel on the ids of each cluster, without the user's filters, under which they
/// would do nothing and still exit with 0. `ids` are like "12" or "12;other".
std::vector<Reply> for_each_cluster(const Strings& ids,
                                    const std::function<Strings(const Strings&)>& command) {
  Strings environment = current_environment();
  std::erase_if(environment, [](const std::string& entry) {
    return entry.starts_with("SQUEUE_") || entry.starts_with("SCANCEL_");
  });
  std::map<std::string, Strings> by_cluster;
  for (const std::string& id : ids) {
    const auto parts = split(id, ';');
    by_cluster[parts.size() > 1 ? std::string(parts[1]) : ""].emplace_back(parts[0]);
  }
  std::vector<Reply> replies;
  for (const auto& [cluster, numbers] : by_cluster) {
    Strings words = command(numbers);
    if (!cluster.empty()) words.insert(words.begin() + 1, {"-M", cluster});
    replies.push_back(ask({.arguments = words, .environment = environment}));
  }
  return replies;
}

class SlurmBackend final : public SchedulerBackend {
 public:
  SlurmBackend(const Bundle& bundle, BackendOptions options)
      : SchedulerBackend(bundle, options,
                         {"slurm", "slurm.slurm", "sbatch --parsable",
                          R"("${SLURM_ARRAY_TASK_ID:?}")", sbatch_syntax(), sbatch_refusals()}) {}

  /// Variables that the script does not contradict stay, since sites set defaults by them.
  std::string submit_command(const Batch& batch) const override {
    std::string unset = "unset SBATCH_ARRAY_INX SBATCH_WAIT";
    const std::string script = replace_all(read_text_file(script_of(batch), 4U << 20U), "=", " ");
    for (const std::string_view line : split(script, '\n')) {
      if (!line.starts_with("#SBATCH")) continue;
      for (const std::string_view word : split_words(line)) {
        for (const auto& [options, variables] : sbatch_overrides()) {
          if (std::ranges::count(options, word.starts_with("--") ? word : word.substr(0, 2)) > 0)
            unset += " SBATCH_" + join(variables, " SBATCH_");
        }
      }
    }
    return formatted("{}; {}", unset, SchedulerBackend::submit_command(batch));
  }

 private:
  void add_values(ScriptValues& values) const override {
    if (settings_.has(kPartitionKey)) values.texts["queue"] = settings_.text(kPartitionKey);
  }

  std::string task_id(const std::string& id, std::uint64_t task) const override {
    return std::string(id).insert(SchedulerId::parse(id).job.size(), formatted("_{}", task));
  }

  std::uint64_t site_array_limit() const override {
    const Reply reply = ask({{"scontrol", "show", "config"}}, Seconds(3));
    const std::string text = replace_all(replace_all(reply.output, "=", " "), ",", " ");
    const auto words = split_words(text);
    const auto setting = [&](std::string_view name, std::uint64_t fallback) {
      const auto found = std::ranges::find(words, name);
      return words.end() - found > 1 ? parse_unsigned(found[1]).value_or(fallback) : fallback;
    };
    // 0 turns arrays off.
    return std::max<std::uint64_t>(
        1, std::min(setting("MaxArraySize", 1001), setting("max_array_tasks", UINT64_MAX)));
  }

  /// "12", "12;other" or "Submitted batch job 12 on cluster other". A poll tells which is ours.
  Strings ids_in(std::string_view receipt) const override {
    Strings ids;
    for (const std::string_view line : split(receipt, '\n')) {
      constexpr std::string_view kSentence = "Submitted batch job ";
      const std::size_t at = line.find(kSentence);
      const std::string id = replace_all(
          trim(at == std::string_view::npos ? line : line.substr(at + kSentence.size())),
          " on cluster ", ";");
      const std::string_view number = SchedulerId::parse(id).job;
      if (number.empty() || !is_made_of(id, ";._-") || (id != number && id[number.size()] != ';'))
        continue;
      if (at != std::string_view::npos) return {id};
      // squeue fails on a number that could be no job's.
      if (const auto value = parse_unsigned(number); value > 0U && value < UINT32_MAX - 1)
        ids.push_back(id);
    }
    return ids;
  }

  Reply remove(const Strings& ids) const override {
    Reply failure;
    for (const Reply& reply : for_each_cluster(ids, [](Strings numbers) {
           numbers.emplace(numbers.begin(), "scancel");
           return numbers;
         })) {
      if (!reply.status.ok()) failure = reply;
    }
    return failure;
  }

  // sacct may be turned off, so squeue is all there is. It forgets a job minutes after its end.
  Answer query(const Strings& ids) const override {
    Answer answer;
    for (const Reply& reply : for_each_cluster(ids, [](const Strings& numbers) {
           return Strings{"squeue",        "-h", "-r", "-t", "all", "-j", join(numbers, ","), "-o",
                          "%i|%T|%r|%j|%o"};
         })) {
      const bool denies = reply.errors.find("Invalid job id") != std::string::npos;
      if (!reply.status.ok() && !denies) throw Error("squeue failed:\n{}", reply.complaint());
      answer.denies_one = answer.denies_one || denies;
      for (const std::string_view line : split(reply.output, '\n')) {
        if (const auto fields = split(trim(line), '|'); fields.size() >= 3)
          answer.sightings.push_back(sighting_of(fields));
      }
    }
    return answer;
  }

  /// REVOKED is no end: a sibling cluster has the job.
  static Sighting sighting_of(const std::vector<std::string_view>& fields) {
    Sighting seen{std::string(fields[0]), Sighting::kQueued};
    if (is_among(fields[1], {"CANCELLED", "COMPLETED", "FAILED"})) {
      seen.state = Sighting::kEnded;
    } else if (is_among(fields[1],
                        {"RUNNING", "COMPLETING", "SIGNALING", "STAGE_OUT", "REVOKED"})) {
      seen.state = Sighting::kRunning;
    } else if (is_among(fields[1], {"BOOT_FAIL", "DEADLINE", "NODE_FAIL", "OUT_OF_MEMORY",
                                    "PREEMPTED", "TIMEOUT"})) {
      seen.state = Sighting::kEnded;
      seen.remark = fields[1];
    } else if (!is_among(fields[2], {"None", "Priority", "Resources", "JobArrayTaskLimit"}) &&
               !fields[2].starts_with("Nodes required")) {
      seen.remark = fields[2];
    }
    if (fields.size() > 4) {
      seen.name = fields[3];
      seen.script = fields.back();
    }
    return seen;
  }
};

}  // namespace

BackendKind slurm_kind() {
  return {"slurm", SchedulerBackend::keys({kQueueKey.rule(), kPartitionKey.rule()}),
          construct<SlurmBackend>};
}

}  // namespace mrip
