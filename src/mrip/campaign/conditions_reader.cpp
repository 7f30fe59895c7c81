#include "mrip/campaign/conditions_reader.h"

#include <map>

#include "mrip/formats/pattern.h"

namespace mrip {

void read_variables(const Entry& table, std::map<std::string, std::string>& variables) {
  for (const Entry& entry : table.members()) {
    const std::string& name = entry.key();
    if (!is_made_of(name, "_") || is_digit(name.front()))
      entry.refuse("{} cannot name a variable; use letters, digits and _", quote(name));
    if (is_among(name, {"PWD", "MRIP_STATUS", "MRIP_REPLICATION", "MRIP_POINT"}) ||
        name.starts_with("MRIP_SEED") || name.starts_with("MRIP_PARAMETER_"))
      entry.refuse("mrip sets this variable itself");
    const std::string value = variables[name] = entry.value().text;
    if (value.find("$" + name) != std::string::npos || value.find("${" + name) != std::string::npos)
      entry.refuse(
          "no shell reads this value, so ${} would stay as it is; to add to a variable, use the "
          "back end's 'prologue'",
          name);
  }
}

void read_success(const Entry& table, Success& success, Strings other_keys) {
  other_keys.insert(other_keys.end(), {"exit_codes", "require", "forbid"});
  table.allow_only(other_keys);
  if (const auto codes = table.find("exit_codes")) {
    success.exit_codes.clear();
    for (const Entry& item : codes->items())
      success.exit_codes.push_back(static_cast<int>(item.count(0, 255)));
    if (success.exit_codes.empty()) codes->refuse("the list is empty");
  }
  for (const auto& [key, patterns] :
       {std::pair("require", &success.require), std::pair("forbid", &success.forbid)}) {
    if (table.find(key)) patterns->clear();
    for (const Entry& item : table.items_at(key)) patterns->push_back(read_pattern(item));
  }
}

std::string read_pattern(const Entry& entry) {
  if (entry.text().empty()) entry.refuse("the pattern is empty");
  entry.choice([](const std::string& text) { return Pattern(text); });
  return entry.text();
}

}  // namespace mrip
