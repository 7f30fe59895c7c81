#include "mrip/launch/command_line.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {
namespace {

bool names_option(const std::string& word, const std::string& name) {
  return word == name || word.starts_with(name + '=');
}

}  // namespace

bool CommandLine::has(const std::string& name) const {
  return std::ranges::any_of(words_, [&](const auto& word) { return names_option(word, name); });
}

std::optional<std::size_t> CommandLine::find(const std::string& name, std::string usage,
                                             const std::string& help) {
  if (std::ranges::count(names_, name) > 0) throw Error("the option {} is declared twice", name);
  if (is_closed_) throw Error("the option {} is declared after the options were checked", name);
  names_.push_back(name);
  help_rows_.push_back({"  " + std::move(usage), help});
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    if (is_taken_[i] || !names_option(words_[i], name)) continue;
    if (found) throw InputError("{} is given twice", name);
    found = i;
    is_taken_[i] = true;
  }
  return found;
}

std::optional<std::string> CommandLine::value(const std::string& name,
                                              const std::string& value_name,
                                              const std::string& help) {
  const auto at = find(name, name + ' ' + value_name, help);
  if (!at) return std::nullopt;
  if (words_[*at] != name) return words_[*at].substr(name.size() + 1);
  if (*at + 1 == words_.size() || words_[*at + 1].starts_with("--"))
    throw InputError("{} needs a value", name);
  is_taken_[*at + 1] = true;
  return words_[*at + 1];
}

bool CommandLine::flag(const std::string& name, const std::string& help) {
  const auto at = find(name, name, help);
  if (at && words_[*at] != name) throw InputError("{} takes no value", name);
  return at.has_value();
}

void CommandLine::require_all_taken() {
  is_closed_ = true;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    if (!is_taken_[i])
      throw InputError("unknown option {}; {}", quote(words_[i]),
                       suggest(words_[i].substr(0, words_[i].find('=')), names_));
  }
}

std::string CommandLine::help() const {
  std::vector<Strings> rows;
  for (std::size_t i = 0; i < names_.size(); ++i) {
    if (std::ranges::count(hidden_, names_[i]) == 0) rows.push_back(help_rows_[i]);
  }
  return aligned(rows);
}

}  // namespace mrip
