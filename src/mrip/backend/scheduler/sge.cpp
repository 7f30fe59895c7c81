// Grid Engine: Son of Grid Engine, and its kin. Its tasks count from 1.
#include <tinyxml2.h>

#include <algorithm>
#include <map>
#include <set>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/formats/pattern.h"

namespace mrip {
namespace {

// Each site names these three in its own way.
constexpr Key<std::string> kParallelEnvironmentKey{"parallel_environment", value::word};
constexpr Key<std::string> kMemoryResourceKey{"memory_resource", value::word};
constexpr Key<std::string> kGpuResourceKey{"gpu_resource", value::word};

/// "3", "1-10:1" or "2,5-9:2".
std::vector<std::uint64_t> sge_tasks_in(std::string_view text) {
  std::vector<std::uint64_t> tasks;
  for (const std::string_view piece : split(text, ',')) {
    const std::string spaced = replace_all(replace_all(piece, "-", " "), ":", " ");
    const auto words = split_words(spaced);
    const auto number = [&](std::size_t i, std::uint64_t fallback) {
      return i < words.size() ? std::clamp<std::uint64_t>(
                                    parse_unsigned(words[i]).value_or(fallback), 1, kMaxJobs)
                              : fallback;
    };
    for (auto task = number(0, 1); !words.empty() && task <= number(1, number(0, 1));
         task += number(2, 1))
      tasks.push_back(task - 1);
  }
  return tasks;
}

Strings sge_names(std::string_view line) {
  Strings names;
  bool is_soft = false;
  for (const auto& [name, value] : flags_in(line, ShortFlags::kWords)) {
    if (is_among(name, {"-soft", "-hard"})) is_soft = name == "-soft";
    // A wish can stand beside a demand. -soft ends with its line.
    if (is_soft && is_among(name, {"-l", "-q"})) continue;
    if (name == "-sync" && value.starts_with('n')) continue;
    std::ranges::move(name == "-l" ? assigned_names(value) : Strings{name},
                      std::back_inserter(names));
  }
  return names;
}

DirectiveSyntax sge_syntax() {
  return {.marker = "#$",
          .names_in = sge_names,
          .rivals = {{"-j", {"-e"}}},
          .reserved = {{{"-t"}, kArrayIsOurs},
                       {{"-wd"}, kFolderIsOurs},
                       {{"-sync"}, kIdIsNeeded},
                       {{"-clear"}, "it would clear mrip's directives too"}}};
}

RefusalPhrases sge_refusals() {
  return {.queue_full = {"jobs are allowed per user", "jobs are allowed per cluster"},
          .outage = {"unable to contact qmaster", "unable to send message to qmaster",
                     "failed receiving gdi request"},
          .array_too_large = {"array"}};
}

class SgeBackend final : public SchedulerBackend {
 public:
  SgeBackend(const Bundle& bundle, BackendOptions options)
      : SchedulerBackend(bundle, options,
                         {"sge", "sge.sge", "qsub -terse", R"sh("$((${SGE_TASK_ID:?} - 1))")sh",
                          sge_syntax(), sge_refusals()}) {}

  /// A job in the error state stays for ever.
  void clear_stuck_jobs() override {
    if (!in_error_.empty()) remove({in_error_.begin(), in_error_.end()});
    in_error_.clear();
  }

 private:
  void add_values(ScriptValues& values) const override {
    const JobSettings& jobs = bundle_.campaign().jobs;
    values.texts["parallel_environment"] = settings_.text(kParallelEnvironmentKey, "smp");
    values.texts["memory_resource"] = settings_.text(kMemoryResourceKey, "h_vmem");
    values.texts["gpu_resource"] = settings_.text(kGpuResourceKey, "gpu");
    if (jobs.memory > 0)
      values.texts["memory_mb_for_each_cpu"] =
          std::to_string((((jobs.memory - 1) / jobs.cpus) >> 20U) + 1);
  }

  std::uint64_t site_array_limit() const override {
    const std::string text = ask({{"qconf", "-sconf"}}, Seconds(3)).output;
    const auto words = split_words(text);
    const auto found = std::ranges::find(words, "max_aj_tasks");
    const std::uint64_t limit = words.end() - found > 1 ? parse_unsigned(found[1]).value_or(0) : 0;
    return limit == 0 ? 75'000 : limit;
  }

  /// "12", "12.1-5:1", or without -terse, "Your job-array 12.1-5:1 ("name") has been submitted".
  Strings ids_in(std::string_view receipt) const override {
    Strings ids;
    for (const std::string_view line : split(receipt, '\n')) {
      const auto words = split_words(line);
      const bool is_sentence =
          words.size() > 2 && words[0] == "Your" && words[1].starts_with("job");
      if (!is_sentence && words.size() != 1) continue;
      const std::string_view word = words[is_sentence ? 2 : 0];
      const std::string id(SchedulerId::parse(word).job);
      if (id.empty() || (word != id && !word.substr(id.size()).starts_with(".1-"))) continue;
      if (is_sentence || word != id) return {id};
      ids.push_back(id);
    }
    return ids;
  }

