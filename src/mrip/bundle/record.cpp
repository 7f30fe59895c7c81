#include "mrip/bundle/record.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

constexpr std::string_view kRecordMagic = "\x89MRIPREC";
constexpr std::uint32_t kRecordVersion = 2;
constexpr std::size_t kPrefixSize = 16;
constexpr std::size_t kMaxFieldsSize = 1U << 20U;
constexpr std::size_t kWindowSize = 64U << 10U;

std::string encode_header(const Record& record) {
  std::string fields;
  for (const std::uint64_t number :
       {record.fingerprint.value, record.point.value, record.replication.value, record.status.value,
        record.started_ms, record.duration_us}) {
    put(fields, number);
  }
  put_text(fields, record.failure);
  put_text(fields, record.host);
  put(fields, static_cast<std::uint32_t>(record.parts.size()));
  for (const RecordPart& part : record.parts) {
    put_text(fields, part.name);
    put(fields, part.size);
    put(fields, part.checksum.value);
  }
  put(fields, static_cast<std::uint8_t>(record.kind));
  put(fields, static_cast<std::uint8_t>(record.status_use));
  put(fields, record.exit_code);
  put(fields, record.success.value);
  put_text(fields, record.context);
  put_text(fields, record.backend);
  std::string header(kRecordMagic);
  put(header, kRecordVersion);
  put_text(header, fields);
  put(header, Checksum::of(header).value);
  return header;
}

/// Leaves `offset` at the end of the last part.
Record decode_fields(std::string_view fields, std::uint32_t version, std::uint64_t& offset) {
  ByteReader reader(fields);
  Record record;
  for (std::uint64_t* number :
       {&record.fingerprint.value, &record.point.value, &record.replication.value,
        &record.status.value, &record.started_ms, &record.duration_us}) {
    *number = reader.get<std::uint64_t>();
  }
  record.failure = reader.get_text();
  record.host = reader.get_text();
  for (auto count = reader.get<std::uint32_t>(); count > 0; --count) {
    record.parts.reserve(std::min(count, 8U));
    RecordPart& part = record.parts.emplace_back();
    part.name = reader.get_text();
    part.size = reader.get<std::uint64_t>();
    part.checksum.value = reader.get<std::uint64_t>();
    part.offset = offset;
    offset += std::min(record.parts.back().size, UINT64_MAX - offset);
  }
  if (version < 2) return record;
  record.kind = static_cast<RecordKind>(reader.get<std::uint8_t>());
  record.status_use = static_cast<StatusUse>(reader.get<std::uint8_t>());
  record.exit_code = reader.get<std::uint8_t>();
  record.success.value = reader.get<std::uint64_t>();
  record.context = reader.get_text();
  record.backend = reader.get_text();
  return record;
}

}  // namespace

const RecordPart* Record::find(std::string_view name) const {
  const auto part = std::ranges::find(parts, name, &RecordPart::name);
  return part == parts.end() ? nullptr : &*part;
}

const RecordPart& Record::at(std::string_view name) const {
  if (const RecordPart* part = find(name)) return *part;
  Strings names;
  for (const RecordPart& part : parts) names.push_back(part.name);
  throw InputError("the record has no {}; {}", quote(name), suggest(name, names));
}

RecordPart Content::describe() const {
  if (!file) return {name, bytes.size(), Checksum::of(bytes)};
  Hasher hasher;
  read([&](std::string_view piece) { hasher.add(piece); });
  return {name, file.size() + bytes.size(), hasher.checksum()};
}

void Content::read(const ByteSink& sink) const {
  if (file) file.read_pieces(0, file.size(), sink);
  sink(bytes);
}

std::string Content::whole() const { return (file ? file.read_at(0, file.size()) : "") + bytes; }

void RecordWriter::gather(Record record, const std::vector<Content>& contents) {
  record.parts.clear();
  for (const Content& content : contents) record.parts.push_back(content.describe());
  pending_ += encode_header(record);
  for (const Content& content : contents) {
    content.read([&](std::string_view piece) {
      pending_ += piece;
      if (pending_.size() >= kWindowSize) flush();
    });
  }
}

void RecordWriter::flush() {
  if (pending_.empty()) return;
  if (!file_) {
    make_folders(path_.parent_path());
    file_ = File::create(path_);
  }
  file_.write(std::exchange(pending_, {}));
  // Checksums make a power cut harmless; syncing only bounds the work to do again.
  if (Clock::now() - last_sync_ > Seconds(2)) {
    file_.sync();
    last_sync_ = Clock::now();
  }
}

