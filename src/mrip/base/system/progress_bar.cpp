#include "mrip/base/system/progress_bar.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "mrip/base/text/format.h"

namespace mrip {
namespace {

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(std::string noun)
    : noun_(std::move(noun)), is_visible_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (is_visible_ && done_at_start_) std::fputs("\r\x1B[K", stderr);
}

void ProgressBar::show(std::uint64_t done, std::uint64_t total, std::string_view remark,
                       std::string_view ending) {
  constexpr std::uint64_t kWidth = 20;
  if (!is_visible_ || total == 0) return;
  const auto now = Clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(80);
  if (!done_at_start_) {
    done_at_start_ = done;
    start_ = now;
  }
  const std::uint64_t filled = std::min(done, total) * kWidth / total;
  std::string line = formatted("[{}{}] {}/{} {}{}", std::string(filled, '#'),
                               std::string(kWidth - filled, '-'), done, total, noun_, remark);
  if (done > *done_at_start_ && done < total) {
    const double each = Seconds(now - start_).count() / static_cast<double>(done - *done_at_start_);
    line += formatted(", {} left",
                      format_duration(std::max(1.0, each * static_cast<double>(total - done))));
  }
  line += ending;
  std::fputs(formatted("\r{}\x1B[K", line.substr(0, terminal_width() - 1)).c_str(), stderr);
}

}  // namespace mrip
