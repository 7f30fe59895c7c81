// Files to and from a folder at an http(s), ftp(s), sftp or file URL, with libcurl. A passing fault
// is tried again a few times. Passwords, from the URL or ~/.netrc, never appear in a message.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"

namespace mrip {

class NotFound : public Error {
 public:
  using Error::Error;
};

class RemoteFolder {
 public:
  /// Throws InputError for a URL that is malformed or of another kind.
  explicit RemoteFolder(const std::string& url);
  ~RemoteFolder();

  /// The URL without its user, password and query.
  const std::string& string() const { return shown_; }

  /// Names must need no escaping in a URL.
  void upload(std::string_view name, const File& source, std::uint64_t size);
  /// Refuses more than `most` bytes. Throws NotFound if there is no such file.
  std::string read(std::string_view name, std::uint64_t most);
  /// Leaves in `target` the file with exactly this size and checksum, or throws.
  void download(std::string_view name, std::uint64_t size, Checksum checksum, const File& target);

 private:
  struct Session;
  std::unique_ptr<Session> session_;
  std::string shown_;
};

}  // namespace mrip
