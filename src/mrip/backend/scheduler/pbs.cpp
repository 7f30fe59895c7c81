// OpenPBS with PBS Pro, and Torque. Their commands have the same names but other flags and answers.

#include <tinyxml2.h>

#include <algorithm>
#include <map>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/error.h"
#include "mrip/formats/pattern.h"

namespace mrip {
namespace {

Strings pbs_names(std::string_view line) {
  Strings names;
  for (const auto& [name, value] : flags_in(line, ShortFlags::kLetters)) {
    std::ranges::move(is_among(name, {"-l", "-W"}) ? assigned_names(value) : Strings{name},
                      std::back_inserter(names));
  }
  return names;
}

DirectiveSyntax pbs_syntax() {
  return {.marker = "#PBS",
          .names_in = pbs_names,
          .rivals = {{"select", {"nodes"}}, {"ncpus", {"ppn"}}, {"-j", {"-e"}}},
          .reserved = {{{"-J"}, kArrayIsOurs}, {{"-z", "-I", "block"}, kIdIsNeeded}}};
}

DirectiveSyntax torque_syntax() {
  return {.marker = "#PBS",
          .names_in = pbs_names,
          .rivals = {{"nodes", {"procs"}}, {"ppn", {"procs"}}, {"-j", {"-e"}}},
          .reserved = {
              {{"-t"}, kArrayIsOurs}, {{"-d", "-w"}, kFolderIsOurs}, {{"-z", "-I"}, kIdIsNeeded}}};
}

RefusalPhrases pbs_refusals() {
  return {.queue_full = {"would exceed", "maximum number of jobs"},
          .outage = {"premature end of message", "cannot connect to", "end of file",
                     "communication failure"},
          .array_too_large = {"array"}};
}

class PbsFamily : public SchedulerBackend {
 public:
  using SchedulerBackend::SchedulerBackend;

 protected:
  std::uint64_t site_array_limit() const override { return 10000; }

  /// An id with its server goes before a bare number, which any notice may be.
  Strings ids_in(std::string_view receipt) const override {
    Strings full;
    Strings bare;
    for (const std::string_view word : split_words(receipt)) {
      const std::size_t size = SchedulerId::parse(word).job.size();
      if (size == 0 || !is_made_of(word, "[]._-@")) continue;
      const std::string_view rest = word.substr(size);
      if (rest.starts_with("[]") || (rest.starts_with('.') && std::ranges::any_of(rest, is_letter)))
        full.emplace_back(word);
    }
    for (const std::string_view line : split(receipt, '\n')) {
      if (is_made_of(trim(line), ".") && is_digit(trim(line).front()))
        bare = {std::string(trim(line))};
    }
    return full.empty() ? bare : full;
  }

  Reply remove(const Strings& ids) const override { return with_ids({"qdel"}, ids); }

  std::string task_id(const std::string& id, std::uint64_t task) const override {
    return replace_all(id, "[]", formatted("[{}]", task));
  }

  static constexpr int kFinished = 35;

  /// Throws Error unless it is an answer.
  static bool denies_one(const Reply& reply) {
    constexpr int kUnknownJob = 153;
    constexpr int kUnknownArray = 234;  // Torque, once it has purged one
    const int code = reply.status.code;
    if (code == kFinished || code == kUnknownJob || code == kUnknownArray) return true;
    if (!reply.status.ok()) throw Error("qstat failed:\n{}", reply.complaint());
    return false;
  }

  // Exit_status cannot tell: it is 0 for a deleted job and for the parent of a failed subjob.
  static Sighting sighting_of(std::string_view id, std::string_view state) {
    if (is_among(state, {"F", "X", "C"})) return {std::string(id), Sighting::kEnded};
    return {std::string(id),
            is_among(state, {"R", "E", "B"}) ? Sighting::kRunning : Sighting::kQueued,
            state == "H" ? "held" : ""};
  }
};

class PbsBackend final : public PbsFamily {
 public:
  PbsBackend(const Bundle& bundle, BackendOptions options)
      : PbsFamily(
            bundle, options,
            {"pbs", "pbs.pbs", "qsub", R"("${PBS_ARRAY_INDEX:?}")", pbs_syntax(), pbs_refusals()}) {
  }

