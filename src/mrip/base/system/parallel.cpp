#include "mrip/base/system/parallel.h"

#include <atomic>
#include <future>
#include <vector>

namespace mrip {

void in_parallel(std::size_t count, unsigned threads, const ProgressSink& progress,
                 const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto take_work = [&](bool reports) {
    try {
      for (std::size_t i = next++; i < count; i = next++) {
        if (reports) progress(i, count);
        work(i);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> helpers;
  for (std::size_t i = 1; i < threads && i < count; ++i)
    helpers.push_back(std::async(std::launch::async, take_work, false));
  take_work(true);
  for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace mrip
