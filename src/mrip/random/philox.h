// Philox with four words and ten rounds. numpy's Philox is the 64-bit one.
#pragma once

#include <type_traits>

#include "mrip/random/bulk_kernels.h"
#include "mrip/random/counter_engine.h"

namespace mrip {

template <class W, W Multiplier0, W Multiplier1, W Increment0, W Increment1>
struct PhiloxCipher {
  using Word = W;
  using Key = std::array<W, 2>;

  static std::array<W, 4> encrypt(std::array<W, 4> x, Key key) {
    __extension__ using Product =
        std::conditional_t<sizeof(W) == 4, std::uint64_t, unsigned __int128>;
    constexpr unsigned kBits = 8 * sizeof(W);
    for (int round = 0; round < 10; ++round) {
      const Product first = Product{Multiplier0} * x[0];
      const Product second = Product{Multiplier1} * x[2];
      x = {static_cast<W>(second >> kBits) ^ x[1] ^ key[0], static_cast<W>(second),
           static_cast<W>(first >> kBits) ^ x[3] ^ key[1], static_cast<W>(first)};
      key = {key[0] + Increment0, key[1] + Increment1};
    }
    return x;
  }
};

struct Philox4x32Cipher
    : PhiloxCipher<std::uint32_t, 0xD2511F53, 0xCD9E8D57, 0x9E3779B9, 0xBB67AE85> {
  static constexpr auto encrypt_many = detail::fill_philox4x32;
};
using Philox4x64Cipher = PhiloxCipher<std::uint64_t, 0xD2E7470EE14C6C93, 0xCA5A826395121157,
                                      0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B>;
using Philox4x32 = CounterEngine<Philox4x32Cipher>;
using Philox4x64 = CounterEngine<Philox4x64Cipher>;

}  // namespace mrip