 private:
  /// OpenPBS can from 22.05. PBS Pro writes the whole year, as in 2020.1. With no PBS here to ask,
  /// the limit is written, and an old qsub refuses it.
  bool throttles_arrays() const override {
    if (!throttles_) {
      const std::string text = ask({{"qstat", "--version"}}, Seconds(30)).output;
      const std::vector<std::string_view> year = Pattern(R"(pbs_version = (\d+))").find(text);
      throttles_ = year.empty() || parse_unsigned(year[1]).value_or(0) % 100 >= 22;
    }
    return *throttles_;
  }

  // Neither -x nor JSON will do. Without a history, -x lists nothing and exits with 0, and with
  // several arrays, JSON has only the first.
  Answer query(const Strings& ids) const override {
    Reply reply = with_ids({"qstat", "-t", "-f"}, ids);
    const bool denies = denies_one(reply);
    // There is a history then, which says how the job ended.
    if (ids.size() == 1 && reply.status.code == kFinished)
      reply = with_ids({"qstat", "-x", "-t", "-f"}, ids);
    return {sightings_in(reply.output), denies};
  }

  static std::vector<Sighting> sightings_in(const std::string& listing) {
    const std::string text = replace_all(listing, "\n\t", "");  // a tab continues a long line
    std::vector<Sighting> sightings;
    std::string_view id;
    std::map<std::string_view, std::string_view> fields;
    const auto finish_job = [&] {
      if (id.empty()) return;
      Sighting& seen = sightings.emplace_back(sighting_of(id, fields["job_state"]));
      const std::string_view comment = fields["comment"];
      if (seen.state == Sighting::kQueued && !comment.empty() &&
          (comment.starts_with("Can Never Run") || !seen.remark.empty()))
        seen.remark += (seen.remark.empty() ? "" : "; ") + std::string(comment);
      if (seen.state == Sighting::kEnded && fields["Exit_status"] == "-29")
        seen.remark = "it ran out of walltime";
    };
    for (const std::string_view line : split(text, '\n')) {
      if (constexpr std::string_view kStart = "Job Id:"; line.starts_with(kStart)) {
        finish_job();
        id = trim(line.substr(kStart.size()));
        fields.clear();
      } else if (const auto sign = line.find(" = "); sign != std::string_view::npos) {
        fields.emplace(trim(line.substr(0, sign)), trim(line.substr(sign + 3)));
      }
    }
    finish_job();
    return sightings;
  }

  mutable std::optional<bool> throttles_;
};

class TorqueBackend final : public PbsFamily {
 public:
  TorqueBackend(const Bundle& bundle, BackendOptions options)
      : PbsFamily(bundle, options,
                  {"torque", "torque.pbs", "qsub", R"("${PBS_ARRAYID:?}")", torque_syntax(),
                   pbs_refusals()}) {}

 private:
  bool creates_tasks_late(const Batch& /*batch*/) const override { return true; }

  Answer query(const Strings& ids) const override {
    const Reply reply = with_ids({"qstat", "-x", "-t"}, ids);
    Answer answer{.denies_one = denies_one(reply)};
    if (trim(reply.output).empty()) return answer;
    // There is one <Data> for each id, and some versions put a declaration before each.
    const std::string text = replace_all(reply.output, R"(<?xml version="1.0"?>)", "");
    tinyxml2::XMLDocument document;
    if (document.Parse(text.c_str()) != tinyxml2::XML_SUCCESS) {
      throw Error("qstat -x did not print Torque's XML; for OpenPBS or PBS Pro, use --on pbs");
    }
    for (const auto* data = document.RootElement(); data != nullptr;
         data = data->NextSiblingElement()) {
      for (const auto* job = data->FirstChildElement("Job"); job != nullptr;
           job = job->NextSiblingElement("Job")) {
        const auto field = [&](const char* name) {
          const auto* element = job->FirstChildElement(name);
          return element != nullptr && element->GetText() != nullptr ? trim(element->GetText())
                                                                     : "";
        };
        answer.sightings.push_back(sighting_of(field("Job_Id"), field("job_state")));
      }
    }
    return answer;
  }
};

}  // namespace

BackendKind pbs_kind() {
  return {"pbs", SchedulerBackend::keys({kQueueKey.rule()}), construct<PbsBackend>};
}

BackendKind torque_kind() {
  return {"torque", SchedulerBackend::keys({kQueueKey.rule()}), construct<TorqueBackend>};
}

}  // namespace mrip
