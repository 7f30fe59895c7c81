// The vector loops of MT19937. They are chosen for the CPU at run time, and all give the same bits.
//
// With g the jump polynomial and x the raw sequence, word k of the jumped state is the XOR of
// x[i + k] over the terms i of g: about 10,000 rows of 624 words. We add 2,500 rows instead:
//  - g is cut into bytes. A row is added once for its byte, into a sum kept for each of the 8 bits.
//  - Bytes are visited in the Gray-code order of their values, under one running XOR in registers.
//    From one value to the next a single bit changes, and only that bit's sum is touched.
//  - Even and odd bytes go separately, so that every row starts on a 64-byte boundary.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "mrip/random/mt19937_polynomial.h"

namespace mrip::detail {

inline constexpr std::uint32_t kMt19937Twist = 0x9908B0DFU;
inline constexpr std::uint32_t kMt19937TopBit = 0x80000000U;

inline std::uint32_t temper_mt19937(std::uint32_t word) {
  word ^= word >> 11U;
  word ^= (word << 7U) & 0x9D2C5680U;
  word ^= (word << 15U) & 0xEFC60000U;
  return word ^ (word >> 18U);
}
void temper_mt19937(const std::uint32_t* raw, std::span<std::uint32_t> draws);

struct Mt19937Schedule {
  /// Add the rows up to `rows_end` to the running XOR, then add that to the sum for `bit` (0-15).
  struct Step {
    std::uint16_t rows_end;
    std::uint16_t bit;
  };
  std::vector<std::uint16_t> rows;  // where each starts in the raw sequence
  std::vector<Step> steps;
};

Mt19937Schedule schedule_mt19937_jump(const Mt19937Polynomial& polynomial);

std::array<std::uint32_t, 624> jump_mt19937(const std::array<std::uint32_t, 624>& state,
                                            const Mt19937Schedule& schedule);

/// Continues the raw sequence from its first 624 words. The size is a multiple of 16.
void extend_mt19937(std::span<std::uint32_t> raw);

}  // namespace mrip::detail
