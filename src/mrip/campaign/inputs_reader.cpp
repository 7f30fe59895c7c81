#include "mrip/campaign/inputs_reader.h"

#include <algorithm>
#include <map>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/encoding.h"
#include "mrip/campaign/command_words.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/campaign/output_names.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

/// A path inside the campaign's folder stays as it is; any other keeps only its last part.
std::string shipped_name(const std::string& written) {
  Strings parts;
  for (const std::string_view part : split(written, '/')) {
    if (!part.empty() && part != ".") parts.emplace_back(part);
  }
  if (parts.empty() || parts.back() == "..")
    throw InputError("name the files or folders to ship one by one");
  const bool outside =
      written.starts_with('/') || parts.front() == "~" || !stays_inside(join(parts, "/"));
  return outside ? parts.back() : join(parts, "/");
}

InputFile describe_file(const Path& source, const std::string& name, bool is_template) {
  if (!is_plain_file(source)) throw InputError("there is no file {}", source);
  if (name.starts_with(kStatusFileStem))
    throw InputError("mrip keeps the name {} for itself", quote(name));
  require_utf8(repair_utf8(name));
  InputFile file{name, is_template, is_executable_file(source), File::open(source).size(), {}};
  if (is_template) {
    const std::string text = decode_text(read_file(source, kMaxTemplateSize));
    file.size = text.size();
    file.checksum = Checksum::of(text);
  } else {
    file.checksum = checksum_of_file(source);
  }
  return file;
}

bool is_script(const Path& path) {
  return is_plain_file(path) && (is_executable_file(path) || has_script_name(path.string()));
}

class Shipment {
 public:
  explicit Shipment(CampaignFile& file) : campaign_(file.campaign), sources_(file.sources) {}

  bool has(const std::string& name) const { return files_.contains(name); }

  void add_listed(const Entry& entry, bool is_template) {
    const std::string name = entry.choice(shipped_name);
    const Path source = entry.path();
    at_place(entry.place(), [&] { add_tree(source, name, is_template); });
    if (has(name) && campaign_.is_output(name))
      tell(Code::kOutputShipped,
           formatted("{}: {} is an output too, so every replication starts from this copy "
                     "of it; if it is left from an earlier run, do not list it",
                     entry.place(), quote(name)));
  }

  /// Returns its name in the working folder.
  std::string add_implied(const Entry& place, const std::string& written, const Path& source) {
    return at_place(place.place(), [&] {
      std::string name = shipped_name(written);
      if (has(name)) return name;
      if (is_folder(source)) throw InputError("{} is a folder, not a program", quote(written));
      add_tree(source, name, false);
      sources_.at(name).is_implied = true;
      return name;
    });
  }

  void make_executable(const std::string& name) { files_.at(name).is_executable = true; }

  void finish() {
    for (auto& [name, file] : files_) campaign_.files.push_back(std::move(file));
  }

 private:
  void add_tree(const Path& source, const std::string& name, bool is_template) {
    constexpr long kDeepest = 30;
    if (std::ranges::count(name, '/') > kDeepest) {
      throw InputError("{} is nested more than {} deep; is there a loop of links?", quote(name),
                       kDeepest);
    }
    if (files_.size() + campaign_.folders.size() > kMaxInputFiles)
      throw InputError("the limit is {} files; ship an archive", kMaxInputFiles);
    if (is_folder(source)) {
      add_folder(source, name, is_template);
    } else if (const auto earlier = sources_.find(name); earlier == sources_.end()) {
      if (files_.size() == kMaxInputFiles)
        throw InputError("the limit is {} files; ship an archive", kMaxInputFiles);
      files_.emplace(name, describe_file(source, name, is_template));
      sources_.emplace(name, InputSource{source});
    } else if (absolute_path(earlier->second.path) != absolute_path(source)) {
      throw InputError("{} and {} would both be called {}", earlier->second.path, source,
                       quote(name));
    }
  }

  void add_folder(const Path& source, const std::string& name, bool is_template) {
    if (is_plain_file(source / "plan.json") &&
        (is_folder(source / "statuses") || is_folder(source / "batches")))
      return;  // a bundle
    const std::size_t before = files_.size();
    for (const Path& inner : list_folder(source)) {
      const std::string inner_name = name + "/" + inner.filename().string();
      const auto is_there = [&](const std::string& other) { return path_exists(source / other); };
      if (is_litter(inner.filename().string(), is_there) ||
          (!is_folder(inner) && campaign_.is_output(inner_name)))
        continue;
      add_tree(inner, inner_name, is_template);
    }
    if (files_.size() > before) return;
    require_utf8(repair_utf8(name));
    campaign_.folders.push_back(name);
  }

  Campaign& campaign_;
  std::map<std::string, InputSource>& sources_;
  std::map<std::string, InputFile> files_;
};

std::string locate_program(const Entry& word, Shipment& shipment) {
  std::string written = word.text();
  if (written.empty()) word.refuse("the program's name is empty");
  if (written.find('{') != std::string::npos) return written;
  if (written.starts_with('/') || written.starts_with("~/")) return word.path().string();
  const bool is_bare = written.find('/') == std::string::npos;
  if (is_bare && !shipment.has(written) &&
      (find_program(written) || !is_executable_file(word.path())))
    return written;
  const std::string name = shipment.add_implied(word, written, word.path());
  shipment.make_executable(name);
  return "./" + name;
}

