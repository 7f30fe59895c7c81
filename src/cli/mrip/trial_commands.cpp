// mrip check | replay | show: a close look at single replications.
#include <algorithm>
#include <cmath>

#include "command.h"
#include "mrip/base/host.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/bundle/survey.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/collect/audit.h"
#include "mrip/collect/comparison.h"
#include "mrip/collect/problems.h"
#include "mrip/worker/replication.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;

void print_error_stream(std::string_view bytes) {
  static const File errors = File::standard_stream(2);
  errors.write(bytes);
}

Outcome run_to_the_end(ReplicationRunner& runner, std::uint64_t serial, std::uint64_t position) {
  auto outcome = runner.run(serial, position);
  if (!outcome) throw Error("interrupted");
  return std::move(*outcome);
}

std::string advice_on_spacing(double draws) {
  // Another point, or an unlucky history, may take many times more.
  return formatted(
      "A replication took up to {:.0f} draws; a spacing of 1e{:.0f} or more leaves a wide margin.",
      draws, std::ceil(std::log10(draws)) + 3);
}

/// Always as replication 0, so that only the status differs from one run to the next.
std::vector<Observation> try_status(const Bundle& bundle, ReplicationRunner& runner,
                                    std::uint64_t position, double& most_draws) {
  const Outcome outcome = run_to_the_end(runner, 0, position);
  if (!outcome.record.failure.empty()) {
    Strings lines{"the simulator failed: " + outcome.record.failure};
    for (const Content& content : outcome.contents) {
      if (!trim(content.bytes).empty())
        lines.push_back(last_lines(without_backtrace(content.bytes), 10, "  | "));
    }
    throw Error("{}", join(lines, "\n"));
  }
  auto observations = observe(bundle.campaign(), outcome.contents);
  for (const Observation& observation : observations) {
    if (observation.is_fault)
      throw Error("{} has no usable value: {}", observation.what, observation.value);
  }
  for (const Output& output : bundle.campaign().outputs) {
    if (!is_among(output.merge, "stats audit")) continue;
    const std::string bytes =
        std::ranges::find(outcome.contents, output.file, &Content::name)->whole();
    if (output.merge == "stats") {
      const std::string unread =
          position == 1 ? ReadingParser(output).note_on_unread_lines(bytes) : "";
      if (!unread.empty()) note("Warning: " + unread);
      continue;
    }

    const Reading draws =
        at_place(output.file, [&] { return Audit(bundle).read(position, bytes); });
    if (!draws.fault.empty())
      throw Error("the overlap audit failed: {}{}", draws.fault,
                  draws.value > 0 ? ".\n" + advice_on_spacing(draws.value) : "");
    most_draws = std::max(most_draws, draws.value);
  }
  return observations;
}

std::string advice_on_merging(const Campaign& campaign) {
  for (const Output& output : campaign.outputs) {
    if (output.merge != "stats" || output.file == kStdout) continue;
    return formatted(
        "Of {}, only named numbers or its columns' means were compared. If it is a histogram, a "
        "table or a tally, say so with 'merge' in [[outputs]].\n",
        output.file);
  }
  return "";
}

int check(const Arguments& arguments) {
  // A count of rare events can come out the same by chance, so several statuses get their turn.
  constexpr std::uint64_t kStatuses = 6;
  Campaign campaign = read_campaign(arguments.path("CAMPAIGN"));
  campaign.replications = kStatuses;
  campaign.design.points.resize(1);
  const TemporaryFolder folder(can_write_into(".") ? "." : system_temporary_folder(),
                               ".mrip-check-");
  catch_stop_signals();
  const BundlePaths paths(folder.path());
  write_bundle({.campaign = campaign,
                .backend = "local",
                .database = arguments.database(),
                .is_rehearsal = true},
               paths, BundleLock(paths));
  const Bundle bundle(folder.path());
  ReplicationRunner runner(bundle, bundle.work(), host_name());

  double most_draws = 0;
  const auto first = try_status(bundle, runner, 0, most_draws);
  if (const Strings changes = differences(first, try_status(bundle, runner, 0, most_draws));
      !changes.empty()) {
    throw Error(
        "the simulator is not reproducible: two runs from the same status differ.\n  {}\n"
        "Look for a seed from the clock, a second generator, or threads. If a result is only a "
        "timing, list the real ones with results = [...] in [[outputs]].",
        join(changes, "\n  "));
  }
  for (std::uint64_t position = 1; position < kStatuses; ++position) {
    const auto other = try_status(bundle, runner, position, most_draws);
    const Strings changes = differences(first, other);
    if (changes.empty()) continue;
    print(
        formatted("ok: the same status gives the same outputs\nok: another status gives other "
                  "outputs\n  {}\n",
                  join(changes, "\n  ")));
    for (const Observation& one : first) {
      const auto is_same = [&](const Observation& again) {
        return again.what == one.what && again.value == one.value;
      };
      if (std::ranges::any_of(other, is_same))
        note(formatted("Warning: {} did not change with the status; should it have?", one.what));
    }
    if (most_draws > 0) print(advice_on_spacing(most_draws) + '\n');
    return 0;
  }
  throw Error(
      "the simulator ignores its status: different statuses gave the same outputs.\n{}It must load "
      "the file {{status}}, also named in $MRIP_STATUS, which is in the format {}. Some libraries, "
      "CLHEP for one, carry on with their default stream if they cannot read it.",
      advice_on_merging(campaign), quote(campaign.streams.format));
}