void RecordWriter::close() {
  flush();
  file_.close();
}

RecordReader::RecordReader(const Path& path) : file_(File::open(path)), size_(file_.size()) {}

std::uint64_t RecordReader::scan(std::uint64_t offset, Depth depth, const Visitor& visitor) {
  const auto passes = [&](const RecordPart& part) {
    return depth == Depth::kHeaders || (depth == Depth::kSmallParts && part.size > kWindowSize) ||
           is_intact(part);
  };
  while (offset < size_) {
    Frame frame = frame_at(offset);
    if (frame.record && !frame.cut_short && std::ranges::all_of(frame.record->parts, passes)) {
      visitor.sound(std::move(*frame.record), offset);
      offset = frame.end;
      continue;
    }
    // A frame that runs past the end is being written, unless a wrong size hides later frames.
    if (frame.cut_short && frame.record) break;
    const std::uint64_t next = next_magic(offset + 1);
    if (frame.cut_short && next == size_) break;
    visitor.damaged(frame.record ? &*frame.record : nullptr, offset);
    offset = next;
  }
  return offset;
}

Record RecordReader::record_at(std::uint64_t offset) {
  Frame frame = frame_at(offset);
  if (!frame.record) throw Error("{} changed while it was being read", file_.path());
  return std::move(*frame.record);
}

std::string RecordReader::read(const RecordPart& part) {
  std::string bytes;
  read(part, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

void RecordReader::read(const RecordPart& part, const ByteSink& sink) {
  Checksum found;
  if (part.size <= kWindowSize) {
    const std::string_view bytes = view(part.offset, part.size);
    found = Checksum::of(bytes);
    if (found == part.checksum) sink(bytes);
  } else {
    Hasher hasher;
    file_.read_pieces(part.offset, part.size, [&](std::string_view piece) {
      hasher.add(piece);
      sink(piece);
    });
    found = hasher.checksum();
  }
  if (found != part.checksum)
    throw DamagedPart("{} in {} fails its checksum", quote(part.name), file_.path());
}

RecordReader::Frame RecordReader::frame_at(std::uint64_t offset) {
  const std::string_view prefix = view(offset, kPrefixSize);
  if (prefix.size() < kPrefixSize) return {.record = {}, .cut_short = true};
  ByteReader reader(prefix);
  if (reader.take(kRecordMagic.size()) != kRecordMagic) return {};
  const auto version = reader.get<std::uint32_t>();
  const std::size_t checked_size = kPrefixSize + reader.get<std::uint32_t>();
  if (checked_size > kMaxFieldsSize) return {};

  const std::string_view header = view(offset, checked_size + 8);
  if (header.size() < checked_size + 8) return {.record = {}, .cut_short = true};
  const std::string_view checked = header.substr(0, checked_size);
  if (ByteReader(header.substr(checked_size)).get<std::uint64_t>() != Checksum::of(checked).value)
    return {};
  if (version == 0 || version > kRecordVersion)
    require_version(file_.path().string(), version, kRecordVersion);

  std::uint64_t end = offset + header.size();
  Record record = decode_fields(checked.substr(kPrefixSize), version, end);
  return {std::move(record), end > size_, end};
}

bool RecordReader::is_intact(const RecordPart& part) {
  return part.checksum == (part.size <= kWindowSize ? Checksum::of(view(part.offset, part.size))
                                                    : file_.checksum(part.offset, part.size));
}

std::uint64_t RecordReader::next_magic(std::uint64_t offset) {
  for (; offset < size_; offset += kWindowSize - kRecordMagic.size()) {
    const auto found = view(offset, kWindowSize).find(kRecordMagic);
    if (found != std::string_view::npos) return offset + found;
  }
  return size_;
}

std::string_view RecordReader::view(std::uint64_t offset, std::size_t size) {
  if (offset >= size_) return {};
  size = std::min<std::uint64_t>(size, size_ - offset);
  if (offset < window_offset_ || offset + size > window_offset_ + window_.size()) {
    window_ =
        file_.read_at(offset, std::min<std::uint64_t>(std::max(size, kWindowSize), size_ - offset));
    window_offset_ = offset;
  }
  return std::string_view(window_).substr(offset - window_offset_, size);
}

}  // namespace mrip
