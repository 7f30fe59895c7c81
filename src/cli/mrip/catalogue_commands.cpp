// mrip statuses publish | pull
#include "command.h"
#include "mrip/base/system/progress_bar.h"
#include "mrip/status/catalogue.h"

namespace mrip::cli {
namespace {

int publish(const Arguments& arguments) {
  const Store store(arguments.database(), Store::Mode::kMustExist);
  const StatusSet set = store.set(arguments.text("--set"));
  publish_set(store, set, arguments.path("--out"));
  print(formatted("Wrote {} to {}; any web server can serve that folder.\n",
                  counted(store.indices(set).size(), "status"), arguments.path("--out")));
  return 0;
}

int pull(const Arguments& arguments) {
  CatalogueSet remote(arguments.text("URL"), arguments.text("--set"));
  const RangeSet wanted = arguments.range_of(remote.indices());
  std::uint64_t added = 0;
  {
    ProgressBar bar("files");
    added = remote.pull(wanted, arguments.database(), arguments.threads(),
                        [&](auto done, auto total) { bar.show(done, total); });
  }
  print(formatted("{}: pulled {} ({}), {} new\n", arguments.text("--set"),
                  counted(wanted.size(), "status"), remote.series(), added));
  return 0;
}

}  // namespace

std::vector<Command> catalogue_commands() {
  const Option set{"--set", "NAME", "The set", Option::Kind::kRequired};
  return {
      {"statuses publish",
       "Write a set and its verdicts as static files for a web server",
       "mrip statuses publish --set main --out /var/www/statuses",
       {set,
        {"--out", "DIR", "The catalogue's folder, which may hold other sets",
         Option::Kind::kRequired},
        database_option()},
       publish},
      {"statuses pull",
       "Fetch a published set: all that is asked for, or nothing",
       "mrip statuses pull https://example.org/statuses --set main --range 0:1000",
       {{"URL", "", "The catalogue's folder", Option::Kind::kRequired},
        set,
        {"--range", "A:B", "The statuses A to B - 1 (default: all)"},
        database_option()},
       pull},
  };
}

}  // namespace mrip::cli
