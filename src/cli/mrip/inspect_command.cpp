// mrip inspect
#include <algorithm>

#include "command.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/json.h"
#include "mrip/formats/cells.h"

namespace mrip::cli {
namespace {

struct InspectedColumn {
  /// Its table's number, or its block's name.
  std::string table;
  Heading heading;
};

struct Inspection {
  const Format* format;
  std::vector<Reading> readings{};
  std::vector<InspectedColumn> columns{};
  Unread unread{};
  /// An array's layout, or a document's meaning.
  Strings facts{};
};

ReadOptions options_for_inspection(const Arguments& arguments) {
  ReadOptions options;
  if (arguments.has("--format"))
    options.format =
        at_place("--format", [&] { return find_format(arguments.text("--format")).name; });
  if (arguments.has("--table"))
    options.table =
        at_place("--table", [&] { return TableChoice::parse(arguments.text("--table")); });
  if (arguments.has("--skip")) options.skip = arguments.count("--skip", 0, INT64_MAX);
  if (arguments.has("--decimal"))
    options.decimal =
        at_place("--decimal",
                 [&] {
                   return Names<bool, 2>{"point", "comma"}.parse(arguments.text("--decimal"));
                 })
            ? Decimal::kComma
            : Decimal::kPoint;
  return options;
}

void inspect_results(const Input& input, const ReadOptions& options, Inspection& found) {
  Findings findings(options, Findings::Keep::kHeadings);
  read_results(*found.format, input, findings);
  found.readings = findings.readings();
  found.unread = findings.unread();
  for (std::size_t i = 0; i < findings.tables().size(); ++i) {
    for (const Heading& heading : findings.tables()[i].headings)
      found.columns.push_back({std::to_string(i), heading});
  }
}

/// Rows of numbers with no header give no results, but the merges of tables can read them.
bool inspect_bare_table(const Input& input, const ReadOptions& options, Inspection& found) {
  const Table table = read_cells(table_format, input, options).table;
  const auto is_number = [](const std::string& cell) { return parse_number(cell).has_value(); };
  if (!table.header.empty() || table.rows.empty() ||
      std::ranges::none_of(table.rows.back().cells, is_number))
    return false;
  found = {.format = &table_format,
           .facts = {formatted(R"({} with no header, for merge = "table", "histogram" or "concat")",
                               counted(table.rows.size(), "row"))}};
  for (std::size_t i = 0; i < table.width(); ++i)
    found.columns.push_back({"0", {std::to_string(i)}});
  return true;
}

void inspect_text(const Input& input, const ReadOptions& options, Inspection& found) {
  const std::string_view head = input.text_head();
  const auto controls = std::ranges::count_if(
      head, [](char c) { return is_control(c) && !is_space(c) && c != '\x1B' && c != '\b'; });
  if (head.find('\0') != std::string_view::npos || 50 * controls > std::ssize(head))
    throw InputError(
        R"(no reader knows it. If it is a raw array, merge it as "sum" or "mean" with its 'type'; else merge it by "command")");
  try {
    inspect_results(input, options, found);
  } catch (const InputError&) {
    if (found.format != &table_format || !inspect_bare_table(input, options, found)) throw;
  }
  try {
    if (found.readings.empty() && found.facts.empty()) inspect_bare_table(input, options, found);
  } catch (const InputError&) {
    // It is a log, then, with no results.
  }
}

Inspection inspect_file(const Input& input, const ReadOptions& options) {
  Inspection found{&format_of(input, options)};
  const Format& format = *found.format;
  if (format.is_general) {
    inspect_text(input, options, found);
    return found;
  }
  if (format.document != nullptr) {
    const Document document = format.document(input, options);
    found.facts = document.meaning;
    if (document.events > 0) found.facts.push_back(number_text(document.events) + " events");
    for (const Block& block : document.blocks) {
      for (const DataColumn& column : block.columns) {
        if (!column.is_helper) found.columns.push_back({block.name, column});
      }
    }
  } else if (format.array != nullptr) {
    found.facts = {format.array(input, options).layout.string()};
  }
  try {
    inspect_results(input, options, found);
  } catch (const InputError& error) {
    if (format.document == nullptr) throw;
    found.facts.emplace_back(error.what());  // too many results do not keep it from being pooled
  }
  return found;
}

std::string problem_with(const Reading& reading) {
  return reading.is_repeated ? R"(it comes several times; set repeated = "last", "mean" or "sum")"
                             : reading.fault;
}

Json inspection_to_json(const Inspection& found) {
  Json json{{"format", found.format->name},    {"facts", Json::array()},
            {"results", Json::object()},       {"units", Json::object()},
            {"problems", Json::object()},      {"columns", Json::array()},
            {"unread", found.unread.examples}, {"unread_count", found.unread.count}};
  for (const std::string& fact : found.facts) json["facts"].push_back(repair_utf8(fact));
  for (const Reading& reading : found.readings) {
    const std::string problem = problem_with(reading);
    json[problem.empty() ? "results" : "problems"][reading.name] =
        problem.empty() ? Json(reading.value) : Json(problem);
    if (!reading.unit.empty()) json["units"][reading.name] = reading.unit;
  }
  for (const auto& [table, heading] : found.columns)
    json["columns"].push_back({{"table", table},
                               {"name", repair_utf8(heading.name)},
                               {"role", kRoles[heading.role]},
                               {"unit", heading.unit}});
  return json;
}

std::string section(std::vector<Strings> rows) {
  constexpr std::size_t kMostRows = 40;
  if (rows.size() < 2) return {};
  const std::size_t more = rows.size() - std::min(rows.size(), kMostRows + 1);
  rows.resize(rows.size() - more);
  return '\n' + aligned(rows) + (more > 0 ? formatted("and {} more; see --json\n", more) : "");
}

std::string inspection_text(const Inspection& found) {
  std::vector<Strings> facts{{"about it"}};
  for (const std::string& fact : found.facts) facts.push_back({fact.substr(0, 150)});
  std::vector<Strings> results{{"result", "value", ""}};
  for (const Reading& reading : found.readings) {
    const std::string problem = problem_with(reading);
    results.push_back({reading.name,
                       problem.empty() ? formatted("{} {}", reading.value, reading.unit) : "none",
                       reading.is_row_mean ? "the mean of a table's rows" : problem});
  }
  std::vector<Strings> columns{{"table", "column", "role"}};
  for (const auto& [table, heading] : found.columns)
    columns.push_back({table, heading.name, std::string(kRoles[heading.role])});
  std::vector<Strings> unread{{"left unread: " + std::to_string(found.unread.count)}};
  for (const std::string& line : found.unread.examples) unread.push_back({"| " + line});
  if (found.format == &log_format && found.unread.count > 0)
    unread.push_back(
        {"If the file is one table, try --format table. For other lines, see 'patterns' in the "
         "manual."});
  return formatted("format: {} ({})\n{}{}{}{}", found.format->name, found.format->title,
                   section(facts), section(columns), section(results), section(unread));
}

int inspect(const Arguments& arguments) {
  const ReadOptions options = options_for_inspection(arguments);
  const Path file = arguments.path("FILE");
  const Inspection found =
      at_place(file.string(), [&] { return inspect_file(Input::of_file(file), options); });
  print(arguments.has("--json") ? json_text(inspection_to_json(found)) : inspection_text(found));
  return 0;
}

}  // namespace

Command inspect_command() {
  return {"inspect",
          "Show how an output file is read: its format, columns and results",
          "mrip inspect log.lammps --table last",
          {{"FILE", "", "The file", Option::Kind::kRequired},
           choice_option("--format", "NAME", format_names(), "default: tell from the contents"),
           {"--table", "WHICH", "last, all, or a number from 0"},
           {"--skip", "N", "Rows to leave out of each table"},
           choice_option("--decimal", "SIGN", {"point", "comma"}, ""),
           {"--json", "", "Print JSON", Option::Kind::kFlag}},
          inspect};
}

}  // namespace mrip::cli
