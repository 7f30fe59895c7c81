// Keeps what a simulator prints, in bounded memory.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "mrip/bundle/record.h"

namespace mrip {

class Capture {
 public:
  /// With a `spool` path, everything is kept, there if it is much. Without, only the two ends are.
  explicit Capture(std::string_view name, Path spool = {})
      : name_(name), spool_(std::move(spool)) {}

  void add(std::string_view bytes);
  std::uint64_t size() const { return size_; }
  bool keeps_all() const { return !spool_.empty(); }

  /// The first and the last 30 KiB, with a line between that says how much is left out.
  Content excerpt() const;
  /// Everything, if it was kept. The capture is of no more use afterwards.
  Content take();

 private:
  std::string name_;
  Path spool_;
  std::uint64_t size_ = 0;
  std::string head_;
  std::string tail_;
  Content all_;
};

}  // namespace mrip