/// Whether the argument after `before` is a file that the command cannot do without.
bool is_needed(const Entry& word, const Strings& before, const Strings& input_options,
               const Campaign& campaign) {
  if (!word.is_text() || word.text().empty() || word.text().starts_with('/') ||
      !is_plain_file(word.path()) || campaign.is_output(word.text()))
    return false;
  const auto is_awk = [](const std::string& program) { return program.ends_with("awk"); };
  return is_script(word.path()) || std::ranges::count(input_options, before.back()) > 0 ||
         (before.back() == "-f" && std::ranges::any_of(before, is_awk));
}

std::string locate_argument(const Entry& word, Shipment& shipment) {
  const std::string written = word.text();
  const std::string name = shipment.add_implied(word, written, word.path());
  // Behind a wrapper, a name without a slash would be looked up in PATH.
  return written == "./" + name ||
                 (written != name && is_executable_file(word.path()) && !has_script_name(name))
             ? "./" + name
             : name;
}

/// It may also be an output that a run by hand has left there, so it is not shipped unasked.
void note_if_left_behind(const Entry& word, const Shipment& shipment, const Campaign& campaign) {
  if (!word.is_text() || !stays_inside(word.text()) || word.text().starts_with('~') ||
      !is_plain_file(word.path()) || shipment.has(word.text()) || campaign.is_output(word.text()))
    return;
  tell(Code::kFileNotShipped, formatted("{}: if the simulator reads {}, list it in 'files'",
                                        word.place(), quote(word.text())));
}

/// What `sh -c` calls. The script stays as it is, so only a path inside the folder can be shipped.
void ship_from_scripts(const Entry& command, const Campaign& campaign, Shipment& shipment) {
  for (const CommandWord& word : command_words(campaign.command)) {
    const std::string name = word.text.substr(word.text.starts_with("./") ? 2 : 0);
    const bool is_called = word.role == CommandWord::Role::kProgram
                               ? word.text.find('/') != std::string::npos
                               : has_script_name(name);
    if (is_called && stays_inside(name) && is_script(command.folder() / name) &&
        !campaign.is_output(name))
      shipment.add_implied(command, name, command.folder() / name);
  }
}

}  // namespace

bool is_litter(const std::string& name, const std::function<bool(const std::string&)>& is_beside) {
  const WordList kPatterns{"__pycache__",   ".ipynb_checkpoints",
                           ".DS_Store",     "._*",
                           "Thumbs.db",     ".*.sw?",
                           ".*.un~",        ".*.kate-swp",
                           ".#*",           "#*#",
                           ".~lock.*#",     "~$*",
                           ".nfs????????*", "*~"};
  const Path path(name);
  return std::ranges::any_of(
             kPatterns,
             [&](std::string_view pattern) { return matches_wildcards(pattern, name); }) ||
         (is_among(path.extension().string(), {".bak", ".orig", ".save", ".swp"}) &&
          is_beside(path.stem().string()));
}

void read_converters(const Entry& top, CampaignFile& file) {
  CampaignFile own;
  Shipment shipment(own);
  const std::vector<Entry> tables = top.items_at("outputs");
  for (std::size_t i = 0; i < tables.size(); ++i) {
    Output& output = file.campaign.outputs[i];
    if (output.convert.empty()) continue;
    for (const Entry& item : tables[i].items_at("convert_files")) shipment.add_listed(item, false);
    const std::vector<Entry> words = tables[i].at("convert").items();
    output.convert[0] = locate_program(words[0], shipment);
    for (std::size_t k = 1; k < words.size(); ++k) {
      if (!output.convert[k].empty() && words[k].is_text() && !output.convert[k].starts_with('/') &&
          is_plain_file(words[k].path()))
        output.convert[k] = locate_argument(words[k], shipment);
    }
    output.written.values["convert"] = output.convert;
    output.written.values.erase("convert_files");
  }
  shipment.finish();
  file.campaign.converters = std::move(own.campaign.files);
  file.converter_sources = std::move(own.sources);
}

void read_inputs(const Entry& top, const Strings& input_options, CampaignFile& file) {
  Campaign& campaign = file.campaign;
  Shipment shipment(file);
  // Templates come first, so that one inside a shipped folder is still filled in.
  for (const Entry& item : top.items_at("templates")) shipment.add_listed(item, true);
  for (const Entry& item : top.items_at("files")) shipment.add_listed(item, false);

  const Entry command = top.at("command");
  if (command.is_text() && split_words(command.text()).size() > 1) {
    command.refuse(
        R"(no shell reads it, so write a list: ["./simulate", "{{status}}"], or ["sh", "-c", "..."])");
  }
  const std::vector<Entry> words = command.items();
  if (words.empty()) command.refuse("the list is empty");
  campaign.command = {locate_program(words[0], shipment)};
  for (const Entry& word : std::span(words).subspan(1))
    campaign.command.push_back(is_needed(word, campaign.command, input_options, campaign)
                                   ? locate_argument(word, shipment)
                                   : word.value().text);
  ship_from_scripts(command, campaign, shipment);
  for (const Entry& word : std::span(words).subspan(1))
    note_if_left_behind(word, shipment, campaign);
  shipment.finish();
}

}  // namespace mrip
