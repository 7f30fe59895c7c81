#include "mrip/stats/exact_sum.h"

#include <bit>

namespace mrip {
namespace {

__extension__ using Wide = unsigned __int128;

constexpr std::uint32_t kAdditionsBetweenCarries = 1U << 16U;

/// The value is significand * 2^exponent, with its sign.
struct Parts {
  std::uint64_t significand;
  int exponent;
  std::int64_t sign;
};

Parts parts_of(double value) {
  constexpr std::uint64_t kHiddenBit = std::uint64_t{1} << 52U;
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const auto biased = static_cast<int>((bits >> 52U) & 0x7FFU);
  const std::uint64_t fraction = bits & (kHiddenBit - 1);
  const std::int64_t sign = bits >> 63U != 0 ? -1 : 1;
  return biased == 0 ? Parts{fraction, -1074, sign}
                     : Parts{fraction | kHiddenBit, biased - 1075, sign};
}

}  // namespace

void ExactSum::add(double term) {
  const Parts parts = parts_of(term);
  add_scaled(parts.significand, parts.exponent, parts.sign);
}

void ExactSum::add_square(double term) {
  const Parts parts = parts_of(term);
  const Wide square = Wide{parts.significand} * parts.significand;
  add_scaled(static_cast<std::uint64_t>(square), 2 * parts.exponent, 1);
  add_scaled(static_cast<std::uint64_t>(square >> 64U), 2 * parts.exponent + 64, 1);
}

void ExactSum::merge(const ExactSum& other) {
  if (other.digits_.empty()) return;
  std::int64_t* digit = digits_at(other.lowest_place_, static_cast<int>(other.digits_.size()));
  for (const std::int64_t addend : other.digits_) *digit++ += addend;
  propagate_carries();
}

void ExactSum::add_scaled(std::uint64_t magnitude, int exponent, std::int64_t sign) {
  if (magnitude == 0) return;
  const Wide aligned = Wide{magnitude} << static_cast<unsigned>(exponent & 31);
  std::int64_t* const digit = digits_at(exponent >> 5, 3);
  for (unsigned i = 0; i < 3; ++i)
    digit[i] += sign * static_cast<std::uint32_t>(aligned >> (32 * i));
  if (++pending_additions_ == kAdditionsBetweenCarries) propagate_carries();
}

std::int64_t* ExactSum::digits_at(int place, int count) {
  if (digits_.empty()) lowest_place_ = place;
  if (place < lowest_place_) {
    digits_.insert(digits_.begin(), static_cast<std::size_t>(lowest_place_ - place), 0);
    lowest_place_ = place;
  }
  const auto offset = static_cast<std::size_t>(place - lowest_place_);
  const std::size_t end = offset + static_cast<std::size_t>(count);
  if (end > digits_.size()) digits_.resize(end);
  return &digits_[offset];
}

void ExactSum::propagate_carries() {
  constexpr std::int64_t kBase = std::int64_t{1} << 32U;
  std::int64_t carry = 0;
  for (std::int64_t& digit : digits_) {
    digit += carry;
    carry = digit / kBase;
    digit %= kBase;
  }
  if (carry != 0) digits_.push_back(carry);
  pending_additions_ = 0;
}

}  // namespace mrip
