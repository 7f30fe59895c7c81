#include "mrip/worker/capture.h"

#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr std::size_t kEndSize = 30U << 10U;
constexpr std::size_t kMostInMemory = 1U << 20U;

}  // namespace

void Capture::add(std::string_view bytes) {
  size_ += bytes.size();
  const std::size_t into_head = std::min(bytes.size(), kEndSize - head_.size());
  head_ += bytes.substr(0, into_head);
  tail_ += bytes.substr(into_head);
  if (tail_.size() > kEndSize) tail_.erase(0, tail_.size() - kEndSize);

  if (!keeps_all()) return;
  all_.bytes += bytes;
  if (all_.bytes.size() < kMostInMemory) return;
  if (!all_.file) {
    all_.file = File::create(spool_);
    remove_tree(spool_);
  }
  all_.file.write(all_.bytes);
  all_.bytes.clear();
}

Content Capture::excerpt() const {
  const std::uint64_t left_out = size_ - head_.size() - tail_.size();
  const std::string gap =
      left_out == 0 ? "" : formatted("\n[mrip left out {}]\n", format_size(left_out));
  return {name_, {}, head_ + gap + tail_};
}

Content Capture::take() {
  if (!keeps_all()) return excerpt();
  all_.name = name_;
  return std::move(all_);
}

}  // namespace mrip
