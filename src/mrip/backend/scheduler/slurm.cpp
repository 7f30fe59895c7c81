#include "mrip/backend/scheduler/slurm.h"

#include <algorithm>

#include "mrip/backend/scheduler/scheduler.h"
#include "mrip/base/error.h"

namespace mrip {
namespace {

class SlurmBackend final : public SchedulerBackend {
 public:
  SlurmBackend(const Bundle& bundle, BackendOptions options)
      : SchedulerBackend(
            bundle, options,
            {"slurm", "slurm.slurm", "sbatch --parsable", "scancel", "SLURM_ARRAY_TASK_ID"}) {}

 private:
  std::uint64_t site_array_limit() const override {
    const Reply reply = ask({{"scontrol", "show", "config"}}, Seconds(3));
    for (const std::string_view line : split(reply.output, '\n')) {
      const auto words = split_words(line);
      // 0 turns arrays off.
      if (words.size() == 3 && words[0] == "MaxArraySize")
        return std::max<std::uint64_t>(1, parse_unsigned(words[2]).value_or(1));
    }
    return 1001;
  }

  // sacct may be turned off, so squeue is all there is; jobs that it has forgotten have ended.
  std::vector<Sighting> query(const Strings& ids) const override {
    const Reply reply =
        ask({{"squeue", "-h", "-r", "-t", "all", "-j", join(ids, ","), "-o", "%i|%T|%r"}});
    if (!reply.status.ok() && reply.errors.find("Invalid job id") == std::string::npos) {
      throw Error("squeue failed:\n{}", reply.complaint());
    }
    std::vector<Sighting> sightings;
    for (const std::string_view line : split(reply.output, '\n')) {
      const auto fields = split(trim(line), '|');
      if (fields.size() < 3 || is_among(fields[1], "CANCELLED COMPLETED FAILED")) continue;
      Sighting& seen = sightings.emplace_back(Sighting{std::string(fields[0]), Sighting::kQueued});
      if (is_among(fields[1], "RUNNING COMPLETING SIGNALING STAGE_OUT")) {
        seen.state = Sighting::kRunning;
      } else if (is_among(fields[1],
                          "BOOT_FAIL DEADLINE NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT")) {
        seen.state = Sighting::kEnded;
        seen.remark = fields[1];
      } else if (!is_among(fields[2], "None Priority Resources JobArrayTaskLimit") &&
                 !fields[2].starts_with("Nodes required")) {
        seen.remark = fields[2];
      }
    }
    return sightings;
  }
};

}  // namespace

std::unique_ptr<Backend> make_slurm_backend(const Bundle& bundle, BackendOptions options) {
  return std::make_unique<SlurmBackend>(bundle, options);
}

}  // namespace mrip
