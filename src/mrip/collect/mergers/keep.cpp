// keep: every replication's file as it is, as `replication-N/NAME`.
#include "mrip/bundle/image_header.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {
namespace {

class KeepMerger final : public Merger {
 public:
  KeepMerger(const Output& output, Path folder) : output_(output), folder_(std::move(folder)) {}

  void add(const MergeInput& input) override {
    const Path path =
        merged_path(folder_ / formatted("replication-{}", input.replication), output_);
    const RecordPart& part = input.record.at(output_.file);
    const RecordPart* data = input.record.find(data_part_of(output_.file));
    if (data == nullptr) return extract(input, part, path);
    ImageHeader header(input.reader.read(part));
    const Path data_name = Path(header.data_file()).filename();
    header.set_data_file(data_name.string());
    File::create(path).write(header.text());
    extract(input, *data, path.parent_path() / data_name);
  }

  std::optional<Preview> finish() override { return std::nullopt; }

 private:
  const Output& output_;
  Path folder_;
};

}  // namespace

std::unique_ptr<Merger> make_keep_merger(const Output& output, const Path& folder) {
  return std::make_unique<KeepMerger>(output, folder);
}

}  // namespace mrip
