// Threefry with four 64-bit words and twenty rounds.
#pragma once

#include "mrip/random/counter_engine.h"

namespace mrip {

struct Threefry4x64Cipher {
  using Word = std::uint64_t;
  using Key = std::array<Word, 4>;

  static std::array<Word, 4> encrypt(std::array<Word, 4> x, const Key& key) {
    constexpr std::array kRotations{14, 16, 52, 57, 23, 40, 5, 37, 25, 33, 46, 12, 58, 22, 32, 32};
    constexpr Word kParity = 0x1BD11BDAA9FC1A22;
    const std::array schedule{key[0], key[1], key[2], key[3],
                              kParity ^ key[0] ^ key[1] ^ key[2] ^ key[3]};
    const auto inject = [&](std::size_t number) {
      for (std::size_t i = 0; i < 4; ++i) x[i] += schedule[(number + i) % 5];
      x[3] += number;
    };
#pragma GCC unroll 20
    for (std::size_t round = 0; round < 20; ++round) {
      if (round % 4 == 0) inject(round / 4);
      const Word first = x[0] + x[1];
      const Word second = x[2] + x[3];
      x = {first, std::rotl(x[3], kRotations[2 * (round % 8) + 1]) ^ second, second,
           std::rotl(x[1], kRotations[2 * (round % 8)]) ^ first};
    }
    inject(5);
    return x;
  }
};

using Threefry4x64 = CounterEngine<Threefry4x64Cipher>;

}  // namespace mrip