  std::string task_id(const std::string& id, std::uint64_t task) const override {
    return formatted("{}.{}", id, task + 1);
  }

  Reply remove(const Strings& ids) const override { return with_ids({"qdel"}, ids); }

  // The options beat those in a user's .sge_qstat, which could hide jobs.
  Answer query(const Strings& ids) const override {
    const Reply reply = ask({{"qstat", "-xml", "-s", "prs", "-u", user_}});
    tinyxml2::XMLDocument document;
    if (!reply.status.ok() || document.Parse(reply.output.c_str()) != tinyxml2::XML_SUCCESS ||
        document.FirstChildElement("job_info") == nullptr)
      throw Error("Grid Engine's qstat failed:\n{}", reply.complaint());
    Answer answer;
    add_jobs_below(*document.RootElement(), ids, answer);
    if (answer.sightings.empty() && ids.size() == 1)
      answer.denies_one =
          ask({{"qstat", "-j", ids[0]}}).complaint().find("do not exist") != std::string::npos;
    return answer;
  }

  void add_jobs_below(const tinyxml2::XMLElement& parent, const Strings& ids,
                      Answer& answer) const {
    for (const auto* job = parent.FirstChildElement(); job != nullptr;
         job = job->NextSiblingElement()) {
      const auto field = [&](const char* name) {
        const auto* element = job->FirstChildElement(name);
        return std::string(
            element != nullptr && element->GetText() != nullptr ? trim(element->GetText()) : "");
      };
      const std::string id = field("JB_job_number");
      if (id.empty()) add_jobs_below(*job, ids, answer);
      if (std::ranges::count(ids, id) > 0)
        add_job(id, field("state"), sge_tasks_in(field("tasks")), answer);
    }
  }

  void add_job(const std::string& id, const std::string& state,
               const std::vector<std::uint64_t>& tasks, Answer& answer) const {
    const auto has = [&](std::string_view letters) {
      return state.find_first_of(letters) != std::string::npos;
    };
    const Details& details = details_of(id, has("E"));
    Sighting seen{id, has("rtsST") ? Sighting::kRunning : Sighting::kQueued, has("h") ? "held" : "",
                  details.script, details.name};
    if (has("E")) {
      seen.state = Sighting::kEnded;
      seen.remark = "it could not start: " + details.error;
    }
    // A directive may have given it another name.
    const bool is_stuck = has("E") && (details.name == job_name(bundle_.campaign().name) ||
                                       Pattern(R"((^|/)batch-\d+\.sge$)").is_in(details.script));
    if (tasks.empty()) answer.sightings.push_back(seen);
    if (tasks.empty() && is_stuck) in_error_.insert(id);
    for (const std::uint64_t task : tasks) {
      seen.id = formatted("{}_{}", id, task);
      answer.sightings.push_back(seen);
      if (is_stuck) in_error_.insert(task_id(id, task));
    }
  }

  struct Details {
    std::string script;
    std::string name;
    std::string error;
  };

  /// Asked once for a job, and again for the reason of its first error.
  const Details& details_of(const std::string& id, bool has_error) const {
    const auto [entry, is_new] = details_.try_emplace(id);
    Details& details = entry->second;
    if (!is_new && (!has_error || !details.error.empty())) return details;
    const std::string text = ask({{"qstat", "-j", id}}).output;
    for (const std::string_view line : split(text, '\n')) {
      const std::string_view rest = trim(line.substr(line.find(':') + 1));
      if (line.starts_with("script_file:")) details.script = rest;
      if (line.starts_with("job_name:")) details.name = rest;
      // The second is Open Cluster Scheduler's, after 9.1.
      if (line.starts_with("error reason") || line.starts_with("error_reason"))
        details.error =
            trim(rest.substr(rest.find("]:") == std::string::npos ? 0 : rest.find("]:") + 2));
    }
    return details;
  }

  std::string user_{trim(ask({{"id", "-un"}}).output)};
  mutable std::map<std::string, Details> details_;
  mutable std::set<std::string> in_error_;
};

}  // namespace

BackendKind sge_kind() {
  return {"sge",
          SchedulerBackend::keys({kQueueKey.rule(), kParallelEnvironmentKey.rule(),
                                  kMemoryResourceKey.rule(), kGpuResourceKey.rule()}),
          construct<SgeBackend>};
}

}  // namespace mrip
