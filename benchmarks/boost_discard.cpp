// The peer of `mrip statuses generate`: COUNT jumps of 15e9 draws with Boost.
#include <boost/random/mersenne_twister.hpp>
#include <cstdio>
#include <cstdlib>

int main(int count, char** words) {
  if (count != 2) return 2;
  boost::random::mt19937 engine;
  for (long left = std::strtol(words[1], nullptr, 10); left > 0; --left)
    engine.discard(15'000'000'000);
  std::printf("%u\n", engine());
}
