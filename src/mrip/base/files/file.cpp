#include "mrip/base/files/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <random>
#include <utility>

#include "mrip/base/error.h"
#include "mrip/base/text/encoding.h"

namespace mrip {
namespace {

constexpr std::size_t kPieceSize = std::size_t{256} << 10U;

[[noreturn]] void fail(std::string_view action, const Path& path) {
  throw Error("cannot {} {}: {}", action, path, system_reason());
}

template <class Call>
ssize_t despite_signals(const Call& call) {
  for (;;) {
    const ssize_t result = call();
    if (result >= 0 || errno != EINTR) return result;
  }
}

File open_to_write(const Path& path, int flags, unsigned mode) {
  const int descriptor = ::open(path.c_str(), flags | O_RDWR | O_CREAT | O_CLOEXEC, mode);
  if (descriptor < 0) fail("write", path);
  return {descriptor, path};
}

/// A rename would replace these. /dev/stdout is one even when it leads to a plain file.
bool is_stream(const Path& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 &&
         (!S_ISREG(status.st_mode) ||
          std::ranges::count(std::array{"/dev", "/dev/fd", "/proc/self/fd"}, path.parent_path()) >
              0);
}

/// A file that a kill leaves no trace of. Negative where there are none, as on NFS.
int open_nameless(const Path& folder, unsigned mode) {
  static const bool kCanBeNamed = ::access("/proc/self/fd", X_OK) == 0;
  return kCanBeNamed ? ::open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode) : -1;
}

}  // namespace

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  path_.swap(other.path_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

File File::open(const Path& path) {
  File file(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
  struct stat status {};
  if (!file || ::fstat(file.descriptor_, &status) != 0) {
    throw InputError("cannot read {}: {}", path, system_reason());
  }
  if (S_ISDIR(status.st_mode)) throw InputError("cannot read {}: it is a folder", path);
  return file;
}

File File::create(const Path& path, unsigned mode) { return open_to_write(path, O_TRUNC, mode); }

File File::open_for_update(const Path& path) { return open_to_write(path, 0, kPlainMode); }

File File::open_for_append(const Path& path) { return open_to_write(path, O_APPEND, kPlainMode); }

File File::standard_stream(int descriptor) {
  return {::fcntl(descriptor, F_DUPFD_CLOEXEC, 3), descriptor == 0 ? "the input" : "the output"};
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read", path_);
  return static_cast<std::uint64_t>(status.st_size);
}

std::string File::read_some(std::size_t most) const {
  std::string bytes(most, '\0');
  const ssize_t count = despite_signals([&] { return ::read(descriptor_, bytes.data(), most); });
  if (count < 0) fail("read", path_);
  bytes.resize(static_cast<std::size_t>(count));
  return bytes;
}

std::size_t File::fill(std::string& bytes, std::uint64_t offset) const {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count = despite_signals([&] {
      return ::pread(descriptor_, &bytes[done], bytes.size() - done,
                     static_cast<off_t>(offset + done));
    });
    if (count < 0) fail("read", path_);
    if (count == 0) break;
    done += static_cast<std::size_t>(count);
  }
  return done;
}

std::string File::read_at(std::uint64_t offset, std::size_t size) const {
  std::string bytes(size, '\0');
  bytes.resize(fill(bytes, offset));
  return bytes;
}

void File::read_exactly(std::uint64_t offset, std::string& buffer) const {
  if (fill(buffer, offset) < buffer.size()) throw Error("cannot read {}: it ends too early", path_);
}

void File::read_pieces(std::uint64_t offset, std::uint64_t size, const ByteSink& sink) const {
  std::string buffer(std::min<std::uint64_t>(kPieceSize, size), '\0');
  for (std::uint64_t done = 0; done < size; done += buffer.size()) {
    buffer.resize(std::min<std::uint64_t>(buffer.size(), size - done));
    read_exactly(offset + done, buffer);
    sink(buffer);
  }
}

Checksum File::checksum(std::uint64_t offset, std::uint64_t size) const {
  Hasher hasher;
  read_pieces(offset, size, [&](std::string_view piece) { hasher.add(piece); });
  return hasher.checksum();
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count =
        despite_signals([&] { return ::write(descriptor_, bytes.data(), bytes.size()); });
    if (count < 0) fail("write", path_);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::write_at(std::uint64_t offset, std::string_view bytes) const {
  if (::lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) fail("write", path_);
  write(bytes);
}

void File::append_contents_of(const File& source) const {
  source.read_pieces(0, source.size(), [this](std::string_view piece) { write(piece); });
}

void File::resize(std::uint64_t size) const {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail("write", path_);
}

void File::sync() const {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write", path_);
}

void File::close() {
  if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) {
    fail("write", path_);
  }
}

bool File::try_lock() const {
  if (despite_signals([&] { return ::flock(descriptor_, LOCK_EX | LOCK_NB); }) == 0) return true;
  if (errno == EWOULDBLOCK) return false;
  // To refuse would shut out Lustre without 'flock', and NFS without its lock daemon.
  const std::string reason = system_reason();
  if (static std::atomic_flag told; !told.test_and_set()) {
    warn(formatted(
        "cannot lock {}: {}. Nothing keeps two mrip commands from changing this folder at "
        "once, so run one at a time.",
        path_, reason));
  }
  return true;
}

bool File::is_at_its_path() const {
  struct stat opened {};
  struct stat named {};
  return ::fstat(descriptor_, &opened) == 0 && ::stat(path_.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

AtomicFile::AtomicFile(Path path, unsigned mode) : path_(std::move(path)) {
  if (is_stream(path_)) {
    file_ = File(::open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), path_);
  } else {
    temporary_ = path_.parent_path() / formatted(".{}.tmp", unique_token());
    file_ = File(open_nameless(temporary_.parent_path() / ".", mode), path_);
    is_nameless_ = static_cast<bool>(file_);
    if (!is_nameless_)
      file_ =
          File(::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode), path_);
  }
  if (!file_) fail("write", path_);
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kPieceSize) flush();
}

