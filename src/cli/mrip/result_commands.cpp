// mrip merge
#include "command.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

int merge(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  merge_and_print(bundle, BundleLock(bundle), arguments.has("--partial"));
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
  };
}

}  // namespace mrip::cli
