#include "mrip/collect/mergers/merger.h"

#include <algorithm>
#include <array>

#include "mrip/base/files/folder.h"
#include "mrip/formats/compression.h"

namespace mrip {
namespace {

class MergerByFormat final : public Merger {
 public:
  MergerByFormat(const Output& output, MergerChoice choose)
      : output_(output), choose_(std::move(choose)) {}

  void add(const MergeInput& input) override {
    const Input file = input_of(input.stored, output_);
    const Format& format = format_of(file, output_.reading);
    if (chosen_ && &format != format_)
      throw InputError("it is {}, but that of replication {} is {}", format.title,
                       first_replication_, format_->title);
    if (chosen_) return chosen_->add(input);
    std::unique_ptr<Merger> merger = choose_(format, file);
    merger->add(input);
    chosen_ = std::move(merger);
    format_ = &format;
    first_replication_ = input.replication;
  }

  Merged finish() override { return chosen_->finish(); }
  Accumulator* image() override { return chosen_ ? chosen_->image() : nullptr; }

 private:
  const Output& output_;
  MergerChoice choose_;
  std::unique_ptr<Merger> chosen_;
  const Format* format_ = nullptr;
  std::uint64_t first_replication_ = 0;
};

}  // namespace

Path MergedFiles::new_path(const std::string& name) const {
  Path path = folder_ / name;
  if (path_exists(path))
    throw Error(
        "two outputs would both write the merged file {}; have the simulator name them apart, or "
        "merge one as \"keep\"",
        quote(name));
  make_folders(path.parent_path());
  return path;
}

FileMaker MergedFiles::maker() const {
  return [this](const std::string& name, const std::function<void(const ByteSink&)>& produce) {
    File file = File::create(new_path(name));
    const ByteSink sink = [&](std::string_view bytes) { file.write(bytes); };
    if (name.ends_with(".gz")) {
      write_gzip(sink, produce);
    } else {
      produce(sink);
    }
    file.close();
  };
}

std::unique_ptr<Merger> no_merger(const Output& /*output*/, const MergedFiles& /*files*/) {
  return nullptr;
}

std::unique_ptr<Merger> make_merger(const Output& output, const MergedFiles& files) {
  constexpr std::array kMakers{
#define MRIP_MERGE(value, name, gives, maker, ...) maker,
#include "mrip/campaign/merges.inc"
#undef MRIP_MERGE
  };
  return kMakers.at(static_cast<std::size_t>(output.merge))(output, files);
}

std::unique_ptr<Merger> merger_by_format(const Output& output, MergerChoice choose) {
  return std::make_unique<MergerByFormat>(output, std::move(choose));
}

void require_same_meaning(const Strings& meaning, const Strings& first,
                          std::uint64_t first_replication) {
  if (meaning == first) return;
  const auto [own, other] = std::ranges::mismatch(meaning, first);
  throw InputError("it has {}, where replication {} has {}",
                   own == meaning.end() ? "nothing" : quote(*own), first_replication,
                   other == first.end() ? "nothing" : quote(*other));
}

void extract(const MergeInput& input, const RecordPart& part, const Path& path) {
  File copy = File::create(path);
  input.stored.reader->read(part, [&](std::string_view piece) { copy.write(piece); });
  copy.close();
}

}  // namespace mrip
