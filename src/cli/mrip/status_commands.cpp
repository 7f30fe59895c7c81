// mrip statuses generate | list | export | import | verify
#include <algorithm>

#include "command.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/progress_bar.h"
#include "mrip/base/text/json.h"
#include "mrip/status/formats/json.h"
#include "mrip/status/generator.h"
#include "mrip/status/ledger.h"
#include "mrip/status/seed_ledger.h"
#include "mrip/status/sets.h"
#include "mrip/status/status_writer.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;

/// What the command line leaves out is taken from the set, if that exists.
Series series_to_generate(const Arguments& arguments) {
  std::optional<StatusSet> existing;
  if (path_exists(arguments.database()))
    existing = Store(arguments.database(), Store::Mode::kMustExist).find(arguments.text("--set"));
  const std::string generator =
      arguments.text("--generator", existing ? existing->series.generator : "mt19937");
  const bool continues = existing && existing->series.generator == generator &&
                         existing->series.technique != Technique::kUnknown;
  const Technique technique = parse_technique(arguments.text(
      "--technique",
      technique_name(continues ? existing->series.technique : Technique::kSequenceSplitting)));
  auto seed = arguments.find("--seed");
  auto spacing = arguments.find("--spacing");
  if (continues && !seed) seed = existing->series.seed;
  if (continues && !spacing && technique == existing->series.technique &&
      existing->series.spacing != 0)
    spacing = existing->series.spacing.string();
  return make_series(generator, seed, spacing, technique);
}

int generate(const Arguments& arguments) {
  const std::string name = arguments.text("--set");
  at_place("--set", [&] { check_name(name); });
  const Series series = series_to_generate(arguments);
  const std::uint64_t count = arguments.count("--count", 1, kMaxStatuses);
  const unsigned threads = arguments.threads();
  require_within_period(series, {0, count});
  const Store store(arguments.database(), Store::Mode::kCreate);
  std::uint64_t added = 0;
  {
    ProgressBar bar("statuses");
    added = generate_set(store, name, series, count, threads,
                         [&](auto done, auto total) { bar.show(done, total); });
  }
  print(formatted("{}: {} ({}), {} new\n", name,
                  counted(store.indices(store.set(name)).size(), "status"), series, added));
  return 0;
}

Json list_as_json(const Store& store) {
  Json json{{"sets", Json::array()}, {"ledger", Json::array()}};
  for (const StatusSet& set : store.sets()) {
    const RangeSet indices = store.indices(set);
    Json& entry = json["sets"].emplace_back(
        Json{{"name", set.name}, {"count", indices.size()}, {"indices", indices.string()}});
    entry.update(series_to_json(set.series));
  }
  for (const LedgerEntry& held : Ledger(store).entries()) {
    json["ledger"].push_back({{"campaign", held.campaign},
                              {"generator", held.generator},
                              {"sequence", held.sequence},
                              {"origin", natural_to_json(held.origin)},
                              {"spacing", natural_to_json(held.spacing)},
                              {"first", natural_to_json(held.stretch.first)},
                              {"count", held.stretch.count},
                              {"pinned", held.pinned}});
  }
  for (const auto& [campaign, scheme, slots, pinned] : SeedLedger(store).entries()) {
    json["seeds"].push_back({{"campaign", campaign},
                             {"min", natural_to_json(scheme.min)},
                             {"max", natural_to_json(scheme.max)},
                             {"stride", scheme.stride},
                             {"order", kSeedOrders[scheme.order]},
                             {"first", natural_to_json(slots.begin)},
                             {"count", slots.size()},
                             {"pinned", pinned}});
  }
  return json;
}

std::string list_as_text(const Store& store) {
  std::vector<Strings> sets{{"set", "count", "indices", "series"}};
  for (const StatusSet& set : store.sets()) {
    const RangeSet indices = store.indices(set);
    sets.push_back(
        {set.name, std::to_string(indices.size()), indices.describe(), set.series.string()});
  }
  std::vector<Strings> ledger{{"campaign", "first", "count", "of"}};
  for (const LedgerEntry& held : Ledger(store).entries()) {
    ledger.push_back({held.campaign, held.stretch.first.string() + (held.pinned ? " (pinned)" : ""),
                      std::to_string(held.stretch.count),
                      formatted("{}, {}{}", held.generator, held.sequence,
                                held.spacing == 1 ? "" : ", spacing " + held.spacing.compact())});
  }
  for (const SeedLedgerEntry& held : SeedLedger(store).entries())
    ledger.push_back({held.campaign,
                      formatted("{}{}", held.slots.begin, held.pinned ? " (pinned)" : ""),
                      std::to_string(held.slots.size()), held.scheme.string()});
  return (sets.size() > 1 ? aligned(sets) : "There are no sets.\n") +
         (ledger.size() > 1 ? "\n" + aligned(ledger) : "");
}

int list(const Arguments& arguments) {
  // Looking must not leave a database behind.
  const TemporaryFolder empty(system_temporary_folder());
  const Store store(path_exists(arguments.database()) ? arguments.database() : empty.path() / "db",
                    Store::Mode::kCreate);
  print(arguments.has("--json") ? json_text(list_as_json(store)) : list_as_text(store));
  return 0;
}

int release(const Arguments& arguments) {
  const Store store(arguments.database(), Store::Mode::kMustExist);
  const std::string name = arguments.text("CAMPAIGN");
  if (!Ledger(store).release(name))
    throw InputError("the ledger in {} has no campaign named {}; see: mrip statuses list",
                     arguments.database(), quote(name));
  print(
      formatted("Released the statuses and seeds of {}. Other campaigns may now get them, so do "
                "not use its results beside theirs.\n",
                quote(name)));
  return 0;
}

