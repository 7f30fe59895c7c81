// The one definition of what is watched outside the bundle (docs/campaigns.md): the simulator as
// PATH resolves it here and now, and every argument, parameter or variable that names a file.
//
// A file is read once, and after that only its inode is looked at. Libraries and modules are left
// to the witness: no list of them could be complete.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/bundle/batch.h"
#include "mrip/campaign/command_words.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {

/// A program or file is not what earlier replications on this host ran with.
class ChangedFile : public InputError {
 public:
  ChangedFile(const WatchedFile& now, std::string_view host)
      : InputError("{}", changed_file_message(now, host)),
        is_of_system_(now.path.starts_with("/usr/bin/") || now.path.starts_with("/bin/")) {}

  bool is_of_system() const { return is_of_system_; }

 private:
  bool is_of_system_;
};

class Watcher {
 public:
  Watcher(const Campaign& campaign, std::string host);

  /// From now on, `look` throws ChangedFile for another version than these on this host, unless
  /// the campaign has accepted it. With `same_path`, a name that leads elsewhere is let pass.
  void expect(const std::vector<KnownVersion>& versions, bool same_path);

  /// What a replication with these values runs with.
  std::vector<WatchedFile> look(Point point, const Placeholders& placeholders);
  /// Throws ChangedFile if one of those has been written to since.
  void confirm(const std::vector<WatchedFile>& files);
  /// Where the command's first word leads; empty if it needs no looking up, or leads nowhere.
  Path program(const Placeholders& placeholders);

 private:
  struct Entry {
    WatchedFile file;
    std::string stamp;
  };
  struct Expectation {
    WatchedFile file;
    bool same_path;
  };

  const Path& resolve(const std::string& name, const Placeholders& placeholders);
  void add(const std::string& name, const Path& path, std::vector<WatchedFile>& files);
  void add_if_file(const std::string& word, std::vector<WatchedFile>& files);

  const Campaign& campaign_;
  std::string host_;
  std::vector<CommandWord> words_;
  std::multimap<std::string, Expectation> expected_;
  std::map<std::string, Path> resolved_;
  std::map<std::string, Entry> entries_;
};

}  // namespace mrip
