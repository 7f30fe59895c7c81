#include "mrip/campaign/setting_rules.h"

#include <algorithm>
#include <array>

#include "mrip/base/folder.h"
#include "mrip/campaign/conditions_reader.h"
#include "mrip/formats/format.h"
#include "mrip/status/store.h"

namespace mrip {
namespace {

using Reader = std::string (*)(const Entry&);

std::string text(const Entry& entry) { return entry.value().text; }

std::string line(const Entry& entry) {
  std::string value = entry.text();
  if (value.empty() || std::ranges::any_of(value, is_control))
    entry.refuse("this must be one line of text");
  return value;
}

/// Safe as it stands in a scheduler's directive, in JDL, and as an argument of ssh.
std::string word(const Entry& entry) {
  std::string value = text(entry);
  if (!is_made_of(value, "._-@:/,+") || value.front() == '-') {
    entry.refuse("{} may have only letters, digits and ._-@:/,+ and cannot start with -",
                 quote(value));
  }
  return value;
}

std::string count(const Entry& entry) { return std::to_string(entry.count(1, kMaxStatuses)); }
std::string duration(const Entry& entry) { return formatted("{}", entry.duration()); }
std::string size(const Entry& entry) { return std::to_string(entry.size()); }
std::string contents(const Entry& entry) {
  const Path path = entry.path();
  return at_place(entry.place(), [&] { return read_text_file(path, 1U << 20U); });
}

std::string existing_file(const Entry& entry) {
  if (!path_exists(entry.path())) entry.refuse("there is no file {}", entry.path());
  return entry.path().string();
}

std::string real(const Entry& entry) { return formatted("{}", entry.real()); }

std::string positive(const Entry& entry) {
  if (entry.real() <= 0) entry.refuse("this must be above zero");
  return real(entry);
}

/// A merger runs in a folder of its own, so a file beside the campaign needs its whole path.
std::string argument(const Entry& entry) {
  const bool may_be_path = entry.is_text() && entry.text().find_first_of("./") != std::string::npos;
  return may_be_path && is_plain_file(entry.path())
             ? absolute_path(entry.path().parent_path()).string() + "/" +
                   entry.path().filename().string()
             : text(entry);
}

std::string format(const Entry& entry) { return std::string(entry.choice(find_format).name); }

std::string table_choice(const Entry& entry) {
  at_place(entry.place(), [&] { TableChoice::parse(text(entry)); });
  return text(entry);
}

std::string count_from_zero(const Entry& entry) {
  return std::to_string(entry.count(0, INT64_MAX));
}

/// A number, or the name of a result.
std::string events(const Entry& entry) {
  return entry.is_text() ? line(entry) : std::to_string(entry.count(1, INT64_MAX));
}

/// With kNamed, it is a table, and each value is kept after its name.
enum Arity { kOne, kList, kNamed };

struct Rule {
  std::string_view owners;
  std::string_view key;
  Reader read;
  Arity arity = kOne;
  std::string_view choices{};
};

constexpr std::string_view kBackends = "local mpi ssh pbs torque slurm dirac glite";
constexpr std::string_view kSchedulers = "pbs torque slurm";
constexpr std::string_view kOutputs = "outputs";
constexpr std::string_view kElementTypes =
    "int8 uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64";

constexpr std::array kRules{
    Rule{kBackends, "prologue", text, kList},
    Rule{kBackends, "scratch", line},
    Rule{"local mpi pbs torque slurm dirac glite", "template", contents},
    Rule{"mpi", "launcher", text, kList},
    Rule{"ssh", "hosts", word, kList},
    Rule{"ssh", "slots", count, kList},
    Rule{"ssh", "dir", line},
    Rule{"ssh", "config", existing_file},
    Rule{"ssh", "patience", duration},
    Rule{kSchedulers, "queue", word},
    Rule{"slurm", "partition", word},
    Rule{kSchedulers, "account", word},
    Rule{kSchedulers, "directives", line, kList},
    Rule{kSchedulers, "max_array", count},
    Rule{kSchedulers, "max_running", count},
    Rule{kSchedulers, "max_queued", count},
    Rule{kSchedulers, "record_delay", duration},
    Rule{"dirac", "sites", word, kList},
    Rule{"dirac", "tags", word, kList},
    Rule{"dirac", "storage_element", word},
    Rule{"glite", "vo", word},
    Rule{"dirac glite", "storage", word},
    Rule{"dirac glite", "max_parametric", count},
    Rule{"dirac glite", "max_sandbox", size},

    Rule{kOutputs, "format", format},
    Rule{kOutputs, "results", line, kList},
    Rule{kOutputs, "repeated", text, kOne, "mean sum last"},
    Rule{kOutputs, "decimal", text, kOne, "point comma"},
    Rule{kOutputs, "table", table_choice},
    Rule{kOutputs, "skip", count_from_zero},
    Rule{kOutputs, "patterns", read_pattern, kNamed},
    Rule{kOutputs, "datasets", line, kList},
    Rule{kOutputs, "weight", line},
    Rule{kOutputs, "events", events},
    Rule{kOutputs, "type", text, kOne, kElementTypes},
    Rule{kOutputs, "output_type", text, kOne, kElementTypes},
    Rule{kOutputs, "byte_order", text, kOne, "little big"},
    Rule{kOutputs, "shape", count, kList},
    Rule{kOutputs, "keys", text, kList},
    Rule{kOutputs, "values", text, kList},
    Rule{kOutputs, "column", text},
    Rule{kOutputs, "bins", count},
    Rule{kOutputs, "range", real, kList},
    Rule{kOutputs, "header", text, kOne, "true false"},
    Rule{kOutputs, "command", argument, kList},
    Rule{kOutputs, "batch", count},
    Rule{"stop", "image", line},
    Rule{"stop", "above", positive},

    Rule{"stop", "result", line, kList},
    Rule{"stop", "relative_error", positive},
    Rule{"stop", "absolute_error", positive},
    Rule{"stop", "min_replications", count},
    Rule{"stop", "first_to_finish", count},
};

Strings words_of(std::string_view list) {
  const auto words = split_words(list);
  return {words.begin(), words.end()};
}

Strings read_values(const Entry& entry, const Rule& rule) {
  Strings values;
  for (const Entry& item : rule.arity == kOne
                               ? std::vector{entry}
                               : (rule.arity == kList ? entry.items() : entry.members())) {
    if (rule.arity == kNamed) values.push_back(item.key());
    values.push_back(rule.read(item));
    if (!rule.choices.empty() && !is_among(values.back(), rule.choices)) {
      item.refuse("unknown value {}; {}", quote(values.back()),
                  suggest(values.back(), words_of(rule.choices)));
    }
  }
  return values;
}

}  // namespace

Strings backend_names() { return words_of(kBackends); }

Settings read_settings(const Entry& table, std::string_view owner, Strings other_keys) {
  Settings settings;
  for (const Rule& rule : kRules) {
    if (!is_among(owner, rule.owners)) continue;
    other_keys.emplace_back(rule.key);
    if (const auto entry = table.find(rule.key))
      settings.values.emplace(rule.key, read_values(*entry, rule));
  }
  table.allow_only(other_keys);
  return settings;
}

Settings read_settings(const Entry& table, const MergeKind& kind) {
  Strings keys = words_of(kind.keys);
  keys.insert(keys.begin(), {"file", "merge"});
  table.allow_only(keys);
  return read_settings(table, kOutputs, keys);
}

}  // namespace mrip
