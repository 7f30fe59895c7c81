// mrip statuses test
#include "command.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/system/progress_bar.h"
#include "mrip/base/text/json.h"
#include "mrip/base/text/quoting.h"
#include "mrip/collect/values.h"
#include "mrip/status/quality/dieharder.h"
#include "mrip/status/quality/judgement.h"
#include "mrip/status/status_reader.h"

namespace mrip::cli {
namespace {

bool wants_dieharder(const Arguments& arguments) {
  const std::string battery = arguments.text("--battery", "quick");
  if (!is_among(battery, {"quick", "dieharder"}))
    throw InputError("--battery: unknown battery {}; {}", quote(battery),
                     suggest(battery, {"quick", "dieharder"}));
  if (battery == "quick" &&
      (arguments.has("--tests") || arguments.has("--campaign") || arguments.has("--from"))) {
    throw InputError("--tests, --campaign and --from go with --battery dieharder");
  }
  return battery == "dieharder";
}

VerdictLists run_battery(const Arguments& arguments, const Series& series,
                         const std::vector<Words>& states) {
  const auto open = [&](std::size_t i) { return find_generator(series.generator).open(states[i]); };
  ProgressBar bar("streams");
  const ProgressSink progress = [&](auto done, auto total) { bar.show(done, total); };
  if (!wants_dieharder(arguments))
    return run_quick_battery(states.size(), open, arguments.threads(), progress);
  VerdictLists verdicts(states.size());
  in_parallel(states.size(), arguments.threads(), progress, [&](std::size_t i) {
    verdicts[i] =
        run_dieharder([&] { return open(i); }, arguments.text("--tests", kQuickDieharderTests));
  });
  return verdicts;
}

/// Prints `test p-value` lines, which is what a campaign's replication needs.
int test_one_file(const Arguments& arguments) {
  const Status status = read_status(arguments.path("--status"));
  const VerdictLists verdicts = run_battery(arguments, status.series, {status.words});
  for (const Verdict& verdict : verdicts.front())
    print(formatted("{} {}\n", verdict.test, verdict.p));
  return 0;
}

int write_test_campaign(const Arguments& arguments, const StatusSet& set, const RangeSet& indices) {
  if (indices.ranges().size() != 1)
    throw InputError("a campaign takes statuses in a row; choose them with --range");
  const Path file = arguments.path("--campaign");
  if (path_exists(file)) throw InputError("{} exists already", file);
  const Json command{sibling_program("mrip").string(),
                     "statuses",
                     "test",
                     "--status",
                     "{status}",
                     "--battery",
                     "dieharder",
                     "--tests",
                     arguments.text("--tests", kQuickDieharderTests)};
  // JSON's strings and lists are TOML too.
  write_file(
      file,
      formatted("# Runs dieharder on a set's statuses. The nodes need dieharder and this mrip.\n"
                "name = \"dieharder\"\nreplications = {}\ncommand = {}\n\n[streams]\nset = "
                "{}\nfirst = {}\nreserve = false\n",
                indices.size(), command.dump(), Json(set.name).dump(),
                indices.ranges().front().begin));
  print(
      formatted("Next: mrip run {} --out DIR, on any back end; then: mrip statuses test --set {} "
                "--battery dieharder --from DIR\n",
                shell_word(file.string()), shell_word(set.name)));
  return 0;
}

VerdictLists verdicts_in_bundle(const Path& folder, const Store& store, const StatusSet& set,
                                RangeSet& indices) {
  const Bundle bundle(folder);
  const RecordIndex records(bundle, RecordReader::Depth::kEverything);
  Values table(records);
  table.read(records.done());
  if (records.done().empty() || !table.problems().empty())
    throw Error("{0} has no sound results; see: mrip merge {0}", bundle.as_typed());
  indices = {};
  VerdictLists verdicts;
  for (const Serial serial : records.done().members()) {
    const std::uint64_t index = parse_count(
        bundle.plan().status_index(bundle.layout().position_of(serial)).string(), 0, INT64_MAX - 1);
    if (records.load(serial).record.status != store.status(set, index).checksum())
      throw InputError("{} did not test the set {}", bundle.as_typed(), quote(set.name));
    indices.insert(index);
    auto& own = verdicts.emplace_back();
    for (const Values::Column* column : table.columns())
      own.push_back(checked_verdict(
          "dieharder", column->name,
          column->value(bundle.layout().point_of(serial), bundle.layout().replication_of(serial))));
  }
  return verdicts;
}

std::string judgement_text(const Judgement& judgement) {
  std::vector<Strings> streams{{"failed tests", "streams", "by chance"}};
  for (const Judgement::Tally& tally : judgement.streams_by_failures) {
    const bool is_last = streams.size() == judgement.streams_by_failures.size();
    streams.push_back({formatted("{}{}", streams.size() - 1, is_last ? " or more" : ""),
                       std::to_string(tally.seen), formatted("{:.2f}", tally.by_chance)});
  }
  std::vector<Strings> tests{{"test", "failures", "by chance", "verdict"}};
  for (const Judgement::Test& test : judgement.tests) {
    tests.push_back({test.name, std::to_string(test.failures.seen),
                     formatted("{:.2f}", test.failures.by_chance),
                     test.objection.empty() ? "ok" : "BAD: " + test.objection});
  }
  return aligned(streams) + '\n' + aligned(tests);
}

int test_statuses(const Arguments& arguments) {
  wants_dieharder(arguments);
  if (arguments.has("--status") == arguments.has("--set"))
    throw InputError("give either --set NAME or --status FILE");
  if (arguments.has("--status")) return test_one_file(arguments);
  const Store store(arguments.database(), Store::Mode::kMustExist);
  const StatusSet set = store.set(arguments.text("--set"));
  RangeSet indices = arguments.range_of(store.indices(set));
  if (arguments.has("--campaign")) return write_test_campaign(arguments, set, indices);

  std::vector<Words> states;
  for (const Range range : arguments.has("--from") ? std::vector<Range>() : indices.ranges()) {
    store.read(set, range,
               [&](WordSpan words) { states.emplace_back(words.begin(), words.end()); });
  }
  const VerdictLists verdicts =
      arguments.has("--from") ? verdicts_in_bundle(arguments.path("--from"), store, set, indices)
                              : run_battery(arguments, set.series, states);
  SetWriter writer(store, set.name, set.series);
  auto own = verdicts.begin();
  for (const std::uint64_t index : indices.members()) writer.add_verdicts(index, *own++);
  writer.commit();

  const Judgement judgement = judge_verdicts(verdicts);
  print(judgement_text(judgement));
  if (!judgement.passes())
    throw Error("the set {} fails: chance does not explain these results, so do not use it",
                quote(set.name));
  print(formatted("\n{} passes: its {} did as chance predicts.\n", set.name,
                  counted(verdicts.size(), "stream")));
  return 0;
}

}  // namespace

Command quality_command() {
  return {
      "statuses test",
      "Test a set's streams, alone and together, and store the verdicts",
      "mrip statuses test --set main --range 0:1000",
      {{"--set", "NAME", "The set"},
       {"--range", "A:B", "The statuses A to B - 1 (default: all)"},
       choice_option("--battery", "NAME", {"quick", "dieharder"}, "default: quick"),
       {"--tests", "LIST",
        formatted("dieharder's test numbers, or all (default: {})", kQuickDieharderTests)},
       {"--campaign", "FILE", "Write a campaign that runs dieharder, instead of running it here"},
       {"--from", "DIR", "Take the verdicts from that campaign's bundle"},
       {"--status", "FILE", "Print the p-values of one status file instead"},
       {"-j", "N", "Threads (default: all cores)"},
       database_option()},
      test_statuses};
}

}  // namespace mrip::cli