std::uint64_t chosen_serial(const Arguments& arguments, const Layout& layout) {
  return layout.serial(
      arguments.has("--point") ? arguments.count("--point", 0, layout.points - 1) : 0,
      arguments.count("REPLICATION", 0, layout.replications - 1));
}

int replay(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  const std::uint64_t serial = chosen_serial(arguments, bundle.layout());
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
  const Outcome outcome = run_to_the_end(runner, serial, bundle.layout().position_of(serial));
  if (arguments.has("--keep")) rename_path(runner.working_folder(), arguments.path("--keep"));
  if (!outcome.record.failure.empty()) throw Error("{} failed: {}", which, outcome.record.failure);

  const Survey survey(bundle, RecordReader::Depth::kEverything, bundle.layout().job_of(serial));
  if (!survey.done().contains(serial)) {
    note(formatted("There is no record of {} to compare with.", which));
    return 0;
  }
  const Survey::Loaded stored = survey.load(serial);
  Record again;
  std::ranges::transform(outcome.contents, std::back_inserter(again.parts), &Content::describe);
  const Strings files = differing_parts(stored.record, again, bundle.plan().captured_files());
  if (files.empty()) {
    note(formatted("The outputs are identical to the record of {}.", which));
    return 0;
  }
  const Strings changes =
      differences(observe(bundle.campaign(), stored.record.parts,
                          [&](const RecordPart& part) { return stored.reader->read(part); }),
                  observe(bundle.campaign(), outcome.contents));
  if (!changes.empty())
    throw Error("the outputs differ from the record of {}:\n  {}", which, join(changes, "\n  "));
  note(formatted("The results match the record of {}; only other text in {} has changed.", which,
                 join(files, ", ")));
  return 0;
}

int show(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  const std::uint64_t serial = chosen_serial(arguments, bundle.layout());
  const Survey survey(bundle, RecordReader::Depth::kSmallParts, bundle.layout().job_of(serial));
  if (!survey.done().contains(serial) && !survey.failures().contains(serial)) {
    throw Error("there is no record of {}; see: mrip progress {}", bundle.layout().describe(serial),
                bundle.as_typed());
  }
  const auto [record, reader] = survey.done().contains(serial)
                                    ? survey.load(serial)
                                    : survey.load(survey.failures().at(serial).location);
  if (arguments.has("--file")) {
    reader->read(record.at(arguments.text("--file")), print);
    return 0;
  }
  Strings parts;
  for (const RecordPart& part : record.parts)
    parts.push_back(formatted("{} ({})", part.name, format_size(part.size)));
  note(formatted("{}, status {}: {} on {} after {}. Kept: {}", bundle.layout().describe(serial),
                 bundle.plan().status_index(bundle.layout().position_of(serial)),
                 record.failure.empty() ? "finished" : record.failure, record.host,
                 format_duration(static_cast<double>(record.duration_us) * 1e-6),
                 parts.empty() ? "nothing" : join(parts, ", ")));
  if (const RecordPart* part = record.find(kStdout)) reader->read(*part, print);
  if (const RecordPart* part = record.find(kStderr)) reader->read(*part, print_error_stream);
  return 0;
}

}  // namespace

std::vector<Command> trial_commands() {
  const Option replication{"REPLICATION", "", "Its number, from 0", Kind::kRequired};
  const Option point{"--point", "P", "The design point (default: 0)"};
  return {
      {"check",
       "See that the simulator uses its status, and is reproducible",
       "mrip check campaign.toml",
       {{"CAMPAIGN", "", "The campaign file", Kind::kRequired}, database_option()},
       check},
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
