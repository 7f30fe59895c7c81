// keep: every replication's file as it is, as `replication-N/NAME`.
#include "mrip/collect/mergers/merger.h"

namespace mrip {
namespace {

class KeepMerger final : public Merger {
 public:
  KeepMerger(const Output& output, Path folder) : output_(output), folder_(std::move(folder)) {}

  void add(const MergeInput& input) override {
    File copy = File::create(
        merged_path(folder_ / formatted("replication-{}", input.replication), output_));
    input.reader.read(input.record.at(output_.file),
                      [&](std::string_view piece) { copy.write(piece); });
    copy.close();
  }

  void finish() override {}

 private:
  const Output& output_;
  Path folder_;
};

}  // namespace

std::unique_ptr<Merger> make_keep_merger(const Output& output, const Path& folder) {
  return std::make_unique<KeepMerger>(output, folder);
}

}  // namespace mrip
