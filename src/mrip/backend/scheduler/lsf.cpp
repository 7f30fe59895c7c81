// IBM Spectrum LSF. Its tasks count from 1.
#include <algorithm>
#include <cmath>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/text/json.h"
#include "mrip/formats/pattern.h"

namespace mrip {
namespace {

/// LSF merges several -R, so only their parts can clash.
Strings bsub_names(std::string_view line) {
  static const Pattern span(R"(\bspan\s*\[)");
  static const Pattern memory(R"(\brusage\s*\[[^\]]*\bmem\s*=)");
  Strings names;
  for (const auto& [name, value] : flags_in(line, ShortFlags::kWords)) {
    if (name != "-R") names.push_back(name);
    if (name == "-R" && span.is_in(value)) names.emplace_back("span");
    if (name == "-R" && memory.is_in(value)) names.emplace_back("rusage[mem]");
  }
  return names;
}

DirectiveSyntax bsub_syntax() {
  return {.marker = "#BSUB",
          .names_in = bsub_names,
          // Our limit would kill a job that uses the more that it has reserved.
          .rivals = {{"-M", {"rusage[mem]"}}, {"-o", {"-oo"}}},
          .reserved = {{{"-J"}, kArrayIsOurs},
                       {{"-cwd"}, kFolderIsOurs},
                       {{"-K", "-I", "-Ip", "-Is"}, kIdIsNeeded}}};
}

RefusalPhrases bsub_refusals() {
  return {.queue_full = {"pending job threshold"},
          .outage = {"lsf is down", "daemon not responding", "cannot connect to"},
          .array_too_large = {"array"}};
}

class LsfBackend final : public SchedulerBackend {
 public:
  /// bsub reads directives only from its standard input, and by itself it tries for ever.
  LsfBackend(const Bundle& bundle, BackendOptions options)
      : SchedulerBackend(bundle, options,
                         {"lsf", "lsf.lsf", "LSB_NTRIES=1 bsub <",
                          R"sh("$((${LSB_JOBINDEX:?} - 1))")sh", bsub_syntax(), bsub_refusals()}) {}

 private:
  void add_values(ScriptValues& values) const override {
    const auto minutes =
        static_cast<std::uint64_t>(std::ceil(bundle_.campaign().jobs.walltime / 60));
    if (minutes > 0) values.texts["walltime"] = formatted("{}:{:02}", minutes / 60, minutes % 60);
  }

  std::uint64_t site_array_limit() const override { return 1000; }

  /// "Job <12> is submitted to queue <normal>."
  Strings ids_in(std::string_view receipt) const override {
    for (const std::string_view line : split(receipt, '\n')) {
      const std::size_t start = line.find("Job <");
      if (start == std::string_view::npos || line.find("> is submitted") == std::string_view::npos)
        continue;
      if (const std::string_view id = SchedulerId::parse(line.substr(start + 5)).job; !id.empty())
        return {std::string(id)};
    }
    return {};
  }

  std::string task_id(const std::string& id, std::uint64_t task) const override {
    return formatted("{}[{}]", id, task + 1);
  }

  Reply remove(const Strings& ids) const override {
    return with_ids({"env", "LSB_NTRIES=1", "bkill"}, ids);
  }

  Answer query(const Strings& ids) const override {
    const Reply reply = with_ids(
        {"env", "LSB_NTRIES=1", "bjobs", "-a", "-json", "-o", "jobid jobindex stat exit_reason"},
        ids);
    Answer answer{.denies_one =
                      (reply.output + reply.errors).find("> is not found") != std::string::npos};
    try {
      const Json json =
          parse_json(reply.output.substr(std::min(reply.output.find('{'), reply.output.size())));
      for (const Json& record : json.at("RECORDS")) {
        if (record.contains("STAT")) answer.sightings.push_back(sighting_of(record));
      }
    } catch (const std::exception&) {
      if (!answer.denies_one) throw Error("bjobs failed:\n{}", reply.complaint());
    }
    return answer;
  }

  /// UNKWN is a host that does not answer, whose job may well go on.
  static Sighting sighting_of(const Json& record) {
    const std::string state = record.value("STAT", "");
    const std::uint64_t index = parse_unsigned(record.value("JOBINDEX", "")).value_or(0);
    Sighting seen{record.value("JOBID", "") + (index == 0 ? "" : formatted("_{}", index - 1)),
                  Sighting::kQueued};
    if (is_among(state, {"DONE", "EXIT", "ZOMBI"})) {
      seen.state = Sighting::kEnded;
      seen.remark = record.value("EXIT_REASON", "");
    } else if (is_among(state, {"RUN", "USUSP", "SSUSP", "UNKWN"})) {
      seen.state = Sighting::kRunning;
    }
    if (is_among(state, {"PSUSP", "USUSP", "SSUSP"}))
      seen.remark = formatted("suspended ({})", state);
    return seen;
  }
};

}  // namespace

BackendKind lsf_kind() {
  return {"lsf", SchedulerBackend::keys({kQueueKey.rule()}), construct<LsfBackend>};
}

}  // namespace mrip
