// mrip replay | show: a close look at single replications.
#include <algorithm>

#include "command.h"
#include "mrip/base/system/host.h"
#include "mrip/bundle/record_index.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/collect/noise.h"
#include "mrip/worker/replication.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;

void print_error_stream(std::string_view bytes) {
  static const File errors = File::standard_stream(2);
  errors.write(bytes);
}

/// "status 7", "seed 4711", or both.
std::string describe_start(const Bundle& bundle, Serial serial) {
  const Position position = bundle.layout().position_of(serial);
  Strings parts;
  if (bundle.campaign().streams.has_statuses)
    parts.push_back(formatted("status {}", bundle.plan().status_index(position)));
  const auto seeds = Starts(bundle).seeds_at(position);
  for (std::size_t i = 0; i < seeds.size(); ++i)
    parts.push_back(formatted("{} {}", seed_name(i), seeds[i]));
  return join(parts, ", ");
}

Serial chosen_serial(const Arguments& arguments, const Layout& layout) {
  const Point point{
      arguments.has("--point") ? arguments.count("--point", 0, layout.point_count() - 1) : 0};
  return layout.serial(
      point, {arguments.count("REPLICATION", 0, layout.replications_of(point).back().value)});
}

/// Removes from `changes` what further runs show to vary by itself. That is noise only beside a
/// result of many digits that has come out the same.
std::vector<Difference> take_noise(std::vector<Difference>& changes, const Observations& now,
                                   ReplicationRunner& runner, Serial serial,
                                   const Campaign& campaign) {
  constexpr int kMostRuns = 2;
  const bool is_reproduced = std::ranges::any_of(now, [&](const auto& entry) {
    return entry.second.kind <= Observation::Kind::kKept && is_rich(entry.second.value) &&
           std::ranges::count(changes, entry.first, &Difference::key) == 0;
  });
  std::vector<Difference> noise;
  runner.echo_to({}, {});
  for (int run = 0; run < kMostRuns && is_reproduced && !changes.empty(); ++run) {
    if (run == 0) note("Running it again, to tell timings from results.");
    const auto again = runner.run(serial);
    if (!again || !again->record.failure.empty()) break;
    for (const Difference& one : differences(now, observe(campaign, again->contents))) {
      const auto change = std::ranges::find(changes, one.key, &Difference::key);
      if (change == changes.end() || one.what.is_named) continue;
      noise.push_back(*change);
      changes.erase(change);
    }
  }
  return noise;
}

int replay(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  const Serial serial = chosen_serial(arguments, bundle.layout());
  const std::string which = bundle.layout().describe(serial);
  if (arguments.has("--keep") && path_exists(arguments.path("--keep")))
    throw InputError("{} exists already", arguments.path("--keep"));
  catch_stop_signals();
  // Beside the folder to keep, since a rename cannot cross file systems.
  const Path scratch = arguments.has("--keep")
                           ? absolute_path(arguments.path("--keep")).parent_path()
                           : system_temporary_folder();
  ReplicationRunner runner(
      bundle, !arguments.has("--keep") && can_write_into(bundle.root()) ? bundle.work() : scratch,
      host_name());
  runner.echo_to(print, print_error_stream);
  const auto finished = runner.run(serial);
  if (!finished) throw Error("interrupted");
  const Outcome& outcome = *finished;
  if (arguments.has("--keep")) rename_path(runner.working_folder(), arguments.path("--keep"));
  if (!outcome.record.failure.empty()) throw Error("{} failed: {}", which, outcome.record.failure);

  const RecordIndex records(bundle, RecordReader::Depth::kEverything,
                            bundle.layout().jobs_ever_with(serial));
  if (!records.done().contains(serial)) {
    note(formatted("There is no record of {} to compare with.", which));
    return 0;
  }
  const RecordIndex::Loaded stored = records.load(serial);
  if (stored.record.fingerprint != outcome.record.fingerprint)
    note("Its record is from before an accepted change, and it has now run with the new version.");
  Record again;
  std::ranges::transform(outcome.contents, std::back_inserter(again.parts), &Content::describe);
  const Strings files = differing_parts(stored.record, again, bundle.plan().captured_files());
  if (files.empty()) {
    note(formatted("The outputs are identical to the record of {}.", which));
    return 0;
  }
  const Observations now = observe(bundle.campaign(), outcome.contents);
  std::vector<Difference> changes = differences(observe(bundle.campaign(), stored), now);
  std::erase_if(changes, [&](const Difference& one) {
    return one.what.kind == Observation::Kind::kLog ||
           (!one.what.is_named && follows_clock(one, stored.record, outcome.record));
  });
  std::vector<Difference> noise;
  if (!arguments.has("--keep")) noise = take_noise(changes, now, runner, serial, bundle.campaign());
  if (!changes.empty())
    throw Error("the outputs differ from the record of {}:{}", which,
                list_differences(changes, 20));
  note(formatted(
      "The results match the record of {}; only timings or other text in {} has changed.{}", which,
      join(files, ", "),
      noise.empty() ? "" : " These vary from run to run:" + list_differences(noise, 5)));
  return 0;
}

int show(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  const Serial serial = chosen_serial(arguments, bundle.layout());
  const RecordIndex records(bundle, RecordReader::Depth::kSmallParts,
                            bundle.layout().jobs_ever_with(serial));
  if (!records.done().contains(serial) && !records.failures().contains(serial)) {
    throw Error("there is no record of {}; see: mrip progress {}", bundle.layout().describe(serial),
                bundle.as_typed());
  }
  const auto [record, reader] = records.done().contains(serial)
                                    ? records.load(serial)
                                    : records.load(records.failures().at(serial).location);
  if (arguments.has("--file")) {
    reader->read(record.at(arguments.text("--file")), print);
    return 0;
  }
  Strings parts;
  for (const RecordPart& part : record.parts)
    parts.push_back(formatted("{} ({})", part.name, format_size(part.size)));
  note(formatted("{}, {}: {} on {} after {}. Kept: {}", bundle.layout().describe(serial),
                 describe_start(bundle, serial),
                 record.failure.empty() ? "finished" : record.failure, record.host,
                 format_duration(static_cast<double>(record.duration_us) * 1e-6),
                 parts.empty() ? "nothing" : join(parts, ", ")));
  const auto is_file = [](const RecordPart& part) {
    return part.name != kStdout && part.name != kStderr;
  };
  if (std::ranges::any_of(record.parts, is_file)) note("To print a file, add --file NAME.");
  if (const RecordPart* part = record.find(kStdout)) reader->read(*part, print);
  if (const RecordPart* part = record.find(kStderr)) reader->read(*part, print_error_stream);
  return 0;
}

}  // namespace

std::vector<Command> trial_commands() {
  const Option replication{"REPLICATION", "", "Its number, from 0", Kind::kRequired};
  const Option point{"--point", "P", "The design point (default: 0)"};
  return {
      check_command(),
      inspect_command(),
      {"replay",
       "Run one replication again, and compare it with its record",
       "mrip replay dose 17 --point 1",
       {bundle_argument(),
        replication,
        point,
        {"--keep", "DIR", "Keep its working folder under this name"}},
       replay},
      {"show",
       "Print what a replication printed, or one of its outputs",
       "mrip show dose 17 --file dose.raw > dose.raw",
       {bundle_argument(),
        replication,
        point,
        {"--file", "NAME", "An output, or stdout or stderr"}},
       show},
  };
}

}  // namespace mrip::cli
