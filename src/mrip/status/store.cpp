#include "mrip/status/store.h"

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/quoting.h"

namespace mrip {
namespace {

using sqlite::Statement;

constexpr std::uint64_t kApplicationId = 0x6D726970;
/// What each version adds.
constexpr std::pair<std::string_view, std::string_view> kSchema[] = {
// NOLINT(*-c-arrays)
#include "embedded_schema.inc"
};

constexpr std::uint64_t kVersion = std::size(kSchema);

const Path& existing_or_new(const Path& path, Store::Mode mode) {
  if (mode == Store::Mode::kMustExist && !path_exists(path)) {
    throw InputError(
        "there is no database {}; name one with --db, or make a set with "
        "'mrip statuses generate'",
        path);
  }
  return path;
}

std::uint64_t single_number(const sqlite::Connection& connection, std::string_view query) {
  Statement statement(connection, query);
  return statement.step() ? statement.number(0) : 0;
}

bool is_blank(const sqlite::Connection& connection) {
  return single_number(connection, "SELECT count(*) FROM sqlite_master") == 0;
}

void create_schema(const sqlite::Connection& connection) {
  // With smaller pages, each state of mt19937 would spill into a page of its own.
  connection.execute("PRAGMA page_size = 16384");
  sqlite::Transaction transaction(connection);
  if (!is_blank(connection)) return;  // another command was quicker
  connection.execute(formatted("{}PRAGMA application_id = {}; PRAGMA user_version = 1;",
                               kSchema[0].second, kApplicationId));
  transaction.commit();
}

StatusSet find_or_create(const Store& store, std::string_view name, const Series& series) {
  at_place("the set", [&] { check_name(name); });
  if (const auto existing = store.find(name)) {
    if (existing->series == series) return *existing;
    throw InputError("the set {} is {}, and cannot take statuses of {}; choose another name",
                     quote(name), existing->series, series);
  }
  Statement(store.connection(),
            "INSERT INTO sets (name, generator, technique, seed, spacing) VALUES (?, ?, ?, ?, ?)")
      .with(name, series.generator, technique_name(series.technique), series.seed,
            series.spacing.string())
      .step();
  return store.set(name);
}

}  // namespace

Store::Store(const Path& path, Mode mode)
    : connection_(existing_or_new(path, mode), mode == Mode::kCreate) {
  // SQLite's locks hold between machines only where the site has set the file system up for that.
  if (const std::string system = network_file_system(path); !system.empty())
    warn(
        formatted("{} is on {}. Use it from one machine at a time, or two campaigns may get "
                  "the same random numbers. Jobs never open it.",
                  path, system));
  if (is_blank(connection_)) create_schema(connection_);
  if (single_number(connection_, "PRAGMA application_id") != kApplicationId) {
    throw InputError("{} is another program's database; name another with --db", path);
  }
  require_version(path.string(), version(), kVersion);
}

std::uint64_t Store::version() const { return single_number(connection_, "PRAGMA user_version"); }

void Store::upgrade() const {
  for (const auto& [name, statements] : std::span(kSchema).subspan(version()))
    connection_.execute(formatted("{}PRAGMA user_version = {};", statements, version() + 1));
}

std::vector<StatusSet> Store::sets() const {
  std::vector<StatusSet> sets;
  Statement rows(connection_,
                 "SELECT id, name, generator, technique, seed, spacing FROM sets ORDER BY name");
  while (rows.step()) {
    Series series = unknown_series(rows.bytes(2));
    series.technique = parse_technique(rows.bytes(3));
    series.seed = rows.text(4);
    series.spacing = Natural::parse(rows.bytes(5));
    sets.push_back({rows.number(0), rows.text(1), series});
  }
  return sets;
}

std::optional<StatusSet> Store::find(std::string_view name) const {
  for (const StatusSet& set : sets()) {
    if (set.name == name) return set;
  }
  return std::nullopt;
}

StatusSet Store::set(std::string_view name) const {
  if (auto found = find(name)) return *found;
  Strings names;
  for (const StatusSet& set : sets()) names.push_back(set.name);
  throw InputError("{} has no set {}; {}", connection_.path(), quote(name), suggest(name, names));
}

RangeSet Store::indices(const StatusSet& set) const {
  RangeSet indices;
  Statement rows(connection_,
                 "SELECT status_index FROM statuses WHERE set_id = ? ORDER BY status_index");
  for (rows.with(set.id); rows.step();) indices.insert(rows.number(0));
  return indices;
}

void Store::scan(const StatusSet& set, Range range,
                 const std::function<void(const Row&)>& visit) const {
  Statement rows(
      connection_,
      "SELECT status_index, checksum, state FROM statuses "
      "WHERE set_id = ? AND status_index >= ? AND status_index < ? ORDER BY status_index");
  for (rows.with(set.id, range.begin, range.end); rows.step();) {
    visit({rows.number(0), {rows.number(1)}, values_of<std::uint32_t>(rows.bytes(2))});
  }
}

void Store::read(const StatusSet& set, Range range, const StatusSink& sink) const {
  std::uint64_t next = range.begin;
  const auto require_reached = [&](std::uint64_t index) {
    if (next == index) return;
    throw InputError("the set {} has no status {}; it has {}", quote(set.name), next,
                     indices(set).describe());
  };
  scan(set, range, [&](const Row& row) {
    require_reached(row.index);
    if (status_checksum(set.series.generator, row.words) != row.checksum) {
      throw Error("status {} of the set {} is damaged; see 'mrip statuses verify --set {}'",
                  row.index, quote(set.name), shell_word(set.name));
    }
    sink(row.words);
    ++next;
  });
  require_reached(range.end);
}

void Store::read_statuses(const StatusSet& set, Range range,
                          const std::function<void(const Status&)>& visit) const {
  Statement rows(connection_,
                 "SELECT battery, test, p FROM verdicts WHERE set_id = ? AND status_index = ? "
                 "ORDER BY battery, test");
  std::uint64_t index = range.begin;
  read(set, range, [&](WordSpan words) {
    Status status{set.series, index, {words.begin(), words.end()}};
    for (rows.with(set.id, index++); rows.step();)
      status.verdicts.push_back({rows.text(0), rows.text(1), rows.real(2)});
    visit(status);
  });
}

Status Store::status(const StatusSet& set, std::uint64_t index) const {
  Status found;
  read_statuses(set, {index, index + 1}, [&](const Status& status) { found = status; });
  return found;
}

SetWriter::SetWriter(const Store& store, std::string_view name, const Series& series)
    : transaction_(store.connection()),
      set_(find_or_create(store, name, series)),
      insert_(store.connection(), "INSERT INTO statuses VALUES (?, ?, ?, ?)"),
      insert_verdict_(store.connection(),
                      "INSERT OR REPLACE INTO verdicts VALUES (?, ?, ?, ?, ?)") {}

void SetWriter::add_verdicts(std::uint64_t index, const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts)
    insert_verdict_.with(set_.id, index, verdict.battery, verdict.test, sqlite::Real{verdict.p})
        .step();
}

void SetWriter::add(std::uint64_t index, WordSpan words) {
  insert_
      .with(set_.id, index, status_checksum(set_.series.generator, words).value,
            sqlite::Blob{bytes_of(words)})
      .step();
}

}  // namespace mrip
