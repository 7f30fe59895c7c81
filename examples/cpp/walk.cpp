// A random walk with the standard library's generator. Usage: walk STATUS_FILE
#include <cstdio>
#include <fstream>
#include <random>

int main(int count, char** words) {
  std::mt19937 engine;
  // Stop if the status cannot be read, or every replication would draw the same numbers.
  if (count != 2 || !(std::ifstream(words[1]) >> engine)) return 1;

  double position = 0;
  for (int step = 0; step < 1000; ++step) position += static_cast<double>(engine()) * 0x1p-32 - 0.5;
  std::printf("position %.17g\n", position);

  std::ofstream("final.txt") << engine;  // for the overlap audit
}
