#include "mrip/worker/inputs.h"

#include <sys/stat.h>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr std::uint64_t kLargestCopied = 256U << 10U;

[[noreturn]] void refuse_changed(const Path& path) {
  throw Error(
      "{} is not the file that the campaign began with, and results of two versions must not be "
      "mixed; put the old one back, or start again in a new folder. A simulator must not write "
      "to a shipped file of over {}",
      path, format_size(kLargestCopied));
}

}  // namespace

Inputs::Inputs(const Bundle& bundle) : folders_(bundle.campaign().folders) {
  for (const InputFile& file : bundle.campaign().files) {
    Input& input = inputs_.emplace_back(Input{&file, bundle.inputs() / file.name,
                                              !file.is_template && file.size > kLargestCopied, ""});
    if (input.is_linked) {
      // An archive or a grid may have dropped the run bits.
      if (file.is_executable && !is_executable_file(input.path)) ::chmod(input.path.c_str(), 0755);
      watched_.push_back({input.path, file.checksum, ""});
    } else {
      input.contents = read_file(input.path, kMaxTemplateSize);
      if (Checksum::of(input.contents) != file.checksum) refuse_changed(input.path);
    }
  }

  require_unchanged();
}

void Inputs::place(const Path& folder, const Placeholders& placeholders) const {
  for (const std::string& name : folders_) make_folders(folder / name);
  for (const Input& input : inputs_) {
    const Path target = folder / input.file->name;
    if (input.file->name.find('/') != std::string::npos) make_folders(target.parent_path());
    if (input.is_linked) {
      make_link(input.path, target);
      continue;
    }
    File copy = File::create(target, input.file->is_executable ? kExecutableMode : kPlainMode);
    if (input.file->is_template) {
      copy.write(placeholders.fill(input.contents));
    } else {
      copy.write(input.contents);
    }
    copy.close();
  }
}

void Inputs::require_unchanged() const {
  for (const Watched& file : watched_) {
    std::string stamp = stamp_of_file(file.path);
    if (!stamp.empty() && stamp == file.stamp) continue;
    if (!is_plain_file(file.path) || checksum_of_file(file.path) != file.checksum)
      refuse_changed(file.path);
    file.stamp = std::move(stamp);
  }
}

}  // namespace mrip
