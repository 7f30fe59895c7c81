#include "mrip/worker/watcher.h"

#include <unistd.h>

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/worker/environment.h"

namespace mrip {

Watcher::Watcher(const Campaign& campaign, std::string host)
    : campaign_(campaign), host_(std::move(host)), words_(command_words(campaign.command)) {
  for (const OutsideProgram& program : campaign.outside_programs) {
    if (program.name.starts_with('/'))
      expected_.insert({program.name, {{program.name, program.name, 0, program.checksum}, true}});
  }
}

void Watcher::expect(const std::vector<KnownVersion>& versions, bool same_path) {
  for (const auto& [file, hosts] : versions) {
    if (std::ranges::count(hosts, host_) > 0) expected_.insert({file.name, {file, same_path}});
  }
}

std::vector<WatchedFile> Watcher::look(Point point, const Placeholders& placeholders) {
  std::vector<WatchedFile> files;
  for (const auto& [text, role] : words_) {
    const std::string word = placeholders.fill(text);
    if (role == CommandWord::Role::kProgram && word.find('/') == std::string::npos) {
      add(word, resolve(word, placeholders), files);
    } else if (role != CommandWord::Role::kArgumentInScript || has_script_name(word)) {
      // What else a shell script names is as likely to be written as read.
      add_if_file(word, files);
    }
  }
  for (const Value& value : campaign_.design.values_at(point)) add_if_file(value.text, files);
  for (const auto& [name, value] : campaign_.environment.variables)
    add_if_file(placeholders.fill(value), files);
  return files;
}

void Watcher::confirm(const std::vector<WatchedFile>& files) {
  for (const WatchedFile& file : files) {
    Entry& entry = entries_.at(file.name);
    std::string stamp = stamp_of_file(file.path);
    if (stamp == entry.stamp) continue;
    if (stamp.empty() || checksum_of_file(file.path) != file.checksum)
      throw ChangedFile(file, host_);
    entry.stamp = std::move(stamp);
  }
}

Path Watcher::program(const Placeholders& placeholders) {
  const std::string name = placeholders.fill(campaign_.command.at(0));
  return name.find('/') == std::string::npos ? resolve(name, placeholders) : Path();
}

const Path& Watcher::resolve(const std::string& name, const Placeholders& placeholders) {
  const std::string folders = search_path(campaign_, placeholders);
  const auto [entry, is_new] = resolved_.try_emplace(name + '/' + folders);
  if (is_new) entry->second = find_program(name, folders).value_or("");
  return entry->second;
}

void Watcher::add_if_file(const std::string& word, std::vector<WatchedFile>& files) {
  // A relative path leads into the working folder, which holds only what the bundle does.
  const std::size_t start = word.starts_with('/') ? 0 : word.find("=/") + 1;
  const std::string path = word.substr(start);
  if (path.starts_with('/') &&
      !is_among(path.substr(0, path.find('/', 1)), {"/dev", "/proc", "/sys"}))
    add(path, path, files);
}

void Watcher::add(const std::string& name, const Path& path, std::vector<WatchedFile>& files) {
  if (path.empty() || std::ranges::count(campaign_.jobs.unwatched, name) +
                              std::ranges::count(files, name, &WatchedFile::name) >
                          0)
    return;
  if (const auto known = entries_.find(name); known != entries_.end()) {
    if (known->second.file.path == path) return files.push_back(known->second.file);
    return add(path.string(), path, files);  // PATH itself depends on the point
  }
  std::string stamp = stamp_of_file(path);
  // A program may be there to run and not to read.
  if (stamp.empty() || ::access(path.c_str(), R_OK) != 0) return;
  const WatchedFile file{name, path.string(), size_of_file(path), checksum_of_file(path)};
  const Checksum accepted = campaign_.accepted_version(name, file.checksum);
  for (auto [entry, end] = expected_.equal_range(name); entry != end; ++entry) {
    const auto& [expected, same_path] = entry->second;
    if (campaign_.accepted_version(name, expected.checksum) != accepted &&
        (!same_path || expected.path == file.path))
      throw ChangedFile(file, host_);
  }
  entries_.emplace(name, Entry{file, std::move(stamp)});
  files.push_back(file);
}

}  // namespace mrip
