// Files through descriptors. Every failure throws, with the path and the system's reason.
#pragma once

#include <boost/filesystem/path.hpp>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "mrip/base/numbers/checksum.h"

namespace mrip {

using Path = boost::filesystem::path;
using ByteSink = std::function<void(std::string_view)>;

inline constexpr unsigned kPlainMode = 0666;
inline constexpr unsigned kExecutableMode = 0777;

/// An open file, pipe or socket. Programs that we start do not inherit it.
class File {
 public:
  File() = default;
  File(int descriptor, Path path) : descriptor_(descriptor), path_(std::move(path)) {}
  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  /// Throws InputError, since a file that cannot be opened is usually a wrong name.
  static File open(const Path& path);
  static File create(const Path& path, unsigned mode = kPlainMode);
  /// Reads and writes, keeps the contents, and creates the file if need be.
  static File open_for_update(const Path& path);
  static File open_for_append(const Path& path);
  /// A copy of descriptor 0, 1 or 2.
  static File standard_stream(int descriptor);

  explicit operator bool() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  const Path& path() const { return path_; }
  std::uint64_t size() const;

  /// Whatever one read gives: nothing at the end.
  std::string read_some(std::size_t most) const;
  /// Shorter than `size` only at the end of the file.
  std::string read_at(std::uint64_t offset, std::size_t size) const;
  /// Fills the buffer, or throws.
  void read_exactly(std::uint64_t offset, std::string& buffer) const;
  /// Passes on exactly `size` bytes, in pieces.
  void read_pieces(std::uint64_t offset, std::uint64_t size, const ByteSink& sink) const;
  Checksum checksum(std::uint64_t offset, std::uint64_t size) const;

  void write(std::string_view bytes) const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  void append_contents_of(const File& source) const;
  void resize(std::uint64_t size) const;
  void sync() const;
  /// Unlike the destructor, reports the errors that NFS holds back until now.
  void close();

  /// Takes an exclusive lock that lasts while any process has this descriptor. Where the file
  /// system has no locks, it says yes.
  bool try_lock() const;
  /// False once it has been removed or replaced.
  bool is_at_its_path() const;

 private:
  /// Returns how many bytes there were to read.
  std::size_t fill(std::string& bytes, std::uint64_t offset) const;

  int descriptor_ = -1;
  Path path_;
};

/// A file that appears under its name whole, or not at all. A device or a pipe is written as it is.
class AtomicFile {
 public:
  explicit AtomicFile(Path path, unsigned mode = kPlainMode);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  /// Gathers small writes.
  void write(std::string_view bytes);
  void write_contents_of(const File& source);
  /// With `durable`, the contents also survive a power cut, at the cost of waiting for the disk.
  void commit(bool durable = true);

 private:
  void flush();

  Path path_;
  Path temporary_;
  File file_;
  bool is_nameless_ = false;
  std::string buffer_;
};

/// Reads a file or a pipe, and throws InputError if it has more than `most` bytes.
std::string read_all(const File& file, std::uint64_t most);
std::string read_file(const Path& path, std::uint64_t most);
/// The same, decoded and repaired to UTF-8.
std::string read_text_file(const Path& path, std::uint64_t most);
/// As an AtomicFile.
void write_file(const Path& path, std::string_view bytes, unsigned mode = kPlainMode);
Checksum checksum_of_file(const Path& path);

/// Sixteen hexadecimal digits that no other process on any host will pick.
std::string unique_token();

}  // namespace mrip
