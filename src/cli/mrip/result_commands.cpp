// mrip merge | report
#include "command.h"
#include "printer.h"

namespace mrip::cli {
namespace {

int merge(const Arguments& arguments) {
  Printer printer(arguments);
  return printer.guard([&] {
    const Strings& folders = arguments.list("DIR");
    if (folders.size() > 1 && !arguments.has("--out"))
      throw InputError("to pool several bundles, name a folder for the result with --out");
    Study study = arguments.has("--out") ? Study({folders.begin(), folders.end()},
                                                 arguments.path("--out"), printer.options())
                                         : Study(arguments.path("DIR"), printer.options());
    study.merge(arguments.has("--partial") ? MergeMode::kPartial : MergeMode::kWhole);
  });
}

int report(const Arguments& arguments) {
  const auto warn_if_incomplete = [](const Event& event) {
    if (const auto* merged = std::get_if<MergeDone>(&event); merged && !merged->outcome.complete)
      note("Warning: the campaign is incomplete, and the report says so.");
  };
  Study study(arguments.path("DIR"), {.observer = warn_if_incomplete});
  study.merge(MergeMode::kReportOnly);
  print(study.bundle().report().string() + '\n');
  return 0;
}

}  // namespace

std::vector<Command> result_commands() {
  return {
      {"merge",
       "Verify the records and merge the outputs into DIR/merged",
       "mrip merge dose",
       {{"DIR", "", "The bundle, or several of one experiment", Option::Kind::kMany},
        {"--out", "DIR", "With several bundles, where merged/ goes"},
        {"--partial", "", "Merge what is sound, and say so in the summary", Option::Kind::kFlag},
        json_option()},
       merge},
      {"report",
       "Write DIR/merged/report.html, also of a campaign that still runs",
       "mrip report dose",
       {bundle_argument()},
       report},
  };
}

}  // namespace mrip::cli
