#include "mrip/worker/job.h"

#include <algorithm>

#include "mrip/base/system/host.h"
#include "mrip/bundle/record_index.h"

namespace mrip {
namespace {

struct History {
  Serials done;
  Serials failed;
};

/// What earlier runs of the job left. It accepts just the records that the collector will.
History read_history(const Bundle& bundle, Job job) {
  const Layout& layout = bundle.layout();
  const Starts starts(bundle);
  const Serials own = layout.serials_of(job);
  History history;
  const auto visit = [&](Record&& record, std::uint64_t /*offset*/) {
    const auto serial = layout.find(record.point, record.replication);
    if (!serial || !own.contains(*serial) || record.kind != RecordKind::kAttempt ||
        record.fingerprint != bundle.plan().fingerprint_at(record.point) ||
        record.status != starts.at(layout.position_of(*serial)).checksum)
      return;
    (record.failure.empty() ? history.done : history.failed).insert(*serial);
  };
  for (const Path& file : bundle.record_files_of(Jobs::only(job))) {
    RecordReader(file).scan(0, RecordReader::Depth::kEverything, {.sound = visit});
  }
  return history;
}

}  // namespace

std::uint64_t early_failure_limit(const Layout& layout) {
  // Points take turns, and a few bad ones should not stop the rest.
  return std::clamp<std::uint64_t>(layout.listed().size(), 8, 64);
}

JobRunner::JobRunner(const Bundle& bundle, JobOptions options)
    : bundle_(bundle),
      options_(std::move(options)),
      replications_(bundle, options_.scratch.empty() ? bundle.work() : options_.scratch,
                    options_.host.empty() ? host_name() : options_.host),
      held_(options_.patience) {
  replications_.watcher().expect(options_.known, false);
  replications_.watcher().expect(options_.seen, true);
  replications_.meanwhile([this] { held_.write_ripe(); });
}

bool JobRunner::run(Job job) {
  if (job.value >= bundle_.layout().job_count())
    throw InputError("the campaign has no job {}", job);
  const History history = read_history(bundle_, job);
  const Serials serials =
      bundle_.layout().serials_of(job).without(history.done).within(options_.serials);
  any_success_ = any_success_ || !history.done.empty();
  const auto writer = std::make_shared<RecordWriter>(
      options_.record_file.empty() ? bundle_.new_record_file(job) : options_.record_file);
  bool all_done = true;
  try {
    // A job that runs again with nothing left to do needs none.
    if (options_.witness_job == job && (!serials.empty() || options_.serials.empty())) {
      for (const Witness& witness : options_.witnesses) run_witness(witness, writer);
    }
    for (const Serial serial : serials.members()) {
      all_done = !is_finished() &&
                 run_replication(serial, history.failed.contains(serial), writer) && all_done;
    }
  } catch (const ChangedFile& refusal) {
    // As a record, since on a grid nothing else is sure to come home.
    Outcome outcome;
    outcome.record.fingerprint = bundle_.plan().fingerprint;
    outcome.record.kind = RecordKind::kRefusal;
    outcome.record.failure = refusal.what();
    outcome.record.host = options_.host.empty() ? host_name() : options_.host;
    keep(writer, std::move(outcome));
    throw Error("{}", refusal.what());
  }
  return all_done;
}

// Outputs that differ from the record's may only hold a timing. Further runs show what varies by
// itself, and are made where they cost little.
void JobRunner::run_witness(const Witness& witness, const Writer& writer) {
  constexpr std::size_t kMostRuns = 3;
  constexpr Seconds kAffordable{30};
  const auto start = Clock::now();
  for (std::size_t runs = 1;; ++runs) {
    auto outcome = replications_.run(witness.serial);
    if (!outcome) return;
    std::vector<RecordPart> parts;
    std::ranges::transform(outcome->contents, std::back_inserter(parts), &Content::describe);
    const bool is_last =
        runs == kMostRuns || Clock::now() - start > kAffordable ||
        !outcome->record.failure.empty() ||
        checksum_of_outputs(parts, bundle_.plan().captured_files()) == witness.outputs;
    outcome->record.kind = is_last ? RecordKind::kWitness : RecordKind::kEarlyWitness;
    keep(writer, std::move(*outcome));
    if (is_last) return;
  }
}

void JobRunner::keep(const Writer& writer, Outcome outcome) {
  outcome.record.backend = options_.backend;
  held_.add(writer, std::move(outcome));
}

bool JobRunner::is_finished() const {
  return stop_requested() || (!any_success_ && streak_ >= early_failure_limit(bundle_.layout()));
}

bool JobRunner::run_replication(Serial serial, bool failed_before, const Writer& writer) {
  std::string cause;
  for (std::uint64_t attempt = 0; attempt <= bundle_.campaign().jobs.retries; ++attempt) {
    auto outcome = replications_.run(serial);
    if (!outcome) return false;
    cause = outcome->record.failure;
    keep(writer, std::move(*outcome));
    if (cause.empty()) return any_success_ = true;
  }
  // Known failures do not count, or they would bar the way to the replications after them for ever.
  if (!failed_before) streak_ = cause == streak_cause_ ? streak_ + 1 : 1;
  streak_cause_ = cause;
  return false;
}

}  // namespace mrip
