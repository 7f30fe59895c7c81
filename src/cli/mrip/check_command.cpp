// mrip check
#include <algorithm>

#include "command.h"
#include "mrip/backend/backend.h"
#include "mrip/backend/kinds.h"
#include "mrip/base/system/host.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/collect/merge.h"
#include "mrip/study/prologue.h"
#include "parameter_trial.h"

namespace mrip::cli {
namespace {

struct SeedTrial {
  Point point;
  TrialOutcome outcome;
};

/// An outcome may be certain at one end of a design, so other points get their turn.
SeedTrial try_seeds(Rehearsal& rehearsal, std::uint64_t points) {
  const auto try_at = [&](Point point) {
    return SeedTrial{
        point, try_statuses([&](std::uint64_t status) { return rehearsal.run(point, status); },
                            rehearsal.statuses(), [&] { return rehearsal.spent(); })};
  };
  const auto depends_on_seed = [](const SeedTrial& trial) {
    return trial.outcome.verdict != TrialOutcome::Verdict::kIgnoresStatus;
  };
  SeedTrial first = try_at({0});
  Points tried = Points::only({0});
  for (const std::uint64_t number : {points / 2, points - 1, points / 4, 3 * points / 4}) {
    if (depends_on_seed(first) || tried.contains({number})) continue;
    tried.insert(Point{number});
    if (SeedTrial other = try_at({number}); depends_on_seed(other)) return other;
  }
  return first;
}

/// A file of a fixed name outside the working folder lets replications read each other's numbers.
void try_two_at_once(Rehearsal& rehearsal, const SeedTrial& trial) {
  constexpr int kMostRounds = 5;
  const std::array<std::uint64_t, 2> statuses{0, trial.outcome.statuses - 1};
  for (int round = 0; round == 0 || (round < kMostRounds && rehearsal.spent() < 2 * kQuickCheck);
       ++round) {
    std::array<Observations, 2> both;
    try {
      both = rehearsal.run_together(trial.point, statuses);
    } catch (const Error& error) {
      if (stop_requested()) throw;
      return note(
          formatted("Warning: of two replications that ran at once, one failed: {}\nIf they need "
                    "the same port, lock or licence, run with -j 1.",
                    error.what()));
    }
    for (std::size_t i = 0; i < both.size(); ++i) {
      std::vector<Difference> found =
          differences(rehearsal.first_run(trial.point, statuses.at(i)), both.at(i));
      // Timings change under load, so only what was seen to follow the seed counts.
      std::erase_if(found, [&](const Difference& one) {
        return !one.what.is_named &&
               std::ranges::count(trial.outcome.evidence, one.key, &Difference::key) == 0;
      });
      if (!found.empty())
        throw Error(
            "replications that run at once disturb each other: alone and then beside another, one "
            "gave{}\n"
            "Look for a file of a fixed name outside the working folder, and put it there or in "
            "$TMPDIR.",
            list_differences(found, 3));
    }
  }
}

bool takes_seed(const Campaign& campaign) {
  return campaign.seeds && (campaign.seeds->are_passed || !campaign.streams.has_statuses);
}

std::string advice_on_merging(const Campaign& campaign) {
  for (const Output& output : campaign.outputs) {
    if (!output.reading.names_results()) continue;
    return formatted("Of {}, only the listed results were compared.\n", output.file);
  }
  return "";
}

std::string some_of(Strings names) {
  constexpr std::size_t kMostNamed = 3;
  const std::size_t more = names.size() - std::min(names.size(), kMostNamed);
  names.resize(names.size() - more);
  return join(names, ", ") + (more > 0 ? formatted(" and {} more", more) : "");
}

Strings noisy_results(const TrialOutcome& outcome) {
  Strings names;
  for (const Difference& one : outcome.noise) {
    if (one.what.kind <= Observation::Kind::kData) names.push_back(one.name());
  }
  return names;
}

[[noreturn]] void explain_ignoring(const Campaign& campaign, const Rehearsal& rehearsal,
                                   const TrialOutcome& outcome) {
  const std::string_view given = takes_seed(campaign) ? "seed" : "status";
  std::string finding = formatted(
      "the simulator ignores its {0}, unless its outcome is nearly certain: no output changed in "
      "{1} tries.\n{2}",
      given, outcome.statuses, advice_on_merging(campaign));
  if (const Strings noisy = noisy_results(outcome); !noisy.empty())
    finding += formatted(
        "These differ even between runs with one {}: {}. Unless they are timings, the simulator "
        "is not reproducible: it seeds itself, perhaps from the clock.\n",
        given, some_of(noisy));
  if (takes_seed(campaign)) {
    throw Error(
        "{}Pass it {{seed}}, or have it read $MRIP_SEED. It must set no seed of its own "
        "afterwards.{}",
        finding, campaign.simulator.empty() ? "" : " See: mrip simulators " + campaign.simulator);
  }
  throw Error(
      "{}It must load the file {{status}}, also named in $MRIP_STATUS, which is in the format {}. "
      "{}",
      finding, quote(campaign.streams.format),
      rehearsal.opens_status()
          ? "Some libraries, CLHEP for one, carry on with their default stream if they cannot read "
            "it."
          : "It did not open that file. If it takes an integer instead, see 'mrip simulators'.");
}

std::string what_is_not_shown(const Campaign& campaign, const Rehearsal& rehearsal) {
  if (rehearsal.most_draws() > 0) return advice_on_spacing(rehearsal.most_draws());
  if (takes_seed(campaign))
    return "Not shown: that every generator in the simulator gets the seed, or that the streams of "
           "different seeds never overlap.";
  return "Not shown: that it draws from the status itself, and does not just take a seed from it. "
         "The overlap audit shows that: have it save its final status, as an output with merge = "
         "\"audit\".";
}

void report_soundness(const Campaign& campaign, const TrialOutcome& outcome) {
  const std::string_view given = takes_seed(campaign) ? "seed" : "status";
  print(formatted(
      "ok: the same {0} gives the same outputs{1} ({2} runs)\nok: another {0} gives other "
      "outputs{3}\n",
      given, outcome.noise.empty() ? "" : ", apart from noise such as timings", outcome.runs,
      list_differences(outcome.evidence, 2)));
  if (const Strings noisy = noisy_results(outcome); !noisy.empty())
    note(formatted(
        "Warning: with the same {}, these differ from run to run: {}. If they are timings, leave "
        "them out with results = [...] in [[outputs]]; if not, the simulator is not reproducible.",
        given, some_of(noisy)));
  if (outcome.constants.empty()) return;
  if (std::ranges::none_of(outcome.evidence, [](const Difference& one) {
        return one.what.kind <= Observation::Kind::kData;
      })) {
    note(
        formatted("Warning: only text that is not merged changed with the {}, and no result did. "
                  "To see what is read: mrip inspect FILE",
                  given));
  } else {
    print(formatted("The same for both: {}.\n", some_of(outcome.constants)));
  }
}

/// Runs this very command again, in the shell that a job of the back end would have.
int check_after_prologue(const Arguments& arguments, const Campaign& campaign,
                         const std::string& backend, const Path& folder) {
  const Strings again{sibling_program("mrip").string(), "check",
                      absolute_path(arguments.path("CAMPAIGN")).string(), "--db",
                      absolute_path(arguments.database()).string()};
  const File output = File::standard_stream(1);
  const File errors = File::standard_stream(2);
  const ExitStatus status = Process(after_prologue(campaign, backend,
                                                   {.arguments = again,
                                                    .folder = folder,
                                                    .output = &output,
                                                    .errors = &errors,
                                                    .lifetime = Lifetime::kStoppedWithParent}))
                                .wait();
  return status.signal != 0 ? 1 : status.code;
}

int check(const Arguments& arguments) {
  if (arguments.backends("--on").size() > 1) throw InputError("--on: check one back end at a time");
  const std::string backend = join(arguments.backends("--on"), "");
  CampaignFile file = read_campaign(arguments.path("CAMPAIGN"), backend_tables());
  Campaign& campaign = file.campaign;
  const TemporaryFolder folder(can_write_into(".") ? "." : system_temporary_folder(),
                               ".mrip-check-");
  catch_stop_signals();
  if (has_prologue(campaign, backend))
    return check_after_prologue(arguments, campaign, backend, folder.path());

  constexpr std::uint64_t kMostStatuses = 24;
  const std::uint64_t points = campaign.design.points.size();
  const std::vector<ParameterTrial> parameters = plan_parameter_trials(campaign);
  campaign.replications = std::clamp<std::uint64_t>(
      campaign.holds_seeds() ? campaign.seeds->scheme.slots() / campaign.seeds->count
                             : kMostStatuses,
      2, kMostStatuses);
  campaign.count_parameter.clear();
  campaign.streams.common = true;
  campaign.streams.first.reset();
  campaign.jobs.size = 0;
  const BundlePaths paths(folder.path());
  write_bundle(
      {.file = file, .backends = {"local"}, .database = arguments.database(), .is_rehearsal = true},
      paths, BundleLock(paths));
  const Bundle bundle(folder.path());
  Rehearsal rehearsal(bundle);
  const SeedTrial trial = try_seeds(rehearsal, points);
  const TrialOutcome& outcome = trial.outcome;
  if (outcome.verdict == TrialOutcome::Verdict::kIgnoresStatus)
    explain_ignoring(campaign, rehearsal, outcome);
  if (outcome.verdict == TrialOutcome::Verdict::kIrreproducible) {
    throw Error(
        "the simulator is not reproducible: two runs from the same {} differ.{}\nLook for a seed "
        "from the clock, a second generator, or threads. If a result is only a timing, list the "
        "real ones with results = [...] in [[outputs]].",
        takes_seed(campaign) ? "seed" : "status", list_differences(outcome.noise, 5));
  }
  // What a merge refuses may show only in some replications.
  constexpr std::uint64_t kMerged = 8;
  for (std::uint64_t status = 0;
       status < std::min(kMerged, rehearsal.statuses()) && rehearsal.spent() < 2 * kQuickCheck;
       ++status)
    rehearsal.first_run(trial.point, status);
  const RecordIndex records(bundle, RecordReader::Depth::kEverything);
  if (const std::string unknown = Collector(records).rehearse(trial.point); !unknown.empty())
    note("Warning: in these trial runs, " + unknown);
  try_two_at_once(rehearsal, trial);
  report_soundness(campaign, outcome);
  try_parameters(rehearsal, parameters, outcome);
  print(what_is_not_shown(campaign, rehearsal) + '\n');
  return 0;
}

}  // namespace

Command check_command() {
  return {"check",
          "See that the simulator uses its seed and parameters, and is reproducible",
          "mrip check campaign.toml",
          {{"CAMPAIGN", "", "The campaign file", Option::Kind::kRequired},
           choice_option("--on", "BACKEND", backend_names(),
                         "run here, but after that back end's prologue"),
           database_option()},
          check};
}

}  // namespace mrip::cli
