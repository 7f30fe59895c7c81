// mrip check
#include <algorithm>
#include <cmath>

#include "command.h"
#include "mrip/backend/backend.h"
#include "mrip/backend/kinds.h"
#include "mrip/backend/script.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/collect/audit.h"
#include "mrip/collect/merge_trial.h"
#include "mrip/collect/problems.h"
#include "mrip/collect/seed_trial.h"
#include "mrip/collect/stored_input.h"
#include "mrip/worker/replication.h"

namespace mrip::cli {
namespace {

std::string advice_on_spacing(double draws) {
  // Another point, or an unlucky history, may take many times more.
  return formatted(
      "A replication took up to {:.0f} draws; a spacing of 1e{:.0f} or more leaves a wide margin.",
      draws, std::ceil(std::log10(draws)) + 3);
}

/// Runs the first point, always as replication 0, so that only the status differs from run to run.
class Rehearsal {
 public:
  explicit Rehearsal(const Bundle& bundle)
      : bundle_(bundle), starts_(bundle), runner_(bundle, bundle.work(), host_name()) {}

  Observations run(Position position) {
    const auto outcome = runner_.run(Serial{0}, position);
    if (!outcome) throw Error("interrupted");
    if (!outcome->record.failure.empty()) explain_failure(*outcome);
    opens_status_ = opens_status_ && outcome->record.status_use != StatusUse::kNotOpened;
    Observations observations = observe(bundle_.campaign(), outcome->contents);
    for (const auto& [what, observation] : observations) {
      if (observation.is_fault) throw Error("{} has no usable value: {}", what, observation.value);
    }
    for (const Output& output : bundle_.campaign().outputs) look_closer(output, *outcome, position);
    if (std::exchange(is_first_, false)) try_merging_it(*outcome);
    // That a program prints its seed does not show that it uses it.
    for (const std::uint64_t seed : starts_.seeds_at(position)) {
      for (auto& [what, observation] : observations) {
        const bool is_echo = observation.kind != Observation::Kind::kResult ||
                             to_lower(what).find("seed") != std::string::npos;
        if (is_echo && observation.value == std::to_string(seed) &&
            (seed > 1000 || to_lower(what + observation.label).find("seed") != std::string::npos))
          observation.value = "the seed";
      }
    }
    return observations;
  }

  double most_draws() const { return most_draws_; }
  bool opens_status() const { return opens_status_; }

 private:
  [[noreturn]] static void explain_failure(const Outcome& outcome) {
    Strings lines{"the simulator failed: " + outcome.record.failure};
    for (const Content& content : outcome.contents) {
      if (!trim(content.bytes).empty())
        lines.push_back(last_lines(without_backtrace(content.bytes), 10, "  | "));
    }
    throw Error("{}", join(lines, "\n"));
  }

  void try_merging_it(const Outcome& outcome) const {
    RecordWriter writer(bundle_.new_record_file(Job{0}));
    writer.append(outcome.record, outcome.contents);
    writer.close();
    for (const std::string& warning : try_merging(bundle_)) note("Warning: " + warning);
  }

  void look_closer(const Output& output, const Outcome& outcome, Position position) {
    if (output.merge == Merge::kStats && is_first_) {
      const std::string unread = note_on_unread(
          output, results_in(input_of(outcome.contents, output.file), output).unread);
      if (!unread.empty()) note("Warning: " + unread);
    }
    if (output.merge != Merge::kAudit) return;
    const std::string bytes = input_of(outcome.contents, output.file).bytes(kMaxTextSize);
    const Reading draws =
        at_place(output.file, [&] { return Audit(bundle_).read(position, bytes); });
    if (!draws.fault.empty())
      throw Error("the overlap audit failed: {}{}", draws.fault,
                  draws.value > 0 ? ".\n" + advice_on_spacing(draws.value) : "");
    most_draws_ = std::max(most_draws_, draws.value);
  }

  const Bundle& bundle_;
  Starts starts_;
  ReplicationRunner runner_;
  double most_draws_ = 0;
  bool opens_status_ = true;
  bool is_first_ = true;
};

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
    if (one.what.kind == Observation::Kind::kResult) names.push_back(one.name());
  }
  return names;
}

