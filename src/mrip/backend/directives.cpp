#include "mrip/backend/directives.h"

#include <algorithm>
#include <utility>

#include "mrip/base/error.h"

namespace mrip {
namespace {

bool has_item(const Strings& items, const std::string& item) {
  return std::ranges::find(items, item) != items.end();
}

/// Without their markers.
Strings directives_in(std::string_view script, std::string_view marker) {
  Strings lines;
  for (const std::string_view line : split(script, '\n')) {
    if (line.starts_with(marker)) lines.emplace_back(trim(line.substr(marker.size())));
  }
  return lines;
}

void remove_directive(std::string& script, std::string_view marker, std::string_view directive) {
  for (const std::string_view line : split(script, '\n')) {
    if (!line.starts_with(marker) || trim(line.substr(marker.size())) != directive) continue;
    script.erase(static_cast<std::size_t>(line.data() - script.data()), line.size() + 1);
    return;
  }
}

void refuse_if_reserved(const std::string& line, const DirectiveSyntax& syntax) {
  for (const std::string& name : syntax.names_in(line)) {
    for (const auto& [names, reason] : syntax.reserved) {
      if (has_item(names, name))
        throw InputError("the directive {} cannot be used: {}", quote(line), reason);
    }
  }
}

/// Whether `line` must go for the sake of the `given` directives, or of the site's lines `below`.
/// A site that has rivals side by side means to have both.
bool gives_way(const std::string& line, const Strings& given, const Strings& below,
               const DirectiveSyntax& syntax) {
  Strings stronger = given;
  stronger.insert(stronger.end(), below.begin(), below.end());
  std::string winner;
  Strings lost;
  for (const std::string& name : syntax.names_in(line)) {
    const auto found = std::ranges::find_if(stronger, [&](const std::string& other) {
      const Strings names = syntax.names_in(other);
      return has_item(names, name) ||
             (has_item(given, other) && syntax.rivals.contains(name) &&
              std::ranges::find_first_of(names, syntax.rivals.at(name)) != names.end());
    });
    if (found == stronger.end()) {
      lost.push_back(name);
    } else {
      winner = *found;
      refuse_if_reserved(winner, syntax);
    }
  }
  if (!winner.empty() && !lost.empty()) {
    throw InputError(
        "the directive {} would replace {}, but leaves out its {}; write one that sets all of it",
        quote(winner), quote(line), join(lost, " and "));
  }
  return !winner.empty();
}

/// A site's line above ours may be meant to win, or to be a default.
void refuse_if_repeated(const std::string& earlier, const std::string& ours,
                        const DirectiveSyntax& syntax) {
  for (const std::string& name : syntax.names_in(ours)) {
    if (has_item(syntax.names_in(earlier), name)) {
      throw InputError("the site's template has {} and then {}; remove one of them", quote(earlier),
                       quote(ours));
    }
  }
}

/// Takes one word off the front of `line`, without its quotes.
std::string take_directive_word(std::string_view& line) {
  std::string word;
  for (char open = 0; !line.empty() && (open != 0 || !is_space(line[0])); line.remove_prefix(1)) {
    if (open == 0 && (line[0] == '"' || line[0] == '\'')) {
      open = line[0];
    } else if (line[0] == open) {
      open = 0;
    } else {
      word += line[0];
    }
  }
  line = trim(line);
  return word;
}

}  // namespace

std::string render_directives(std::string_view name, const ScriptValues& values,
                              const Settings& settings, const DirectiveSyntax& syntax) {
  ScriptValues bare = values;
  const Strings given = std::exchange(bare.lists["directives"], {});
  for (const std::string& line : given) refuse_if_reserved(line, syntax);
  std::string script = render_script(name, values, settings);
  const std::string without_given = render_script(name, bare, settings);
  if (!given.empty() && script == without_given) {
    throw InputError(
        "the site's template leaves out 'directives'; copy that part from templates/{}", name);
  }

  // A site's template is often ours with some lines added.
  const Strings ours = directives_in(render_script(name, bare), syntax.marker);
  const Strings lines = directives_in(without_given, syntax.marker);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Strings below;
    for (std::size_t other = 0; other < lines.size() && has_item(ours, lines[i]); ++other) {
      if (has_item(ours, lines[other])) continue;
      if (other < i) refuse_if_repeated(lines[other], lines[i], syntax);
      if (other > i) below.push_back(lines[other]);
    }
    if (gives_way(lines[i], given, below, syntax))
      remove_directive(script, syntax.marker, lines[i]);
  }
  return script;
}

std::vector<DirectiveFlag> flags_in(std::string_view line, ShortFlags style) {
  std::vector<DirectiveFlag> flags;
  for (line = trim(line); !line.empty() && line[0] != '#';) {
    const bool is_long = line.starts_with("--");
    const bool is_flag = is_long || (line.size() > 1 && line[0] == '-' && is_letter(line[1]));
    const std::string word = take_directive_word(line);
    if (is_flag) {
      const std::size_t size = is_long || style == ShortFlags::kWords ? word.find('=') : 2;
      const std::string rest = word.substr(std::min(size, word.size()));
      flags.push_back({word.substr(0, size), rest.substr(rest.starts_with('=') ? 1 : 0)});
    } else if (!flags.empty()) {
      flags.back().value += (flags.back().value.empty() ? "" : " ") + word;
    }
  }
  return flags;
}

Strings assigned_names(std::string_view text) {
  Strings names;
  std::string name;
  for (const char& c : text) {
    if (c == '=' && !name.empty()) names.push_back(name);
    name += c;
    if (!is_made_of({&c, 1}, "_-.")) name.clear();
  }
  return names;
}

}  // namespace mrip
