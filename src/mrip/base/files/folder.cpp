#include "mrip/base/files/folder.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <boost/filesystem/directory.hpp>
#include <boost/filesystem/operations.hpp>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

namespace fs = boost::filesystem;

fs::file_type type_of(const Path& path) {
  boost::system::error_code ignored;
  return fs::status(path, ignored).type();
}

}  // namespace

bool path_exists(const Path& path) { return ::access(path.c_str(), F_OK) == 0; }
bool is_folder(const Path& path) { return type_of(path) == fs::directory_file; }
bool is_link(const Path& path) {
  boost::system::error_code ignored;
  return fs::is_symlink(path, ignored);
}

bool is_plain_file(const Path& path) { return type_of(path) == fs::regular_file; }

bool is_executable_file(const Path& path) {
  return is_plain_file(path) && ::access(path.c_str(), X_OK) == 0;
}

bool can_write_into(const Path& folder) { return ::access(folder.c_str(), W_OK) == 0; }

std::uint64_t size_of_file(const Path& path) {
  boost::system::error_code error;
  const std::uint64_t size = fs::file_size(path, error);
  return error ? 0 : size;
}

Path absolute_path(const Path& path) {
  boost::system::error_code error;
  Path resolved = fs::weakly_canonical(fs::absolute(path), error);
  if (error) return fs::absolute(path);
  return resolved.filename_is_dot() ? resolved.parent_path() : resolved;
}

void make_folders(const Path& folder) {
  if (folder.empty() || ::mkdir(folder.c_str(), 0777) == 0 || is_folder(folder)) return;
  make_folders(folder.parent_path());
  if (::mkdir(folder.c_str(), 0777) != 0) {
    const std::string reason = system_reason();
    // Another worker may have made it just now.
    if (!is_folder(folder)) throw Error("cannot make the folder {}: {}", folder, reason);
  }
}

std::vector<Path> list_folder(const Path& folder) {
  std::vector<Path> entries;
  boost::system::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    entries.push_back(entry->path());
  }
  // A folder that was missing may be there by now, made by another worker.
  if (error && error != boost::system::errc::no_such_file_or_directory && path_exists(folder))
    throw Error("cannot list {}: {}", folder, error.message());
  std::ranges::sort(
      entries, {}, [](const Path& path) -> const auto& { return path.native(); });
  return entries;
}

void make_link(const Path& target, const Path& link) {
  if (::symlink(target.c_str(), link.c_str()) != 0) {
    throw Error("cannot make the link {}: {}", link, system_reason());
  }
}

void link_or_copy(const Path& from, const Path& to) {
  if (::link(from.c_str(), to.c_str()) == 0) return;
  File copy = File::create(to);
  copy.append_contents_of(File::open(from));
  copy.close();
}

void rename_path(const Path& from, const Path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) {
    throw Error("cannot rename {} to {}: {}", from, to, system_reason());
  }
}

void replace_folder(const Path& from, const Path& to) {
  if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_EXCHANGE) == 0)
    return remove_tree(from);
  const Path old = from.string() + ".old";
  if (path_exists(to)) rename_path(to, old);
  rename_path(from, to);
  remove_tree(old);
}

void remove_tree(const Path& path) noexcept {
  if (::unlink(path.c_str()) == 0 || errno == ENOENT || ::rmdir(path.c_str()) == 0) return;
  boost::system::error_code error;
  if (fs::symlink_status(path, error).type() != fs::directory_file) return;
  ::chmod(path.c_str(), 0700);
  for (fs::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    remove_tree(entry->path());
  }
  ::rmdir(path.c_str());
}

void remove_empty_folder(const Path& folder) noexcept { ::rmdir(folder.c_str()); }

void remove_temporary_folders(const Path& parent, std::string_view prefix) {
  const std::size_t size = prefix.size() + unique_token().size();
  for (const Path& entry : list_folder(parent)) {
    const std::string name =
        replace_all(entry.filename().string(), ".old", "");  // see replace_folder
    if (name.size() == size && name.starts_with(prefix) &&
        name.find_first_not_of("0123456789abcdef", prefix.size()) == std::string::npos)
      remove_tree(entry);
  }
}

std::string stamp_of_file(const Path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return formatted("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                   status.st_ctim.tv_nsec);
}

std::string network_file_system(const Path& path) {
  static const std::map<std::uint32_t, std::string> by_magic{
      {0x6969, "NFS"},        {0x0BD00BD0, "Lustre"}, {0x47504653, "GPFS"},
      {0x19830326, "BeeGFS"}, {0x00C36400, "Ceph"},   {0xFF534D42, "CIFS"},
      {0xFE534D42, "SMB"},    {0x5346414F, "AFS"},    {0xAAD7AAEA, "PanFS"}};
  struct statfs status {};
  const auto found = ::statfs(path.c_str(), &status) == 0
                         ? by_magic.find(static_cast<std::uint32_t>(status.f_type))
                         : by_magic.end();
  return found == by_magic.end() ? "" : found->second;
}

std::uint64_t free_space(const Path& folder) {
  boost::system::error_code error;
  const fs::space_info space = fs::space(folder, error);
  return error || space.capacity == 0 ? UINT64_MAX : space.available;
}

bool stays_inside(std::string_view relative_path) {
  return relative_path.find('\0') == std::string_view::npos &&
         std::ranges::none_of(split(relative_path, '/'), [](std::string_view part) {
           return part.empty() || part == "." || part == "..";
         });
}

Path system_temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && is_folder(folder) ? folder : "/tmp";
}

TemporaryFolder::TemporaryFolder(const Path& parent, std::string_view prefix)
    : path_(absolute_path(parent) / (std::string(prefix) + unique_token())) {
  make_folders(path_);
}

}  // namespace mrip
