// A bar with an estimate of the time left. It is drawn on stderr, and only if that is a terminal.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "mrip/base/system/signals.h"

namespace mrip {

class ProgressBar {
 public:
  explicit ProgressBar(std::string noun);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  /// Wipes the line.
  ~ProgressBar();

  /// Cheap enough to call for every item.
  void show(std::uint64_t done, std::uint64_t total, std::string_view remark = "",
            std::string_view ending = "");

 private:
  std::string noun_;
  bool is_visible_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_draw_ = start_;
  /// What was done before does not count towards the speed.
  std::optional<std::uint64_t> done_at_start_;
};

}  // namespace mrip
