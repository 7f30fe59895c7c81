// command: an outside program such as ROOT's hadd. It gets a batch of files at a time, and then
// batches of its own results, so neither the command line nor the disk fills up.
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {
namespace {

class CommandMerger final : public Merger {
 public:
  CommandMerger(const Output& output, const MergedFiles& files)
      : output_(output),
        batch_(output.batch),
        target_(files.new_path(output.merged_name())),
        scratch_(files.folder(), ".command-") {}

  void add(const MergeInput& input) override {
    const std::string name = formatted("r{}{}", input.replication, target_.extension());
    extract(input, input.stored.record.at(output_.file), scratch_.path() / name);
    push(0, name);
  }

  Merged finish() override {
    // Higher levels hold earlier replications.
    std::string rest;
    for (Strings& waiting : levels_) {
      if (!rest.empty()) waiting.push_back(rest);
      const bool is_merged = waiting.size() == 1 && (!rest.empty() || &waiting != levels_.data());
      if (!waiting.empty()) rest = is_merged ? waiting.front() : merge(waiting);
    }
    rename_path(scratch_.path() / rest, target_);
    return {};
  }

 private:
  void push(std::size_t level, const std::string& name) {
    levels_.resize(std::max(levels_.size(), level + 1));
    levels_[level].push_back(name);
    if (levels_[level].size() == batch_) push(level + 1, merge(std::exchange(levels_[level], {})));
  }

  std::string merge(const Strings& inputs) {
    std::string result = formatted("m{}{}", merges_++, target_.extension());
    Command command{.arguments = {}, .folder = scratch_.path()};
    for (const std::string& word : output_.command) {
      const Strings words =
          word == "{inputs}" ? inputs : Strings{replace_all(word, "{output}", result)};
      command.arguments.insert(command.arguments.end(), words.begin(), words.end());
    }
    const Reply reply = run_command(command, Seconds(24 * 3600));
    if (!reply.status.ok() || !is_plain_file(scratch_.path() / result)) {
      throw Error(
          "the merger of {} {} on {} to {} (rN is replication N):\n{}", output_.file,
          reply.status.ok() ? "wrote no {output}" : formatted("failed with {}", reply.status),
          inputs.front(), inputs.back(), reply.complaint());
    }
    for (const std::string& input : inputs) remove_tree(scratch_.path() / input);
    return result;
  }

  const Output& output_;
  std::size_t batch_;
  Path target_;
  TemporaryFolder scratch_;
  std::vector<Strings> levels_;
  std::uint64_t merges_ = 0;
};

}  // namespace

std::unique_ptr<Merger> make_command_merger(const Output& output, const MergedFiles& files) {
  return std::make_unique<CommandMerger>(output, files);
}

}  // namespace mrip
