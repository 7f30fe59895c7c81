#include "mrip/formats/input.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/encoding.h"
#include "mrip/formats/compression.h"

namespace mrip {
namespace {

constexpr std::size_t kPieceSize = 256U << 10U;

class MemoryBytes final : public ByteSource {
 public:
  explicit MemoryBytes(std::string bytes) : bytes_(std::move(bytes)) {}
  std::uint64_t size() const override { return bytes_.size(); }
  std::string read_at(std::uint64_t offset, std::size_t size) const override {
    return bytes_.substr(std::min(offset, bytes_.size()), size);
  }

 private:
  std::string bytes_;
};

class FileBytes final : public ByteSource {
 public:
  explicit FileBytes(const Path& path) : file_(File::open(path)) {}
  std::uint64_t size() const override { return file_.size(); }
  std::string read_at(std::uint64_t offset, std::size_t size) const override {
    return file_.read_at(offset, size);
  }

 private:
  File file_;
};

/// Cuts pieces into lines at LF, CRLF and CR.
class LineCutter {
 public:
  explicit LineCutter(const std::function<void(std::string_view)>& visit) : visit_(visit) {}

  void add(std::string_view piece) {
    if (piece.empty()) return;
    if (std::exchange(after_return_, false) && piece.starts_with('\n')) piece.remove_prefix(1);
    const bool has_returns = piece.find('\r') != std::string_view::npos;
    for (std::size_t end = 0; (end = has_returns ? piece.find_first_of("\r\n")
                                                 : piece.find('\n')) != std::string_view::npos;) {
      emit(rest_.empty() ? piece.substr(0, end) : rest_.append(piece.substr(0, end)));
      rest_.clear();
      after_return_ = piece[end] == '\r' && end + 1 == piece.size();
      // A file that went through Windows twice has two returns.
      if (has_returns && piece.substr(end).starts_with("\r\r\n")) ++end;
      piece.remove_prefix(end + (has_returns && piece.substr(end).starts_with("\r\n") ? 2 : 1));
    }
    if (rest_.append(piece).size() > kMaxLineSize)
      throw InputError("a line is longer than {}, the limit", format_size(kMaxLineSize));
  }

  void finish() {
    if (!rest_.empty()) emit(rest_);
  }

 private:
  void emit(std::string_view line) {
    if (std::exchange(is_first_, false) && line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    visit_(line);
  }

  const std::function<void(std::string_view)>& visit_;
  std::string rest_;
  bool after_return_ = false;
  bool is_first_ = true;
};

}  // namespace

void ByteSource::stream(const ByteSink& sink) const {
  scatter(0, [&](std::uint64_t /*position*/, std::string_view piece) { sink(piece); });
}

void ByteSource::scatter(std::uint64_t skip, const PlacedSink& sink) const {
  for (std::uint64_t at = skip, end = size(); at < end; at += kPieceSize)
    sink(at - skip, read_at(at, kPieceSize));
}

SharedBytes bytes_in_memory(std::string bytes) {
  return std::make_shared<MemoryBytes>(std::move(bytes));
}

std::string without_gz(std::string_view name) {
  return std::string(name.substr(0, name.size() - (name.ends_with(".gz") ? 3 : 0)));
}

Input::Input(std::string name, SharedBytes source, Neighbours neighbours)
    : stored_name_(std::move(name)),
      name_(without_gz(stored_name_)),
      source_(std::move(source)),
      neighbours_(std::move(neighbours)),
      head_(source_->read_at(0, kInputHeadSize)) {
  const std::size_t dot = name_.find_last_of("./");
  if (dot != std::string::npos && name_[dot] == '.') extension_ = to_lower(name_.substr(dot));
  is_gzip_ = is_gzip(head_);
  if (is_gzip_) head_ = inflate_start(source_->read_at(0, 4 * kInputHeadSize), kInputHeadSize);
  const bool is_plain = std::ranges::none_of(std::string_view(head_).substr(0, 1024),
                                             [](char c) { return c == '\r' || c <= '\0'; });
  if (!is_plain) text_head_ = decode_text(head_);
}

Input Input::of_file(const Path& path) {
  const auto neighbours = [folder = path.parent_path()](
                              const std::string& name, bool /*named_by_header*/,
                              const std::string& /*header*/) -> SharedBytes {
    for (const Path& place : {folder / name, folder / Path(name).filename()}) {
      if (is_plain_file(place)) return std::make_shared<FileBytes>(place);
    }
    return nullptr;
  };
  if (is_folder(path)) throw InputError("it is a folder");
  const SharedBytes source = is_plain_file(path) ? std::make_shared<FileBytes>(path)
                                                 : bytes_in_memory(read_file(path, kMaxTextSize));
  return {path.filename().string(), source, neighbours};
}

void Input::stream(const ByteSink& sink) const {
  if (!is_gzip_) return source_->stream(sink);
  Inflater inflater(sink, kMaxStreamedSize);
  source_->stream([&](std::string_view piece) { inflater.add(piece); });
  inflater.finish();
}

std::string Input::bytes(std::uint64_t most) const {
  std::string bytes;
  stream([&](std::string_view piece) {
    if (bytes.size() + piece.size() > most)
      throw InputError("it is larger than {}, the limit for such a file", format_size(most));
    bytes += piece;
  });
  return bytes;
}

std::string Input::text() const { return repair_utf8(decode_text(bytes(kMaxTextSize))); }

SharedBytes Input::seekable() const { return is_gzip_ ? bytes_in_memory(bytes()) : source_; }

void Input::for_each_line(const std::function<void(std::string_view)>& visit) const {
  LineCutter cutter(visit);
  const std::string_view start = std::string_view(head_).substr(0, 4);
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF") ||
      start.find('\0') != std::string_view::npos) {
    cutter.add(text());
  } else {
    stream([&](std::string_view piece) { cutter.add(piece); });
  }
  cutter.finish();
}

std::optional<Input> Input::neighbour(const std::string& name) const {
  for (const std::string& stored : {name, name + ".gz"}) {
    if (const SharedBytes source = neighbours_ ? neighbours_(stored, false, stored_name_) : nullptr)
      return Input(stored, source, neighbours_);
  }
  return std::nullopt;
}

SharedBytes Input::data_file(const std::string& name) const {
  const SharedBytes source = neighbours_ ? neighbours_(name, true, stored_name_) : nullptr;
  if (!source) throw InputError("its data file {} is missing", quote(name));
  return name.ends_with(".gz") ? Input(name, source).seekable() : source;
}

}  // namespace mrip
