#include "rehearsal.h"

#include <cmath>
#include <list>

#include "mrip/base/system/host.h"
#include "mrip/collect/audit.h"
#include "mrip/collect/noise.h"
#include "mrip/collect/problems.h"
#include "mrip/collect/stored_input.h"

namespace mrip::cli {
namespace {

std::string words_of_failure(const Outcome& outcome) {
  Strings lines{outcome.record.failure};
  for (const Content& content : outcome.contents) {
    if (!trim(content.bytes).empty())
      lines.push_back(last_lines(without_backtrace(content.bytes), 10, "  | "));
  }
  return join(lines, "\n");
}

void write_record(const Path& file, const Outcome& outcome) {
  RecordWriter writer(file);
  writer.append(outcome.record, outcome.contents);
  writer.close();
}

}  // namespace

std::string advice_on_spacing(double draws) {
  // Another point, or an unlucky history, may take many times more.
  return formatted(
      "A replication took up to {:.0f} draws; a spacing of 1e{:.0f} or more leaves a wide margin.",
      draws, std::ceil(std::log10(draws)) + 3);
}

Rehearsal::Rehearsal(const Bundle& bundle)
    : bundle_(bundle), starts_(bundle), runner_(bundle, bundle.work(), host_name()) {}

Outcome Rehearsal::outcome_of(ReplicationRunner& runner, Point point, std::uint64_t status) const {
  auto outcome = runner.run(bundle_.layout().serial(point, {0}), Position{status});
  if (!outcome) throw Error("interrupted");
  outcome->record.replication = {status};
  return std::move(*outcome);
}

Observations Rehearsal::without_seeds(Observations observations, std::uint64_t status) const {
  mask_seeds(observations, starts_.seeds_at({status}));
  return observations;
}

Observations Rehearsal::run(Point point, std::uint64_t status) {
  const Outcome outcome = outcome_of(runner_, point, status);
  if (!outcome.record.failure.empty())
    throw Error("the simulator failed: {}", words_of_failure(outcome));
  opens_status_ = opens_status_ && outcome.record.status_use != StatusUse::kNotOpened;
  Observations observations = without_seeds(observe(bundle_.campaign(), outcome.contents), status);
  for (const auto& [what, observation] : observations) {
    if (observation.is_fault) throw Error("{} has no usable value: {}", what, observation.value);
  }
  for (const Output& output : bundle_.campaign().outputs) look_closer(output, outcome, {status});
  if (first_runs_.emplace(std::pair(point, status), observations).second)
    write_record(bundle_.new_record_file(Job{0}), outcome);
  return observations;
}

std::optional<Observations> Rehearsal::try_run(Point point, std::uint64_t status) {
  const Outcome outcome = outcome_of(runner_, point, status);
  if (!outcome.record.failure.empty()) return std::nullopt;
  return without_seeds(observe(bundle_.campaign(), outcome.contents), status);
}

const Observations& Rehearsal::first_run(Point point, std::uint64_t status) {
  if (!first_runs_.contains({point, status})) run(point, status);
  return first_runs_.at({point, status});
}

std::array<Observations, 2> Rehearsal::run_together(Point point,
                                                    std::array<std::uint64_t, 2> statuses) {
  const TemporaryFolder folder(bundle_.work());
  const auto file_of = [&](std::uint64_t status) { return folder.path() / std::to_string(status); };
  std::list<Process> children;
  for (const std::uint64_t status : statuses) {
    children.emplace_back([&] {
      ReplicationRunner runner(bundle_, bundle_.work(), host_name());
      Outcome outcome = outcome_of(runner, point, status);
      if (!outcome.record.failure.empty()) outcome.record.failure = words_of_failure(outcome);
      write_record(file_of(status), outcome);
      return 0;
    });
  }
  for (Process& child : children) {
    if (!child.wait().ok()) throw Error("a trial run was cut short");
  }
  std::array<Observations, 2> both;
  for (std::size_t i = 0; i < both.size(); ++i) {
    const auto reader = std::make_shared<RecordReader>(file_of(statuses.at(i)));
    const RecordIndex::Loaded stored{reader->record_at(0), reader};
    if (!stored.record.failure.empty()) throw Error("{}", stored.record.failure);
    both.at(i) = without_seeds(observe(bundle_.campaign(), stored), statuses.at(i));
  }
  return both;
}

void Rehearsal::look_closer(const Output& output, const Outcome& outcome, Position position) {
  if (output.merge == Merge::kStats && output.convert.empty() && first_runs_.empty()) {
    const std::string unread =
        note_on_unread(output, results_in(input_of(outcome.contents, output.file), output).unread);
    if (!unread.empty()) note("Warning: " + unread);
  }
  if (output.merge != Merge::kAudit) return;
  const std::string bytes = input_of(outcome.contents, output.file).bytes(kMaxTextSize);
  const Reading draws = at_place(output.file, [&] { return Audit(bundle_).read(position, bytes); });
  if (!draws.fault.empty())
    throw Error("the overlap audit failed: {}{}", draws.fault,
                draws.value > 0 ? ".\n" + advice_on_spacing(draws.value) : "");
  most_draws_ = std::max(most_draws_, draws.value);
}

}  // namespace mrip::cli
