// On two ranks: the microseconds that the root needs to hand out one chunk, with the other rank
// asking as fast as it can. That includes the way there and back, so it is an upper bound.
#include <cstdio>

#include "mrip/base/system/signals.h"
#include "mrip/launch/ranks.h"

int main() {
  constexpr int kMessages = 1'000'000;
  const mrip::Ranks ranks;
  if (ranks.size() != 2) return 2;
  ranks.broadcast("");
  const auto start = mrip::Clock::now();
  for (int done = 0; done < kMessages;) {
    const bool moved = ranks.is_root() ? ranks.serve([](std::uint64_t wish) {
      return mrip::Range{0, wish};
    })
                                       : ranks.ask_root(1).size() == 1;
    done += moved ? 1 : 0;
  }
  if (ranks.is_root())
    std::printf("%g\n", mrip::Seconds(mrip::Clock::now() - start).count() / kMessages * 1e6);
  ranks.finish();
}
