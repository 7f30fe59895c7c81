#include "mrip/campaign/command_words.h"

#include <algorithm>

#include "mrip/base/files/file.h"

namespace mrip {
namespace {

using WordRole = CommandWord::Role;

const WordList kRankLaunchers{"mpirun", "mpiexec", "mpirun.openmpi", "mpiexec.hydra",
                              "srun",   "aprun",   "ibrun",          "jsrun"};
const WordList kWrappers{"env",     "nice",    "nohup", "time",   "timeout",  "stdbuf", "ionice",
                         "taskset", "numactl", "chrt",  "setsid", "xvfb-run", "exec",   "command"};
const WordList kShells{"sh", "bash", "dash", "ksh", "zsh"};
const WordList kShellWords{"if", "then", "else", "elif", "while", "until", "do", "!", "{"};
const WordList kBasicTools{"[",    "test",   "true", "false", "echo", "printf", "cat",
                           "cp",   "mv",     "rm",   "ln",    "ls",   "mkdir",  "touch",
                           "cd",   "export", "set",  "sleep", "kill", "date",   "head",
                           "tail", "cut",    "tr",   "sort",  "uniq", "wc",     "tee",
                           "grep", "sed",    "seq",  "cksum", "tar",  "gzip",   "gunzip"};

/// The system's own, however it is called; not a user's program of the same name.
bool is_system(std::string_view word, WordList names) {
  for (const std::string_view folder : {"/usr/bin/", "/bin/"}) {
    if (word.starts_with(folder)) word.remove_prefix(folder.size());
  }
  return is_among(word, names);
}

bool is_rank_launcher(std::string_view word) {
  return is_among(word.substr(word.rfind('/') + 1), kRankLaunchers);
}

bool is_assignment(std::string_view word) {
  return word.find('=') != std::string_view::npos &&
         is_made_of(word.substr(0, word.find('=')), "_");
}

/// Only a sketch of the shell's grammar, since a word too many or too few does no harm.
std::vector<Strings> commands_in_script(std::string script) {
  std::ranges::replace_if(
      script, [](char c) { return std::string_view(";&|()`").find(c) != std::string_view::npos; },
      '\n');
  std::erase_if(script, [](char c) { return c == '"' || c == '\''; });
  std::vector<Strings> commands;
  for (const std::string_view line : split(script, '\n')) {
    Strings& words = commands.emplace_back();
    for (const std::string_view word : split_words(line)) {
      if (word.starts_with('>') || word.starts_with("2>")) break;
      if (!words.empty() || !(is_among(word, kShellWords) || is_assignment(word)))
        words.emplace_back(word);
    }
  }
  return commands;
}

void add_words(const Strings& command, WordRole of_arguments, std::vector<CommandWord>& words) {
  bool is_wrapped = false;
  bool in_shell = false;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const std::string& word = command[i];
    const bool may_be_program =
        i == 0 || (is_wrapped && !word.starts_with('-') && !is_assignment(word));
    if (in_shell && of_arguments == WordRole::kArgument && command[i - 1].starts_with('-') &&
        command[i - 1].ends_with('c')) {
      for (const Strings& inner : commands_in_script(word))
        add_words(inner, WordRole::kArgumentInScript, words);
      in_shell = false;
    } else if (!may_be_program) {
      words.push_back({word, of_arguments});
    } else if (is_system(word, kWrappers) || is_rank_launcher(word)) {
      is_wrapped = true;
    } else if (is_system(word, kShells)) {
      in_shell = true;
    } else if (!is_system(word, kBasicTools)) {
      words.push_back({word, WordRole::kProgram});
    }
  }
}

}  // namespace

std::vector<CommandWord> command_words(const Strings& command) {
  std::vector<CommandWord> words;
  add_words(command, WordRole::kArgument, words);
  return words;
}

bool has_script_name(std::string_view word) {
  return is_among(to_lower(Path(std::string(word)).extension().string()),
                  {".py", ".r", ".sh", ".bash", ".jl", ".pl", ".m", ".jar", ".lua", ".rb", ".js",
                   ".tcl", ".awk"});
}

bool starts_ranks(const Strings& command) {
  return std::ranges::any_of(command, [](const std::string& word) {
    return std::ranges::any_of(split_words(word), is_rank_launcher);
  });
}

}  // namespace mrip
