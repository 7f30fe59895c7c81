// keep: every replication's file as it is, as `replication-N/NAME`, with the files that it needs.
#include "mrip/base/files/folder.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/formats/companions.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

class KeepMerger final : public Merger {
 public:
  KeepMerger(const Output& output, const MergedFiles& files) : output_(output), files_(files) {}

  void add(const MergeInput& input) override {
    const Record& record = input.stored.record;
    const Path path =
        files_.folder() / formatted("replication-{}", input.replication) / output_.merged_name();
    make_folders(path.parent_path());
    const Strings names = companions_of(output_.file, false);
    const Strings paths = companions_of(path.string(), false);
    for (std::size_t i = 0; i < names.size() && names.size() == paths.size(); ++i) {
      if (const RecordPart* companion = record.find(names[i])) keep(input, *companion, paths[i]);
    }
    const RecordPart* data = record.find(data_part_of(output_.file));
    if (data == nullptr || output_.file.ends_with(".gz"))
      keep(input, record.at(output_.file), path);
    if (data == nullptr) return;
    ImageHeader header(input_of(input.stored, output_.file).bytes());
    const Path data_name = Path(header.data_file()).filename();
    header.set_data_file(data_name.string());
    if (!output_.file.ends_with(".gz")) File::create(path).write(header.text());
    keep(input, *data, path.parent_path() / data_name);
  }

  Merged finish() override { return {}; }

 private:
  /// Another output may have kept the very same file.
  void keep(const MergeInput& input, const RecordPart& part, const Path& path) const {
    if (!is_plain_file(path) || checksum_of_file(path) != part.checksum)
      extract(input, part, files_.new_path(path.lexically_relative(files_.folder()).string()));
  }

  const Output& output_;
  const MergedFiles& files_;
};

}  // namespace

std::unique_ptr<Merger> make_keep_merger(const Output& output, const MergedFiles& files) {
  return std::make_unique<KeepMerger>(output, files);
}

}  // namespace mrip