int export_statuses(const Arguments& arguments) {
  if (arguments.has("--index") ? arguments.has("--range") : !arguments.has("--out")) {
    throw InputError(
        "give either --index I for one status, or --out DIR (and perhaps --range A:B) for many");
  }
  const Store store(arguments.database(), Store::Mode::kMustExist);
  const StatusSet set = store.set(arguments.text("--set"));
  const StatusWriter& writer =
      find_status_writer(set.series.generator, arguments.text("--format", "xml"));
  if (arguments.has("--index")) {
    const std::string text =
        writer.write(store.status(set, arguments.count("--index", 0, INT64_MAX - 1)));
    if (arguments.has("--out")) {
      write_file(arguments.path("--out"), text);
    } else {
      print(text);
    }
    return 0;
  }

  const RangeSet all = store.indices(set);
  const RangeSet chosen = arguments.range_of(all);
  const Path folder = arguments.path("--out");
  make_folders(folder);
  const std::size_t digits = std::max<std::size_t>(
      8, all.empty() ? 0 : std::to_string(all.ranges().back().end - 1).size());
  for (const Range range : chosen.ranges()) {
    store.read_statuses(set, range, [&](const Status& status) {
      AtomicFile file(
          folder / formatted("status-{:0>{}}.{}", status.index.string(), digits, writer.extension));
      file.write(writer.write(status));
      file.commit(false);
    });
  }
  print(formatted("Wrote {} to {}\n", counted(chosen.size(), "status"), folder));
  return 0;
}

int import_files(const Arguments& arguments) {
  std::vector<Path> files;
  for (const std::string& name : arguments.list("FILE")) {
    const std::vector<Path> inner = is_folder(name) ? list_folder(name) : std::vector<Path>{name};
    files.insert(files.end(), inner.begin(), inner.end());
  }
  if (files.empty()) throw InputError("there are no files to import");
  const Store store(arguments.database(), Store::Mode::kCreate);
  const std::string name = arguments.text("--set");
  const std::uint64_t added = import_statuses(store, name, files, arguments.text("--format"),
                                              arguments.threads(), arguments.text("--generator"));
  const StatusSet set = store.set(name);
  print(formatted("{}: {} ({}), {} new\n", name, counted(store.indices(set).size(), "status"),
                  set.series, added));
  return 0;
}

int verify(const Arguments& arguments) {
  const Store store(arguments.database(), Store::Mode::kMustExist);
  int code = 0;
  for (const StatusSet& set :
       arguments.has("--set") ? std::vector{store.set(arguments.text("--set"))} : store.sets()) {
    RangeSet wrong;
    {
      ProgressBar bar("statuses");
      wrong = find_wrong_statuses(store, set, arguments.threads(),
                                  [&](auto done, auto total) { bar.show(done, total); });
    }
    if (wrong.empty()) {
      print(formatted("{}: {} ok{}\n", set.name, counted(store.indices(set).size(), "status"),
                      set.series.technique == Technique::kUnknown
                          ? " (checksums only, as the spacing is unknown)"
                          : ""));
      continue;
    }
    note(formatted(
        "mrip: the set {} has wrong statuses: {}; generate or import it again under another name",
        quote(set.name), wrong.describe()));
    code = 1;
  }
  return code;
}

}  // namespace

std::vector<Command> status_commands() {
  const Option set{"--set", "NAME", "The set", Kind::kRequired};
  const Option threads{"-j", "N", "Threads (default: all cores)"};
  return {
      {"statuses generate",
       "Compute a set of spaced statuses, or extend one",
       "mrip statuses generate --set main --generator mt19937 --count 6000 --spacing 15e9",
       {set,
        choice_option("--generator", "NAME", generator_names(), "default: mt19937"),
        {"--count", "N", "How many statuses the set is to have", Kind::kRequired},
        {"--spacing", "DRAWS", "From one status to the next, such as 15e9 or 2^127"},
        {"--seed", "SEED",
         "One integer; for mrg32k3a and ranecu, also the state's words with commas"},
        choice_option("--technique", "NAME",
                      {"sequence-splitting", "parameterisation", "random-spacing"},
                      "default: the first"),
        threads,
        database_option()},
       generate},
      {"statuses list",
       "List the sets, and which statuses and seeds each campaign holds",
       "mrip statuses list",
       {{"--json", "", "Print JSON", Kind::kFlag}, database_option()},
       list},
      {"statuses release",
       "Give a discarded campaign's statuses and seeds back to the ledger",
       "mrip statuses release pilot",
       {{"CAMPAIGN", "", "Its name", Kind::kRequired}, database_option()},
       release},
      {"statuses export",
       "Write statuses as files",
       "mrip statuses export --set main --range 0:100 --format clhep --out engines",
       {set,
        {"--index", "I", "One status, to stdout or to --out"},
        {"--range", "A:B", "The statuses A to B - 1 (default: all)"},
        choice_option("--format", "NAME", status_format_names(), "default: xml"),
        {"--out", "PATH", "A file for --index, else a folder"},
        database_option()},
       export_statuses},
      {"statuses import",
       "Add status files to a set: all of them, or none",
       "mrip statuses import --set theirs engines/*.xml",
       {set,
        {"FILE", "", "Status files, or folders of them", Kind::kMany},
        choice_option("--format", "NAME", status_format_names(), "default: tell from the contents"),
        choice_option("--generator", "NAME", generator_names(), "where the format does not say"),
        threads,
        database_option()},
       import_files},
      {"statuses verify",
       "Check the checksums, and compute the jumps again",
       "mrip statuses verify --set main",
       {{"--set", "NAME", "The set (default: all)"}, threads, database_option()},
       verify},
  };
}

}  // namespace mrip::cli
