// mrip manual | completion: both are made from the commands' own descriptions.
#include "command.h"
#include "mrip/base/text/format.h"

namespace mrip::cli {
namespace {

std::string help_template(const std::string& name) {
  static const std::map<std::string, std::string> templates{
#include "embedded_help.inc"
  };
  return templates.at(name);
}

bool is_positional(const Option& option) { return !option.name.starts_with('-'); }

/// So that what is copied from the page can be typed.
std::string roff(const std::string& text) {
  return replace_all(replace_all(replace_all(text, "-", "\\-"), "'", "\\(aq"), "^", "\\(ha");
}

std::string manual_section(const Command& command) {
  std::string usage = "mrip " + command.name;
  std::string options;
  for (const Option& option : command.options) {
    const std::string form = option.name + (option.value.empty() ? "" : " " + option.value) +
                             (option.kind == Option::Kind::kMany ? "..." : "");
    if (option.kind == Option::Kind::kRequired || option.kind == Option::Kind::kMany) {
      usage += ' ' + form;
    } else if (is_positional(option)) {
      usage += " [" + form + ']';
    }
    options += formatted(".TP\n.B {}\n{}\n", roff(form), roff(option.help));
  }
  return formatted(".SS {}\n{}.\n{}.PP\nExample: \\fB{}\\fR\n", roff(usage), roff(command.summary),
                   options, roff(command.example));
}

int manual(const Arguments& /*unused*/) {
  std::string sections;
  for (const Command& command : all_commands()) sections += manual_section(command);
  const std::string page = replace_all(help_template("manual.man"), "@version@", MRIP_VERSION);
  print(replace_all(replace_all(page, "@purpose@", kPurpose), "@commands@", sections));
  return 0;
}

int completion(const Arguments& /*unused*/) {
  std::map<std::string, Strings> after;
  for (const Command& command : all_commands()) {
    std::string path;
    for (const std::string_view word : split_words(command.name)) {
      Strings& words = after[path.empty() ? "/" : path];
      if (words.empty() || words.back() != word) words.emplace_back(word);
      path += formatted("/{}", word);
    }
    after[path] = {"--help"};
    for (const Option& option : command.options) {
      if (!is_positional(option)) after[path].push_back(option.name);
      if (!option.choices.empty()) after[path + '/' + option.name] = option.choices;
    }
  }
  after["/"].insert(after["/"].end(), {"--help", "--version"});
  Strings entries;
  for (const auto& [path, words] : after)
    entries.push_back(formatted("[{}]='{}'", path, join(words, " ")));
  print(replace_all(help_template("completion.bash"), "# @table@", join(entries, "\n    ")));
  return 0;
}

}  // namespace

std::vector<Command> help_commands() {
  return {
      {"manual", "Print the man page", "mrip manual | man -l -", {}, manual},
      {"completion", "Print the completion for bash", "source <(mrip completion)", {}, completion}};
}

}  // namespace mrip::cli
