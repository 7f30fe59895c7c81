// mrip run | emit
#include "command.h"
#include "mrip/backend/kinds.h"
#include "printer.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;

PlanRequest request_of(const Arguments& arguments, const std::string& backend_option) {
  return {arguments.path("CAMPAIGN"), arguments.path("--out"), arguments.backends(backend_option),
          arguments.database(), arguments.has("--accept-change")};
}

int emit(const Arguments& arguments) {
  std::string text;
  {
    Printer printer(arguments);
    Study study(request_of(arguments, "--for"), printer.options());
    const auto [replications, jobs] = study.emit();
    text = formatted(
        "{0}: {1} in {2} for {3}.\nNext: mrip submit {0}, or where mrip is not installed, "
        "{0}/submit.sh\n",
        study.bundle().as_typed(), counted(replications, "replication"), counted(jobs, "job"),
        join(study.bundle().plan().backends, ", "));
  }  // which wipes the bar
  print(text);
  return 0;
}

int run(const Arguments& arguments) {
  Printer printer(arguments);
  return printer.guard([&] { Study(request_of(arguments, "--on"), printer.options()).run(); });
}

}  // namespace

std::vector<Command> campaign_commands() {
  const Option campaign{"CAMPAIGN", "", "The campaign file", Kind::kRequired};
  const Option out{"--out", "DIR", "The bundle: a new folder, or an earlier one to go on with",
                   Kind::kRequired};
  const Option workers{
      "-j", "N",
      "Workers: processes, MPI ranks, slots on each SSH host, or a scheduler's jobs at once"};
  const Option accept{"--accept-change", "",
                      "Go on after an edit, if a few finished replications give the same results",
                      Kind::kFlag};
  return {
      {"run",
       "Run a campaign and merge it; run again to resume",
       "mrip run campaign.toml --out dose --on slurm",
       {campaign, out,
        choice_option("--on", "BACKEND", backend_names(),
                      "default: local; or several, as in slurm,ssh"),
        workers, accept, json_option(), database_option()},
       run},
      {"emit",
       "Write a campaign's bundle without submitting it",
       "mrip emit campaign.toml --for pbs --out dose",
       {campaign, out, choice_option("--for", "BACKEND", backend_names(), "", Kind::kRequired),
        workers, accept, database_option()},
       emit},
  };
}

}  // namespace mrip::cli