void AtomicFile::write_contents_of(const File& source) {
  flush();
  file_.append_contents_of(source);
}

void AtomicFile::commit(bool durable) {
  flush();
  if (durable) file_.sync();
  if (is_nameless_ && ::linkat(AT_FDCWD, formatted("/proc/self/fd/{}", file_.descriptor()).c_str(),
                               AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail("write", path_);
  file_.close();
  if (!temporary_.empty() && ::rename(temporary_.c_str(), path_.c_str()) != 0) fail("write", path_);
  temporary_.clear();
}

void AtomicFile::flush() {
  file_.write(buffer_);
  buffer_.clear();
}

std::string read_all(const File& file, std::uint64_t most) {
  const std::uint64_t size = file.size();
  const std::size_t piece_size = std::clamp<std::uint64_t>(size, 4096, kPieceSize);
  std::string bytes;
  while (size <= most && bytes.size() <= most) {
    const std::string piece = file.read_some(piece_size);
    if (piece.empty()) return bytes;
    bytes += piece;
  }
  throw InputError("{} is larger than {}, the limit for a file of its kind", file.path(),
                   format_size(most));
}

std::string read_file(const Path& path, std::uint64_t most) {
  return read_all(File::open(path), most);
}

std::string read_text_file(const Path& path, std::uint64_t most) {
  return repair_utf8(decode_text(read_file(path, most)));
}

void write_file(const Path& path, std::string_view bytes, unsigned mode) {
  AtomicFile file(path, mode);
  file.write(bytes);
  file.commit();
}

Checksum checksum_of_file(const Path& path) {
  const File file = File::open(path);
  return file.checksum(0, file.size());
}

std::string unique_token() {
  std::random_device device("/dev/urandom");
  return formatted("{:08x}{:08x}", device(), device());
}

}  // namespace mrip
