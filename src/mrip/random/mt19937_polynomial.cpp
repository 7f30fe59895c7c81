#include "mrip/random/mt19937_polynomial.h"

#include <algorithm>

namespace mrip::detail {
namespace {

// The exponents of the characteristic polynomial below its degree, as Berlekamp-Massey finds them
// from the lowest bit of the outputs.
constexpr std::array<std::uint16_t, 134> kLowerTerms{
    0,     1189,  1416,  1585,  1643,  1870,  2493,  2773,  3000,  3227,  3454,  3681,  3908,
    4135,  4362,  4753,  5661,  6337,  6569,  7129,  7477,  7525,  7583,  7752,  7979,  8206,
    9505,  9901,  9969,  10128, 10693, 10761, 10920, 11089, 11147, 11157, 11215, 11321, 11374,
    11384, 11485, 11611, 11712, 11717, 11838, 11881, 11944, 11997, 12277, 12335, 12393, 12504,
    12509, 12620, 12673, 12731, 12736, 12789, 12905, 12958, 12963, 13137, 13185, 13190, 13243,
    13301, 13412, 13528, 13533, 13639, 13697, 13760, 13813, 13866, 14093, 14151, 14209, 14320,
    14325, 14436, 14547, 14552, 14605, 14721, 14774, 14779, 14953, 15001, 15006, 15059, 15117,
    15228, 15344, 15349, 15455, 15513, 15576, 15629, 15682, 15909, 15967, 16025, 16136, 16141,
    16252, 16363, 16368, 16421, 16537, 16590, 16595, 16817, 16822, 16875, 16933, 17044, 17160,
    17271, 17329, 17445, 17498, 17725, 17783, 17841, 17952, 18068, 18179, 18237, 18406, 18633,
    18691, 18860, 19087, 19314};

constexpr std::size_t kWords = std::tuple_size_v<Mt19937Polynomial>;

// The top two terms are 623 apart, so this many words are folded down at once without any bit
// landing back among them.
constexpr std::size_t kChunkWords = 9;
static_assert(64 * kChunkWords <= kMt19937Degree - kLowerTerms.back());

using Product = std::array<std::uint64_t, 2 * kWords + kChunkWords + 1>;

/// Puts a zero after each of 32 bits, which over GF(2) is squaring.
std::uint64_t spread(std::uint64_t bits) {
  bits = (bits | bits << 16U) & 0x0000FFFF0000FFFFU;
  bits = (bits | bits << 8U) & 0x00FF00FF00FF00FFU;
  bits = (bits | bits << 4U) & 0x0F0F0F0F0F0F0F0FU;
  bits = (bits | bits << 2U) & 0x3333333333333333U;
  return (bits | bits << 1U) & 0x5555555555555555U;
}

Mt19937Polynomial reduce(Product& product) {
  constexpr std::size_t kTopWord = kMt19937Degree / 64;
  constexpr unsigned kTopBits = kMt19937Degree % 64;
  for (std::size_t number = (kWords + kChunkWords - 1) / kChunkWords; number-- > 0;) {
    const std::size_t start = number * kChunkWords;
    // The quotient's words from `start`, with a zero on each side for the shifts below.
    std::array<std::uint64_t, kChunkWords + 2> chunk{};
    std::uint64_t* const high = &product[kTopWord + start];
    for (std::size_t i = 0; i < kChunkWords; ++i) {
      chunk[i + 1] = high[i] >> kTopBits | high[i + 1] << (64 - kTopBits);
    }
    if (chunk == decltype(chunk){}) continue;
    high[0] &= (std::uint64_t{1} << kTopBits) - 1;
    std::fill_n(high + 1, kChunkWords, 0);
    for (const unsigned term : kLowerTerms) {
      std::uint64_t* const low = &product[start + term / 64];
      const unsigned shift = term % 64;
      for (std::size_t i = 0; i <= kChunkWords; ++i) {
        low[i] ^= chunk[i + 1] << shift | (chunk[i] >> 1U) >> (63 - shift);
      }
    }
  }
  Mt19937Polynomial remainder;
  std::copy_n(product.begin(), kWords, remainder.begin());
  return remainder;
}

}  // namespace

Mt19937Polynomial mt19937_jump_polynomial(const Natural& distance) {
  Mt19937Polynomial power{1};
  for (std::size_t bit = distance.bit_length(); bit-- > 0;) {
    // A square has only even terms, so multiplying it by x carries nothing between words.
    const unsigned times_x = distance.bit(bit) ? 1 : 0;
    Product square{};
    for (std::size_t i = 0; i < kWords; ++i) {
      square[2 * i] = spread(power[i] & UINT32_MAX) << times_x;
      square[2 * i + 1] = spread(power[i] >> 32U) << times_x;
    }
    power = reduce(square);
  }
  return power;
}

}  // namespace mrip::detail
