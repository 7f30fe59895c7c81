#include "mrip/campaign/setting_rules.h"

#include <algorithm>
#include <array>

#include "mrip/base/files/folder.h"
#include "mrip/campaign/conditions_reader.h"
#include "mrip/campaign/value_readers.h"
#include "mrip/formats/format.h"
#include "mrip/status/store.h"

namespace mrip {
namespace {

/// A merger runs in a folder of its own, so a file beside the campaign needs its whole path.
std::string argument(const Entry& entry) {
  const bool may_be_path = entry.is_text() && entry.text().find_first_of("./") != std::string::npos;
  return may_be_path && is_plain_file(entry.path())
             ? absolute_path(entry.path().parent_path()).string() + "/" +
                   entry.path().filename().string()
             : value::text(entry);
}

std::string format(const Entry& entry) { return std::string(entry.choice(find_format).name); }

std::string table_choice(const Entry& entry) {
  at_place(entry.place(), [&] { TableChoice::parse(value::text(entry)); });
  return value::text(entry);
}

std::string count_from_zero(const Entry& entry) {
  return std::to_string(entry.count(0, INT64_MAX));
}

/// A number, or the name of a result.
std::string events(const Entry& entry) {
  return entry.is_text() ? value::line(entry) : std::to_string(entry.count(1, INT64_MAX));
}

std::vector<KeyRule> output_rules() {
  const std::vector<std::string_view> element_types{"int8",    "uint8",  "int16", "uint16",
                                                    "int32",   "uint32", "int64", "uint64",
                                                    "float32", "float64"};
  return {
      {"format", format},
      {"results", value::line, KeyRule::kList},
      {"optional", value::line, KeyRule::kList},
      {"repeated", value::text, KeyRule::kOne, {"mean", "sum", "last"}},
      {"decimal", value::text, KeyRule::kOne, {"point", "comma"}},
      {"table", table_choice},
      {"skip", count_from_zero},
      {"patterns", read_pattern, KeyRule::kNamed},
      {"datasets", value::line, KeyRule::kList},
      {"weight", value::line},
      {"events", events},
      {"type", value::text, KeyRule::kOne, element_types},
      {"output_type", value::text, KeyRule::kOne, element_types},
      {"byte_order", value::text, KeyRule::kOne, {"little", "big"}},
      {"shape", value::count, KeyRule::kList},
      {"keys", value::text, KeyRule::kList},
      {"values", value::text, KeyRule::kList},
      {"column", value::text},
      {"bins", value::count},
      {"range", value::real, KeyRule::kList},
      {"header", value::text, KeyRule::kOne, {"true", "false"}},
      {"command", argument, KeyRule::kList},
      {"batch", value::count},
      {"convert", value::text, KeyRule::kList},
      {"convert_files", value::line, KeyRule::kList},
  };
}

Strings read_values(const Entry& entry, const KeyRule& rule) {
  Strings values;
  for (const Entry& item : rule.arity == KeyRule::kOne
                               ? std::vector{entry}
                               : (rule.arity == KeyRule::kList ? entry.items() : entry.members())) {
    if (rule.arity == KeyRule::kNamed) values.push_back(item.key());
    values.push_back(rule.read(item));
    if (!rule.choices.empty() && std::ranges::count(rule.choices, values.back()) == 0) {
      item.refuse("unknown value {}; {}", quote(values.back()),
                  suggest(values.back(), {rule.choices.begin(), rule.choices.end()}));
    }
  }
  return values;
}

Settings read_keys(const Entry& table, const std::vector<KeyRule>& rules, Strings allowed) {
  for (const KeyRule& rule : rules) allowed.emplace_back(rule.name);
  table.allow_only(allowed);
  Settings settings;
  for (const KeyRule& rule : rules) {
    if (const auto entry = table.find(rule.name))
      settings.values.emplace(rule.name, read_values(*entry, rule));
  }
  return settings;
}

}  // namespace

Settings read_settings(const Entry& table, const std::vector<KeyRule>& rules) {
  return read_keys(table, rules, {});
}

Settings read_stop_settings(const Entry& table) {
  return read_settings(table, {
                                  {"image", value::line},
                                  {"above", value::positive},
                                  {"result", value::line, KeyRule::kList},
                                  {"relative_error", value::positive},
                                  {"absolute_error", value::positive},
                                  {"min_replications", value::count},
                                  {"first_to_finish", value::count},
                              });
}

Settings read_settings(const Entry& table, const MergeKind& kind) {
  std::vector<KeyRule> rules = output_rules();
  std::erase_if(rules, [&](const KeyRule& rule) { return !kind.takes(rule.name); });
  // A key without a rule is the merger's own to check, in Output::written.
  for (const std::string_view key : kind.keys) {
    if (!key.empty() && std::ranges::count(rules, key, &KeyRule::name) == 0)
      rules.push_back({key, value::text, KeyRule::kList});
  }
  return read_keys(table, rules, {"file", "merge"});
}

}  // namespace mrip
