// mrip merge | report
#include "command.h"
#include "mrip/base/error.h"
#include "mrip/collect/merge.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

int merge(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  merge_and_print(bundle, BundleLock(bundle), arguments.has("--partial"));
  return 0;
}

int report(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  if (!merge_bundle(bundle, BundleLock(bundle), MergeMode::kReportOnly).complete)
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
       {bundle_argument(),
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
