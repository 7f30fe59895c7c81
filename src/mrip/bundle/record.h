// Records, packed by job. A record file has one writer, which only appends, and each record is a
// frame that proves itself whole:
//
//   "\x89MRIPREC", u32 version, u32 size of the fields, the fields, u64 checksum of all of that,
//   then the contents of its parts, whose sizes and checksums are among the fields.
//
// A frame that a kill cut short, or that has one wrong bit, does not count. That makes writing a
// record atomic without a file for each, and damage costs only the records that it touches.
//
// A file for each replication, renamed into place, would be simpler, but a million of them pass a
// cluster's inode quota. One database for all jobs would need locks that NFS does not keep.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"
#include "mrip/base/system/signals.h"
#include "mrip/campaign/ids.h"

namespace mrip {

/// An output, or what was kept of stdout or stderr.
struct RecordPart {
  std::string name;
  std::uint64_t size = 0;
  Checksum checksum;
  std::uint64_t offset = 0;  ///< in the record file
};

enum class RecordKind : std::uint8_t {
  kAttempt,
  /// A finished replication that ran again to be compared; it is never merged. If it ran several
  /// times, all but the last are kEarlyWitness.
  kEarlyWitness,
  kWitness,
  /// The worker would not run, for the reason in `failure`.
  kRefusal,
};

enum class StatusUse : std::uint8_t { kUnknown, kOpened, kNotOpened };

struct Record {
  Checksum fingerprint;
  Point point{};
  Replication replication{};
  Checksum status;
  /// Why the replication failed. Only a record where this is empty proves it finished.
  std::string failure;
  std::string host;
  std::uint64_t started_ms = 0;
  std::uint64_t duration_us = 0;
  std::vector<RecordPart> parts;
  RecordKind kind = RecordKind::kAttempt;
  StatusUse status_use = StatusUse::kUnknown;
  std::uint8_t exit_code = 0;
  /// Of the [success] that judged it.
  Checksum success{};
  /// An encoded Context. Many records share one, so it is decoded only where it is new.
  std::string context{};
  /// The back end that ran it; empty if that is not known.
  std::string backend{};

  const RecordPart* find(std::string_view name) const;
  /// Throws InputError if there is none.
  const RecordPart& at(std::string_view name) const;
  std::uint64_t finished_us() const { return 1000 * started_ms + duration_us; }
};

/// A part that is yet to be written: `file`'s contents if it is open, then `bytes`.
struct Content {
  std::string name;
  File file;
  std::string bytes;

  RecordPart describe() const;
  void read(const ByteSink& sink) const;
  std::string whole() const;
};

class RecordWriter {
 public:
  /// The file is made at the first record, so a job with nothing to do leaves none.
  explicit RecordWriter(Path path) : path_(std::move(path)) {}

  /// Takes the record's parts from `contents`.
  void append(Record record, const std::vector<Content>& contents) {
    gather(std::move(record), contents);
    flush();
  }
  /// The same, but small records are written together at the next `flush` or `close`.
  void gather(Record record, const std::vector<Content>& contents);
  void flush();
  void close();

 private:
  Path path_;
  File file_;
  std::string pending_;
  Clock::time_point last_sync_ = Clock::now();
};

class RecordReader {
 public:
  /// How much of the parts' contents a scan checks.
  enum class Depth { kHeaders, kSmallParts, kEverything };
  struct Visitor {
    std::function<void(Record&&, std::uint64_t offset)> sound;
    /// `record` is null if the damage is in a header.
    std::function<void(const Record* record, std::uint64_t offset)> damaged = [](auto*, auto) {};
  };

  explicit RecordReader(const Path& path);

  /// Visits the frames from `offset`. Returns where the next scan should start, which is before
  /// the end if the last frame is not whole (yet).
  std::uint64_t scan(std::uint64_t offset, Depth depth, const Visitor& visitor);
  /// The record that a scan found at `offset`.
  Record record_at(std::uint64_t offset);

  /// Both throw DamagedPart, at the latest after the last piece, if the checksum is wrong.
  std::string read(const RecordPart& part);
  void read(const RecordPart& part, const ByteSink& sink);

  const File& file() const { return file_; }
  std::uint64_t size() const { return size_; }

 private:
  struct Frame {
    std::optional<Record> record;
    bool cut_short = false;
    std::uint64_t end = 0;
  };
  Frame frame_at(std::uint64_t offset);
  bool is_intact(const RecordPart& part);
  std::uint64_t next_magic(std::uint64_t offset);
  /// Fewer bytes only at the end of the file. Valid until the next call.
  std::string_view view(std::uint64_t offset, std::size_t size);

  File file_;
  std::uint64_t size_;
  std::string window_;
  std::uint64_t window_offset_ = 0;
};

class DamagedPart : public Error {
 public:
  using Error::Error;
};

}  // namespace mrip
