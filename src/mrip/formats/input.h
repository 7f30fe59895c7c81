// An output file as a format's reader sees it: unpacked if it is gzipped, and wherever it is
// stored.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"

namespace mrip {

/// For a file that must be in memory whole, after unpacking. Logs and tables of results have no
/// limit but that of a line, and arrays that are not packed none but that of their elements.
inline constexpr std::uint64_t kMaxTextSize = 256U << 20U;
inline constexpr std::uint64_t kMaxUnpackedSize = std::uint64_t{2} << 30U;
inline constexpr std::uint64_t kMaxStreamedSize = std::uint64_t{64} << 30U;
inline constexpr std::size_t kMaxLineSize = 16U << 20U;

inline constexpr std::size_t kInputHeadSize = 64U << 10U;

using PlacedSink = std::function<void(std::uint64_t position, std::string_view piece)>;

class ByteSource {
 public:
  virtual ~ByteSource() = default;
  virtual std::uint64_t size() const = 0;
  /// Shorter only at the end.
  virtual std::string read_at(std::uint64_t offset, std::size_t size) const = 0;
  /// All of it, in order. Stored bytes are verified here and in `scatter`, but not in `read_at`.
  virtual void stream(const ByteSink& sink) const;
  /// What follows the first `skip` bytes, in pieces that start at multiples of 8, in any order and
  /// perhaps several at once.
  virtual void scatter(std::uint64_t skip, const PlacedSink& sink) const;
};

using SharedBytes = std::shared_ptr<const ByteSource>;
SharedBytes bytes_in_memory(std::string bytes);

class Input {
 public:
  /// Gives a file that lies beside this one, or null. `named_by_header` is for an image's data.
  using Neighbours = std::function<SharedBytes(const std::string& name, bool named_by_header,
                                               const std::string& header)>;

  Input(std::string name, SharedBytes source, Neighbours neighbours = {});
  static Input of_file(const Path& path);

  /// Without a final ".gz". The extension is in lower case.
  const std::string& name() const { return name_; }
  const std::string& extension() const { return extension_; }
  /// The first kInputHeadSize bytes, and the same as decoded text.
  const std::string& head() const { return head_; }
  std::string_view text_head() const { return text_head_ ? *text_head_ : head_; }

  /// These throw InputError beyond the limits above.
  std::string bytes(std::uint64_t most = kMaxUnpackedSize) const;
  std::string text() const;
  SharedBytes seekable() const;
  /// In constant memory, unless it is UTF-16. The lines have no ends, and may not be valid UTF-8.
  void for_each_line(const std::function<void(std::string_view)>& visit) const;

  std::optional<Input> neighbour(const std::string& name) const;
  /// The data file that this header names.
  SharedBytes data_file(const std::string& name) const;

 private:
  void stream(const ByteSink& sink) const;

  std::string stored_name_;
  std::string name_;
  std::string extension_;
  SharedBytes source_;
  Neighbours neighbours_;
  std::string head_;
  std::optional<std::string> text_head_;
  bool is_gzip_ = false;
};

/// "a.txt" for "a.txt.gz".
std::string without_gz(std::string_view name);

}  // namespace mrip
