#include "mrip/backend/scheduler/pbs.h"

#include <tinyxml2.h>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/error.h"

namespace mrip {
namespace {

class PbsFamily : public SchedulerBackend {
 public:
  using SchedulerBackend::SchedulerBackend;

 protected:
  std::uint64_t site_array_limit() const override { return 10000; }

  static Reply qstat(Strings command, const Strings& ids) {
    command.insert(command.end(), ids.begin(), ids.end());
    return ask({command});
  }

  static void require_answer(const Reply& reply) {
    constexpr int kFinished = 35;
    constexpr int kUnknownJob = 153;
    if (reply.status.ok() || reply.status.code == kFinished || reply.status.code == kUnknownJob)
      return;
    throw Error("qstat failed:\n{}", reply.complaint());
  }

  // Exit_status is not looked at: it is 0 for a deleted job and for the parent of a failed subjob.
  static void add(std::vector<Sighting>& sightings, std::string_view id, std::string_view state) {
    if (state == "F" || state == "X" || state == "C") return;
    sightings.push_back({std::string(id),
                         is_among(state, "R E B") ? Sighting::kRunning : Sighting::kQueued,
                         state == "H" ? "held" : ""});
  }
};

class PbsBackend final : public PbsFamily {
 public:
  PbsBackend(const Bundle& bundle, BackendOptions options)
      : PbsFamily(bundle, options, {"pbs", "pbs.pbs", "qsub", "qdel", "PBS_ARRAY_INDEX"}) {}

 private:
  std::vector<Sighting> query(const Strings& ids) const override {
    Reply reply = qstat({"qstat", "-x", "-t", "-f", "-F", "json"}, ids);
    if (!reply.status.ok() && reply.errors.find("history") != std::string::npos) {
      reply = qstat({"qstat", "-t", "-f", "-F", "json"}, ids);
    }
    require_answer(reply);

    // Not a JSON parser: PBS prints users' variables with escapes that JSON does not have.
    constexpr std::string_view kState = R"("job_state")";
    const std::string_view text = reply.output;
    std::vector<Sighting> sightings;
    std::string_view id;
    for (auto at = text.find('"'); at != std::string_view::npos; at = text.find('"', at + 1)) {
      const std::string_view key = text.substr(at, text.find('"', at + 1) - at + 1);
      const std::string_view rest = trim(text.substr(at + key.size(), 16));
      if (key.size() < 3 || !rest.starts_with(':')) continue;
      const std::string_view value = trim(rest.substr(1));
      if (is_digit(key[1]) && value.starts_with('{')) id = key.substr(1, key.size() - 2);
      if (key == kState && value.size() > 1) add(sightings, id, value.substr(1, 1));
    }
    return sightings;
  }
};

class TorqueBackend final : public PbsFamily {
 public:
  TorqueBackend(const Bundle& bundle, BackendOptions options)
      : PbsFamily(bundle, options, {"torque", "torque.pbs", "qsub", "qdel", "PBS_ARRAYID"}) {}

 private:
  std::vector<Sighting> query(const Strings& ids) const override {
    const Reply reply = qstat({"qstat", "-x", "-t"}, ids);
    require_answer(reply);
    std::vector<Sighting> sightings;
    if (trim(reply.output).empty()) return sightings;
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
        add(sightings, field("Job_Id"), field("job_state"));
      }
    }
    return sightings;
  }
};

}  // namespace

std::unique_ptr<Backend> make_pbs_backend(const Bundle& bundle, BackendOptions options) {
  return std::make_unique<PbsBackend>(bundle, options);
}

std::unique_ptr<Backend> make_torque_backend(const Bundle& bundle, BackendOptions options) {
  return std::make_unique<TorqueBackend>(bundle, options);
}

}  // namespace mrip
