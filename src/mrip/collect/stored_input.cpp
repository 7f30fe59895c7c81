#include "mrip/collect/stored_input.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <future>

#include "mrip/base/system/host.h"
#include "mrip/formats/format.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

constexpr std::uint64_t kSharedPiece = 1U << 17U;

class StoredBytes final : public ByteSource {
 public:
  StoredBytes(std::shared_ptr<RecordReader> reader, RecordPart part)
      : reader_(std::move(reader)), part_(std::move(part)) {}

  std::uint64_t size() const override { return part_.size; }

  std::string read_at(std::uint64_t offset, std::size_t size) const override {
    if (offset == 0 && size >= part_.size) return reader_->read(part_);
    offset = std::min(offset, part_.size);
    return reader_->file().read_at(part_.offset + offset, std::min(size, part_.size - offset));
  }

  void stream(const ByteSink& sink) const override { reader_->read(part_, sink); }

  /// The threads take turns at the checksum, which needs the pieces in order.
  void scatter(std::uint64_t skip, const PlacedSink& sink) const override {
    constexpr std::uint64_t kMostReaders = 4;  // the checksum could not keep up with more
    skip = std::min(skip, part_.size);
    const std::uint64_t size = part_.size - skip;
    if (size <= kSharedPiece) return sink(0, std::string_view(reader_->read(part_)).substr(skip));
    const File& file = reader_->file();
    Hasher hasher;
    file.read_pieces(part_.offset, skip, [&](std::string_view piece) { hasher.add(piece); });
    std::atomic<std::uint64_t> taken = 0;
    std::atomic<std::uint64_t> hashed = 0;
    std::atomic<bool> failed = false;
    const auto work = [&] {
      try {
        std::string piece;
        for (std::uint64_t at = 0; (at = taken.fetch_add(kSharedPiece)) < size;) {
          piece.resize(std::min(kSharedPiece, size - at));
          file.read_exactly(part_.offset + skip + at, piece);
          for (; hashed != at; std::this_thread::yield()) {
            if (failed) return;
          }
          hasher.add(piece);
          hashed += kSharedPiece;
          sink(at, piece);
        }
      } catch (...) {
        failed = true;
        throw;
      }
    };
    const auto readers =
        std::min<std::uint64_t>({usable_cores(), kMostReaders, size / (8 * kSharedPiece)});
    std::vector<std::future<void>> helpers;
    while (helpers.size() + 1 < readers) helpers.push_back(std::async(std::launch::async, work));
    work();
    for (auto& helper : helpers) helper.get();
    if (hasher.checksum() != part_.checksum)
      throw DamagedPart("{} in {} fails its checksum", quote(part_.name), file.path());
  }

 private:
  std::shared_ptr<RecordReader> reader_;
  RecordPart part_;
};

class ContentBytes final : public ByteSource {
 public:
  explicit ContentBytes(const Content& content)
      : content_(content), in_file_(content.file ? content.file.size() : 0) {}

  std::uint64_t size() const override { return in_file_ + content_.bytes.size(); }

  std::string read_at(std::uint64_t offset, std::size_t size) const override {
    const std::string start =
        offset < in_file_ ? content_.file.read_at(offset, std::min(size, in_file_ - offset)) : "";
    return start + content_.bytes.substr(
                       std::min(offset - std::min(offset, in_file_), content_.bytes.size()),
                       size - start.size());
  }

 private:
  const Content& content_;
  std::uint64_t in_file_;
};

template <class Find>
Input input_by(const std::string& file, const Find& find) {
  SharedBytes bytes = find(file);
  if (!bytes) throw InputError("the record has no {}", quote(file));
  return {file, std::move(bytes),
          [find](const std::string& name, bool named_by_header, const std::string& header) {
            return find(named_by_header ? data_part_of(header) : name);
          }};
}

}  // namespace

Input input_of(const RecordIndex::Loaded& stored, const std::string& file) {
  return input_by(file, [&stored](const std::string& name) -> SharedBytes {
    const RecordPart* part = stored.record.find(name);
    return part == nullptr ? nullptr : std::make_shared<StoredBytes>(stored.reader, *part);
  });
}

Input input_of(const std::vector<Content>& contents, const std::string& file) {
  return input_by(file, [&contents](const std::string& name) -> SharedBytes {
    const auto content = std::ranges::find(contents, name, &Content::name);
    return content == contents.end() ? nullptr : std::make_shared<ContentBytes>(*content);
  });
}

Input input_of(const RecordIndex::Loaded& stored, const Output& output) {
  if (output.convert.empty()) return input_of(stored, output.file);
  return input_by(output.read_name(), [&](const std::string& name) -> SharedBytes {
    if (name != output.read_name()) return nullptr;
    return std::make_shared<StoredBytes>(stored.reader, stored.record.at(output.file));
  });
}

void require_intact(const RecordIndex::Loaded& stored) {
  for (const RecordPart& part : stored.record.parts)
    stored.reader->read(part, [](std::string_view) {});
}

OutputResults results_in(const Input& input, const Output& output) {
  Findings findings(output.reading);
  read_results(format_of(input, output.reading), input, findings);
  std::vector<Reading> readings = findings.readings();
  std::erase_if(readings,
                [&](const Reading& one) { return one.is_void && output.is_optional(one.name); });
  return {std::move(readings), findings.unread()};
}

void ResultReader::read(const RecordIndex::Loaded& stored, OutputResults& results) {
  constexpr std::uint64_t kLargestMoulded = 1U << 20U;
  const RecordPart* part = stored.record.find(output_.file);
  const bool is_small = part != nullptr && part->size <= kLargestMoulded;
  if (mould_ && is_small) {
    text_.clear();
    stored.reader->read(*part, [this](std::string_view piece) { text_ += piece; });
    results.unread = {};
    if (mould_->read(text_, results.readings)) return;
  }
  const Input input = input_of(stored, output_);
  results = results_in(input, output_);
  // Ever more rarely, so that outputs without a mould cost no more for it.
  const ReadOptions& options = output_.reading;
  if (is_small && std::has_single_bit(++misfits_) && results.unread.count == 0 &&
      options.patterns.empty() && options.decimal != Decimal::kComma &&
      format_of(input, options).is_general)
    mould_ = Mould::of(stored.reader->read(*part), results.readings);
}

std::string note_on_unread(const Output& output, const Unread& unread, const std::string& where) {
  if (unread.count == 0) return {};
  return formatted(
      "{} of {}{} had a number but gave no result. To read such a line, print it as name = value, "
      "or give a regular expression for it in 'patterns'; 'mrip inspect' shows how a file is "
      "read:\n{}",
      counted(unread.count, "line"), output.file, where.empty() ? "" : ", in " + where + ",",
      last_lines(join(unread.examples, "\n"), unread.examples.size(), "  | "));
}

}  // namespace mrip
