// mrip merge | report
#include "command.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/collect/merge.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

int merge(const Arguments& arguments) {
  const Strings& folders = arguments.list("DIR");
  if (folders.size() > 1 && !arguments.has("--out"))
    throw InputError("to pool several bundles, name a folder for the result with --out");
  if (arguments.has("--out") && path_exists(BundlePaths(arguments.path("--out")).plan_file()))
    throw InputError("{} is a bundle, which has a result of its own; choose another --out",
                     arguments.path("--out"));
  const Bundle bundle = arguments.has("--out") ? pool_bundles({folders.begin(), folders.end()},
                                                              arguments.path("--out"))
                                               : Bundle(arguments.path("DIR"));
  make_folders(bundle.root());
  merge_and_print(bundle, BundleLock(bundle), arguments.has("--partial"));
  return 0;
}

int report(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  if (!merge_bundle(bundle, MergeMode::kReportOnly).complete)
    note("Warning: the campaign is incomplete, and the report says so.");
  print(bundle.report().string() + '\n');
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
        {"--partial", "", "Merge what is sound, and say so in the summary", Option::Kind::kFlag}},
       merge},
      {"report",
       "Write DIR/merged/report.html, also of a campaign that still runs",
       "mrip report dose",
       {bundle_argument()},
       report},
  };
}

}  // namespace mrip::cli
