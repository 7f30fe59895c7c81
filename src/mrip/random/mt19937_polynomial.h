// Arithmetic modulo the characteristic polynomial of MT19937, over GF(2).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "mrip/base/numbers/natural.h"

namespace mrip::detail {

inline constexpr std::size_t kMt19937Degree = 19937;

/// The coefficient of x^i is bit i % 64 of word i / 64.
using Mt19937Polynomial = std::array<std::uint64_t, kMt19937Degree / 64 + 1>;

/// x^distance modulo the characteristic polynomial.
Mt19937Polynomial mt19937_jump_polynomial(const Natural& distance);

}  // namespace mrip::detail