[[noreturn]] void explain_ignoring(const Campaign& campaign, const Rehearsal& rehearsal,
                                   const TrialOutcome& outcome) {
  const std::string_view given = takes_seed(campaign) ? "seed" : "status";
  std::string finding = formatted("the simulator ignores its {0}: no output depends on it.\n{1}",
                                  given, advice_on_merging(campaign));
  if (const Strings noisy = noisy_results(outcome); !noisy.empty())
    finding += formatted(
        "These differ even between runs with one {}: {}. Unless they are timings, the simulator "
        "seeds itself, perhaps from the clock.\n",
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

void report_soundness(const Campaign& campaign, const Rehearsal& rehearsal,
                      const TrialOutcome& outcome) {
  const std::string_view given = takes_seed(campaign) ? "seed" : "status";
  print(formatted(
      "ok: the same {0} gives the same outputs{1} ({2} runs)\nok: another {0} gives other "
      "outputs{3}\n{4}\n",
      given, outcome.noise.empty() ? "" : ", apart from noise such as timings", outcome.runs,
      list_differences(outcome.evidence, 2), what_is_not_shown(campaign, rehearsal)));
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
int check_after_prologue(const Arguments& arguments, const Settings& settings, const Path& folder) {
  const Strings again{sibling_program("mrip").string(), "check",
                      absolute_path(arguments.path("CAMPAIGN")).string(), "--db",
                      absolute_path(arguments.database()).string()};
  const std::string setup =
      render_script("setup.sh", {{{"prologue", join(settings.list(kPrologueKey), "\n")}}});
  const File output = File::standard_stream(1);
  const File errors = File::standard_stream(2);
  const std::string script = formatted(
      "trap 'echo \"mrip: the prologue failed\" >&2; exit 1' EXIT\nbundle=$PWD\n{}\nexec {}", setup,
      shell_command(again));
  const ExitStatus status = Process({.arguments = {"/bin/bash", "-c", script},
                                     .folder = folder,
                                     .output = &output,
                                     .errors = &errors,
                                     .lifetime = Lifetime::kStoppedWithParent})
                                .wait();
  return status.signal != 0 ? 1 : status.code;
}

int check(const Arguments& arguments) {
  if (arguments.backends("--on").size() > 1) throw InputError("--on: check one back end at a time");
  const std::string backend = join(arguments.backends("--on"), "");
  Campaign campaign = read_campaign(arguments.path("CAMPAIGN"), backend_tables());
  const TemporaryFolder folder(can_write_into(".") ? "." : system_temporary_folder(),
                               ".mrip-check-");
  catch_stop_signals();
  if (campaign.backends.contains(backend) && campaign.backends.at(backend).has(kPrologueKey))
    return check_after_prologue(arguments, campaign.backends.at(backend), folder.path());

  campaign.replications = kTrialStatuses;
  campaign.design.points.resize(1);
  const BundlePaths paths(folder.path());
  write_bundle({.campaign = campaign,
                .backends = {"local"},
                .database = arguments.database(),
                .is_rehearsal = true},
               paths, BundleLock(paths));
  const Bundle bundle(folder.path());
  Rehearsal rehearsal(bundle);
  const TrialOutcome outcome =
      try_statuses([&](std::uint64_t number) { return rehearsal.run({number}); });
  if (outcome.verdict == TrialOutcome::Verdict::kIgnoresStatus)
    explain_ignoring(campaign, rehearsal, outcome);
  if (outcome.verdict == TrialOutcome::Verdict::kIrreproducible) {
    throw Error(
        "the simulator is not reproducible: two runs from the same {} differ.{}\nLook for a seed "
        "from the clock, a second generator, or threads. If a result is only a timing, list the "
        "real ones with results = [...] in [[outputs]].",
        takes_seed(campaign) ? "seed" : "status", list_differences(outcome.noise, 5));
  }
  report_soundness(campaign, rehearsal, outcome);
  return 0;
}

}  // namespace

Command check_command() {
  return {"check",
          "See that the simulator uses its seed or status, and is reproducible",
          "mrip check campaign.toml",
          {{"CAMPAIGN", "", "The campaign file", Option::Kind::kRequired},
           choice_option("--on", "BACKEND", backend_names(),
                         "run here, but after that back end's prologue"),
           database_option()},
          check};
}

}  // namespace mrip::cli
