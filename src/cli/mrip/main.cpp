// mrip: parses the command line and hands over to one command.
#include <CLI/CLI.hpp>
#include <algorithm>

#include "command.h"
#include "mrip/base/error.h"
#include "printer.h"

namespace mrip::cli {
namespace {

CLI::App& declare(CLI::App& parent, const Command& command) {
  CLI::App& app =
      *parent.add_subcommand(command.name.substr(command.name.find(' ') + 1), command.summary);
  app.footer("Example:\n  " + command.example + '\n');
  for (const Option& option : command.options) {
    if (option.kind == Option::Kind::kFlag) {
      app.add_flag(option.name)->description(option.help);
      continue;
    }
    CLI::Option& declared =
        *app.add_option(option.name)->description(option.help)->type_name(option.value);
    declared.required(option.kind != Option::Kind::kOptional);
    if (option.kind == Option::Kind::kMany) declared.expected(1, -1)->allow_extra_args();
  }
  return app;
}

/// CLI11 would only say that a command is required.
void require_known_command(const Strings& words, const std::vector<Command>& commands) {
  std::string prefix;
  for (const std::string& word : words) {
    Strings choices;
    for (const Command& command : commands) {
      if (!command.name.starts_with(prefix)) continue;
      const std::string next(split_words(command.name.substr(prefix.size())).front());
      if (std::ranges::count(choices, next) == 0) choices.push_back(next);
    }
    if (choices.empty() || word.starts_with('-')) return;
    if (std::ranges::count(choices, word) == 0)
      throw InputError("unknown command {}; {}", quote(word), suggest(word, choices));
    prefix += word + ' ';
  }
}

int run(const Strings& words) {
  CLI::App app(std::string(kPurpose), "mrip");
  app.set_version_flag("--version", "mrip " MRIP_VERSION);
  app.footer("Example:\n  mrip init demo && mrip run demo/campaign.toml --out demo/out\n");
  app.require_subcommand(1);
  const std::vector<Command> commands = all_commands();
  std::vector<const CLI::App*> declared;
  CLI::App* statuses = nullptr;
  for (const Command& command : commands) {
    const bool is_nested = command.name.starts_with("statuses ");
    if (is_nested && statuses == nullptr) {
      statuses = app.add_subcommand("statuses", "Work with stored sets of statuses")
                     ->require_subcommand(1);
      statuses->footer("Example:\n  " + command.example + '\n');
    }
    declared.push_back(&declare(is_nested ? *statuses : app, command));
  }

  require_known_command(words, commands);
  try {
    app.parse(Strings(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::string name = "mrip";
    const CLI::App* deepest = &app;
    while (!deepest->get_subcommands().empty())
      name += ' ' + (deepest = deepest->get_subcommands().front())->get_name();
    if (words.empty()) note(app.help());
    throw InputError("{}; see '{} --help'", error.what(), name);
  }

  const auto chosen = std::ranges::find_if(declared, &CLI::App::parsed);
  const Command& command = commands.at(static_cast<std::size_t>(chosen - declared.begin()));
  Arguments arguments;
  for (const Option& option : command.options) {
    const CLI::Option& given = *(*chosen)->get_option(option.name);
    if (given.count() > 0) arguments.set(option.name, given.results());
  }
  const Audience audience(print_diagnostic);
  return command.run(arguments);
}

}  // namespace
}  // namespace mrip::cli

int main(int count, char** words) {
  try {
    return mrip::cli::run({words + 1, words + count});
  } catch (...) {
    return mrip::report_current_exception("mrip");
  }
}
