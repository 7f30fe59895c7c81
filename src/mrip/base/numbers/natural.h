// Exact non-negative integers of any size: distances and positions in a generator's sequence.
// Boost.Multiprecision does the arithmetic, out of sight because its headers are heavy.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mrip {

class Natural {
 public:
  /// No generator's period needs more, and the limit keeps `10^10^10` from being computed.
  static constexpr std::size_t kMaxParsedBits = 65536;

  Natural(std::uint64_t value = 0);  // NOLINT(google-explicit-constructor): it is a number

  /// Reads `15000000000`, `15_000_000_000`, `15e9`, `1.5e10`, `2^127` or `1000*2^76`. Throws
  /// InputError.
  static Natural parse(std::string_view text);
  static Natural power_of_two(std::size_t exponent);

  /// Decimal digits.
  std::string string() const;
  /// `2^127` for a large power of two, else decimal digits. `parse` reads both.
  std::string compact() const;
  std::optional<std::uint64_t> to_uint64() const;

  std::size_t bit_length() const;
  bool bit(std::size_t position) const;

  Natural power_modulo(const Natural& exponent, const Natural& modulus) const;
  friend Natural operator+(const Natural& a, const Natural& b);
  /// Requires a >= b.
  friend Natural operator-(const Natural& a, const Natural& b);
  friend Natural operator*(const Natural& a, const Natural& b);
  friend Natural operator/(const Natural& a, const Natural& b);
  friend Natural operator%(const Natural& a, const Natural& b);
  friend bool operator==(const Natural& a, const Natural& b) = default;
  friend std::strong_ordering operator<=>(const Natural& a, const Natural& b);

 private:
  struct Conversions;
  std::vector<std::uint64_t> limbs_;  // least significant first, with no zero at the top
};

/// Reads a count in any of Natural's notations, and refuses one outside [least, most].
std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most);

}  // namespace mrip
