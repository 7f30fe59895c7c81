// Folders, with errors in plain words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"

namespace mrip {

bool path_exists(const Path& path);
bool is_folder(const Path& path);
bool is_link(const Path& path);
bool is_plain_file(const Path& path);
bool is_executable_file(const Path& path);
bool can_write_into(const Path& folder);
/// 0 if there is no such file.
std::uint64_t size_of_file(const Path& path);
Path absolute_path(const Path& path);

/// Makes the folder and its parents, unless they exist.
void make_folders(const Path& folder);
/// The entries in the order of their names; none if the folder does not exist.
std::vector<Path> list_folder(const Path& folder);
void make_link(const Path& target, const Path& link);
/// Gives a file a second name, or where the file system cannot, copies it.
void link_or_copy(const Path& from, const Path& to);
void rename_path(const Path& from, const Path& to);
/// Puts the folder `from` at `to`, in one step where the file system can.
void replace_folder(const Path& from, const Path& to);
/// Removes as much as it can, read-only folders included. It follows no link.
void remove_tree(const Path& path) noexcept;
/// Only if there is nothing in it.
void remove_empty_folder(const Path& folder) noexcept;
/// The TemporaryFolders with this prefix that killed commands have left in `parent`.
void remove_temporary_folders(const Path& parent, std::string_view prefix = "mrip-");

/// Changes whenever the file is written or replaced; empty if it is no plain file.
std::string stamp_of_file(const Path& path);
/// "NFS", "Lustre" and the like; empty for a file system of this machine alone.
std::string network_file_system(const Path& path);

std::uint64_t free_space(const Path& folder);

/// True for a relative path with no empty, `.` or `..` part: it cannot leave its folder.
bool stays_inside(std::string_view relative_path);

/// $TMPDIR, or else /tmp.
Path system_temporary_folder();

/// A new folder that is removed with its contents.
class TemporaryFolder {
 public:
  explicit TemporaryFolder(const Path& parent, std::string_view prefix = "mrip-");
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() { remove_tree(path_); }

  const Path& path() const { return path_; }

 private:
  Path path_;
};

}  // namespace mrip
