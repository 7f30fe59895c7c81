#include "mrip/campaign/inputs_reader.h"

#include <algorithm>
#include <map>

#include "mrip/base/encoding.h"
#include "mrip/base/folder.h"
#include "mrip/base/host.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

using FilesByName = std::map<std::string, InputFile>;

/// A path inside the campaign's folder stays as it is; any other keeps only its last part.
std::string shipped_name(const Entry& entry) {
  Strings parts;
  for (const std::string written = entry.text();
       const std::string_view part : split(written, '/')) {
    if (!part.empty() && part != ".") parts.emplace_back(part);
  }
  if (parts.empty() || parts.back() == "..")
    entry.refuse("name the files or folders to ship one by one");
  const bool outside =
      entry.text().starts_with('/') || parts.front() == "~" || !stays_inside(join(parts, "/"));
  return outside ? parts.back() : join(parts, "/");
}

InputFile describe_file(const Path& source, const std::string& name, bool is_template) {
  if (!is_plain_file(source)) throw InputError("there is no file {}", source);
  if (name.starts_with(kStatusFileStem))
    throw InputError("mrip keeps the name {} for itself", quote(name));
  require_utf8(repair_utf8(name));
  InputFile file{name, is_template, is_executable_file(source), File::open(source).size(),
                 {},   source};
  if (is_template) {
    const std::string text = decode_text(read_file(source, kMaxTemplateSize));
    file.size = text.size();
    file.checksum = Checksum::of(text);
  } else {
    file.checksum = checksum_of_file(source);
  }
  return file;
}

void add_tree(FilesByName& files, const Path& source, const std::string& name, bool is_template) {
  constexpr long kDeepest = 30;
  if (std::ranges::count(name, '/') > kDeepest) {
    throw InputError("{} is nested more than {} deep; is there a loop of links?", quote(name),
                     kDeepest);
  }
  if (is_folder(source)) {
    if (is_plain_file(source / "plan.json") && is_folder(source / "statuses")) return;  // a bundle
    for (const Path& inner : list_folder(source)) {
      // Python rewrites its cache at will, which would look like a changed simulator.
      if (inner.filename() == "__pycache__") continue;
      add_tree(files, inner, name + "/" + inner.filename().string(), is_template);
    }
  } else if (const auto earlier = files.find(name); earlier == files.end()) {
    if (files.size() == kMaxInputFiles)
      throw InputError("the limit is {} files; ship an archive", kMaxInputFiles);
    files.emplace(name, describe_file(source, name, is_template));
  } else if (absolute_path(earlier->second.source) != absolute_path(source)) {
    throw InputError("{} and {} would both be called {}", earlier->second.source, source,
                     quote(name));
  }
}

std::string ship(FilesByName& files, const Entry& entry, bool is_template) {
  std::string name = shipped_name(entry);
  const Path source = entry.path();
  at_place(entry.place(), [&] { add_tree(files, source, name, is_template); });
  return name;
}

bool is_script(const Path& path) {
  const std::string extension = to_lower(path.extension().string());
  return is_plain_file(path) &&
         (is_executable_file(path) ||
          is_among(extension, ".py .r .sh .bash .jl .pl .m .jar .lua .rb .js .tcl .awk"));
}

/// The system's own programs differ from machine to machine, and are not the user's simulator.
void watch(Campaign& campaign, const std::string& name, const Path& path) {
  const Path folder = path.parent_path();
  if (folder == "/bin" || folder == "/usr/bin" || !is_plain_file(path)) return;
  campaign.outside_programs.push_back({name, checksum_of_file(path)});
}

std::string locate_program(const Entry& word, FilesByName& files, Campaign& campaign) {
  std::string written = word.text();
  if (written.empty()) word.refuse("the program's name is empty");
  if (written.find('{') != std::string::npos) return written;
  if (written.starts_with('/') || written.starts_with("~/")) {
    watch(campaign, word.path().string(), word.path());
    return word.path().string();
  }
  if (written.find('/') == std::string::npos) {
    const auto found = find_program(written);
    if (!files.contains(written) && (found || !is_executable_file(word.path()))) {
      if (found) watch(campaign, written, *found);
      return written;
    }
  }
  const std::string name =
      files.contains(shipped_name(word)) ? shipped_name(word) : ship(files, word, false);
  if (!files.contains(name)) word.refuse("{} is a folder, not a program", quote(written));
  files.at(name).is_executable = true;
  return "./" + name;
}

std::string locate_argument(const Entry& word, FilesByName& files, Campaign& campaign) {
  std::string written = word.value().text;
  if (!word.is_text() || written.empty() || !is_script(word.path())) return written;
  if (written.starts_with('/')) {
    watch(campaign, written, written);
    return written;
  }
  const std::string name =
      files.contains(shipped_name(word)) ? shipped_name(word) : ship(files, word, false);
  return written == "./" + name ? written : name;
}

/// It may also be an output that a run by hand has left there, so it is not shipped unasked.
void note_if_left_behind(const Entry& word, const FilesByName& files, const Entry& top) {
  if (!word.is_text() || !stays_inside(word.text()) || word.text().starts_with('~') ||
      !is_plain_file(word.path()) || files.contains(word.text()))
    return;
  const auto outputs = top.find("outputs");
  for (const Entry& output : outputs ? outputs->items() : std::vector<Entry>()) {
    if (const auto file = output.find("file"); file && file->text() == word.text()) return;
  }
  note(formatted("Warning: {}: if the simulator reads {}, list it in 'files'", word.place(),
                 quote(word.text())));
}

}  // namespace

void read_inputs(const Entry& top, Campaign& campaign) {
  FilesByName files;
  // Templates come first, so that one inside a shipped folder is still filled in.
  for (const bool is_template : {true, false}) {
    if (const auto list = top.find(is_template ? "templates" : "files")) {
      for (const Entry& item : list->items()) ship(files, item, is_template);
    }
  }

  const Entry command = top.at("command");
  if (command.is_text() && split_words(command.text()).size() > 1) {
    command.refuse(
        R"(no shell reads it, so write a list: ["./simulate", "{{status}}"], or ["sh", "-c", "..."])");
  }
  const std::vector<Entry> words = command.items();
  if (words.empty()) command.refuse("the list is empty");
  campaign.command = {locate_program(words[0], files, campaign)};
  // The first argument that is not an option is the script, if the program is an interpreter.
  bool script_may_follow = true;
  for (const Entry& word : std::span(words).subspan(1)) {
    campaign.command.push_back(script_may_follow ? locate_argument(word, files, campaign)
                                                 : word.value().text);
    script_may_follow = script_may_follow && campaign.command.back().starts_with('-');
  }
  for (const Entry& word : std::span(words).subspan(1)) note_if_left_behind(word, files, top);
  for (auto& [name, file] : files) campaign.files.push_back(std::move(file));
}

}  // namespace mrip
