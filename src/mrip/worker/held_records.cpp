#include "mrip/worker/held_records.h"

#include <algorithm>

namespace mrip {
namespace {

constexpr Seconds kHoldingTime{1};
constexpr std::uint64_t kLargestReadAtOnce = 256U << 10U;
constexpr std::size_t kMostOpenFiles = 500;
constexpr std::uint64_t kMostHeldBytes = 256U << 20U;

}  // namespace

void HeldRecords::add(const std::shared_ptr<RecordWriter>& writer, Outcome outcome) {
  for (Content& content : outcome.contents) {
    if (content.file && content.file.size() <= kLargestReadAtOnce)
      content = {content.name, {}, content.whole()};
    open_files_ += content.file ? 1U : 0U;
    bytes_ += content.bytes.size();
  }
  longest_ = std::max<Seconds>(longest_, std::chrono::microseconds(outcome.record.duration_us));
  held_.push_back({writer, std::move(outcome), Clock::now()});
  while ((open_files_ > kMostOpenFiles || bytes_ > kMostHeldBytes) && !stop_requested())
    write_first_after(kHoldingTime);
  write_ripe();
}

void HeldRecords::write_ripe() {
  if (Clock::now() < next_look_) return;
  next_look_ = Clock::now() + std::chrono::milliseconds(100);
  write_older_than(kHoldingTime);
}

void HeldRecords::write_all() {
  const Seconds age = std::min(kHoldingTime, patience_ * longest_);
  while (!held_.empty() && !stop_requested()) write_first_after(age);
}

void HeldRecords::write_first_after(Seconds age) {
  pause_for(held_.front().since + age - Clock::now());
  write_older_than(age);
}

void HeldRecords::write_older_than(Seconds age) {
  const auto now = Clock::now();
  if (stop_requested()) return;
  while (!held_.empty() && now - held_.front().since >= age) {
    const Held first = std::move(held_.front());
    held_.pop_front();
    for (const Content& content : first.outcome.contents) {
      open_files_ -= content.file ? 1U : 0U;
      bytes_ -= content.bytes.size();
    }
    first.writer->gather(first.outcome.record, first.outcome.contents);
    if (first.writer.use_count() == 1) {
      first.writer->close();
    } else if (held_.empty() || now - held_.front().since < age) {
      first.writer->flush();
    }
  }
}

}  // namespace mrip
