#include "mrip/worker/job.h"

#include <algorithm>

#include "mrip/base/system/host.h"
#include "mrip/bundle/record_index.h"

namespace mrip {
namespace {

constexpr std::size_t kMostTrials = 64;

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
        record.status != starts.at(layout.position_of(*serial)).checksum)
      return;
    const Plan& plan = bundle.plan();
    const auto edition = plan.edition_with(record.fingerprint, record.point);
    if (edition && record.failure.empty() && plan.keeps_results_of(*edition))
      history.done.insert(*serial);
    if (edition == plan.latest_edition() && !record.failure.empty()) history.failed.insert(*serial);
  };
  for (const Path& file : bundle.record_files_of(Jobs::only(job))) {
    RecordReader(file).scan(0, RecordReader::Depth::kEverything, {.sound = visit});
  }
  return history;
}

}  // namespace

std::uint64_t early_failure_limit(const Layout& layout) {
  // Points take turns, and a few bad ones should not stop the rest.
  return std::clamp<std::uint64_t>(layout.listed().size(), 8, kMostTrials);
}

Points trial_points(const Layout& layout) {
  const std::vector<Point> listed = layout.listed_by_number();
  if (listed.size() <= kMostTrials) return Points::of(listed);
  // One from each of equal stretches. The golden ratio picks it, so as to follow no axis of a grid.
  Points trials = Points::only(listed.back());
  for (std::size_t i = 0; i + 1 < kMostTrials; ++i) {
    const std::size_t first = i * listed.size() / kMostTrials;
    const std::size_t length = (i + 1) * listed.size() / kMostTrials - first;
    trials.insert(listed[first + i * 618 % 1000 * length / 1000]);
  }
  return trials;
}

JobRunner::JobRunner(const Bundle& bundle, JobOptions options)
    : bundle_(bundle),
      options_(std::move(options)),
      replications_(bundle, options_.scratch.empty() ? bundle.work() : options_.scratch,
                    options_.host.empty() ? host_name() : options_.host),
      held_(options_.patience),
      untried_(trial_points(bundle.layout())) {
  if (!options_.record_file.empty())
    sole_writer_ = std::make_shared<RecordWriter>(options_.record_file);
  replications_.watcher().expect(options_.known, false);
  replications_.watcher().expect(options_.seen, true);
  replications_.meanwhile([this] { held_.write_ripe(); });
}

bool JobRunner::run(Job job) {
  if (job.value >= bundle_.layout().job_count())
    throw InputError("the campaign has no job {}", job);
  const bool all_done = run_part(job, bundle_.layout().serials_of(job).within(options_.serials));
  while (!put_off_.empty() && !suspects_campaign() && !stop_requested()) {
    const auto [earlier, part] = std::move(put_off_.front());
    put_off_.pop_front();
    run_part(earlier, part);
  }
  return all_done;
}

void JobRunner::finish() {
  held_.write_all();
  if (sole_writer_) sole_writer_->close();
}

bool JobRunner::suspects_campaign() const {
  return !any_success_ && streak_ >= early_failure_limit(bundle_.layout());
}

bool JobRunner::is_put_off(Serial serial) const {
  return suspects_campaign() && !untried_.contains(bundle_.layout().point_of(serial));
}

bool JobRunner::run_part(Job job, const Serials& part) {
  const Layout& layout = bundle_.layout();
  // There may be a million jobs to pass over, so their files are not read.
  if (suspects_campaign() &&
      std::ranges::all_of(part.members(), [this](Serial serial) { return is_put_off(serial); })) {
    put_off_.emplace_back(job, part);
    return false;
  }
  const History history = read_history(bundle_, job);
  const Serials serials = layout.spans_of_listed(part.without(history.done));
  any_success_ = any_success_ || !history.done.empty();
  const Writer writer =
      sole_writer_ ? sole_writer_ : std::make_shared<RecordWriter>(bundle_.new_record_file(job));
  bool all_done = true;
  try {
    // A job that runs again with nothing left to do needs none.
    if (options_.witness_job == job && (!serials.empty() || options_.serials.empty())) {
      for (const Witness& witness : std::exchange(options_.witnesses, {}))
        run_witness(witness, writer);
    }
    Serials later;
    for (const Serial serial : serials.members()) {
      if (!layout.is_listed(serial)) continue;
      if (is_put_off(serial)) later.insert(serial);
      all_done = !is_finished() && !is_put_off(serial) &&
                 run_replication(serial, history.failed.contains(serial), writer) && all_done;
    }
    if (!later.empty()) put_off_.emplace_back(job, later);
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
  return stop_requested() || (suspects_campaign() && untried_.empty());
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
  untried_ = untried_.without(Points::only(bundle_.layout().point_of(serial)));
  // Known failures do not count, or they would bar the way to the replications after them for ever.
  if (!failed_before) streak_ = cause == streak_cause_ ? streak_ + 1 : 1;
  streak_cause_ = cause;
  return false;
}

}  // namespace mrip
