#include "mrip/stats/tally.h"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <stdexcept>

#include "mrip/base/error.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/text/number.h"
#include "mrip/base/text/text.h"
#include "mrip/stats/intervals.h"
#include "mrip/stats/limb_sums.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

using Big = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                          boost::multiprecision::et_off>;

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

/// integer * 2^exponent, and a little more if `inexact`.
struct Scaled {
  Big integer;
  int exponent;
  bool inexact = false;
};

int bit_length(const Big& value) { return value == 0 ? 0 : static_cast<int>(msb(abs(value))) + 1; }

Big shifted(const Big& value, int bits) { return value * (Big(1) << bits); }

Scaled value_of(const ExactSum& sum) {
  Big integer = 0;
  std::for_each(sum.digits().rbegin(), sum.digits().rend(),
                [&](std::int64_t digit) { integer = shifted(integer, 32) + digit; });
  return {integer, 32 * sum.lowest_place()};
}

/// A quotient of at least 128 bits, enough to round both it and its square root correctly. The
/// exponent changes by an even number.
Scaled divide(const Scaled& dividend, const Big& divisor) {
  const int extra = 2 * std::max(0, 65 + (bit_length(divisor) - bit_length(dividend.integer)) / 2);
  const Big scaled = abs(dividend.integer) << extra;
  return {scaled / divisor, dividend.exponent - extra, scaled % divisor != 0};
}

Scaled square_root(const Scaled& square) {
  if (square.integer == 0) return square;
  // Newton's iteration, which from above falls to the integer part of the root.
  Big root = Big(1) << ((bit_length(square.integer) + 1) / 2);
  for (Big next; (next = (root + square.integer / root) / 2) < root;) root = next;
  return {root, square.exponent / 2, square.inexact || root * root != square.integer};
}

/// Rounds to nearest, ties to even, also among the subnormal numbers.
double nearest_double(const Scaled& value) {
  if (value.integer == 0) return 0;
  const int dropped = std::max(bit_length(value.integer) - 53, -1074 - value.exponent);
  auto kept = (value.integer >> dropped).convert_to<std::uint64_t>();
  const bool half = bit_test(value.integer, static_cast<unsigned>(dropped - 1));
  const bool more = value.inexact || static_cast<int>(lsb(value.integer)) < dropped - 1;
  if (half && (more || kept % 2 == 1)) ++kept;
  return std::ldexp(static_cast<double>(kept), value.exponent + dropped);
}

double quotient_of(const ExactSum& exact, std::uint64_t divisor) {
  const Scaled sum = value_of(exact);
  return sum.integer.sign() * nearest_double(divide(sum, divisor));
}

void add_integer(ExactSum& sum, double integer, int exponent) {
  sum.add_scaled(static_cast<std::uint64_t>(std::abs(integer)), exponent, integer < 0 ? -1 : 1);
}

/// "-13p-2" is -13 * 2^-2. The integer is odd, or 0.
std::string exact_sum_text(const ExactSum& sum) {
  const Scaled value = value_of(sum);
  if (value.integer == 0) return "0p0";
  const unsigned zeros = lsb(abs(value.integer));
  return formatted("{}{}p{}", value.integer < 0 ? "-" : "", (abs(value.integer) >> zeros).str(),
                   value.exponent + static_cast<int>(zeros));
}

ExactSum parse_exact_sum(std::string_view text) {
  const auto magnitude = [](std::string_view number) {
    return number.substr(number.starts_with('-') ? 1 : 0);
  };
  const auto pieces = split(text, 'p');
  if (pieces.size() != 2) throw InputError("{} is not an exact sum", quote(text));
  const Natural integer = Natural::parse(magnitude(pieces[0]));
  const int exponent = (pieces[1].starts_with('-') ? -1 : 1) *
                       static_cast<int>(parse_count(magnitude(pieces[1]), 0, 2200));
  ExactSum sum;
  for (std::size_t bit = 0; bit < integer.bit_length(); ++bit) {
    if (integer.bit(bit))
      sum.add_scaled(1, exponent + static_cast<int>(bit), text.starts_with('-') ? -1 : 1);
  }
  return sum;
}

}  // namespace

double Estimate::deviation() const {
  return standard_error * std::sqrt(static_cast<double>(count));
}

double largest_share(const Estimate& estimate) {
  if (!(estimate.standard_error > 0)) return 0;
  const double farthest = std::max(estimate.max - estimate.mean, estimate.mean - estimate.min);
  const double spreads = farthest / (estimate.standard_error * static_cast<double>(estimate.count));
  return spreads * spreads;
}

std::string dominance_warning(std::string_view result) {
  return formatted("a few samples dominate the variance of {}, so its error bar cannot be trusted.",
                   result);
}

void Tally::add(std::span<const double> values) {
  while (values.size() >= 8) {
    const auto block = values.first(std::min(values.size() / 8 * 8, detail::kLimbBlock));
    values = values.subspan(block.size());
    const detail::LimbSums sums = detail::sum_limbs(block);
    if (!sums.is_usable) {
      for (const double value : block) add(value);
      continue;
    }
    int exponent = sums.exponent + detail::kLimbBits;
    for (const double limb : sums.limbs) add_integer(sum_, limb, exponent -= detail::kLimbBits);
    exponent = 2 * sums.exponent + detail::kLimbBits;
    for (const double product : sums.products)
      add_integer(squares_, product, exponent -= detail::kLimbBits);
    for (const double value : sums.left_some_out ? block : block.first(0)) {
      if (std::abs(value) >= sums.too_small) continue;
      sum_.add(value);
      squares_.add_square(value);
    }
    count_ += block.size();
    min_ = std::min(min_, sums.min + 0.0);
    max_ = std::max(max_, sums.max + 0.0);
  }
  for (const double value : values) add(value);
}

void Tally::add_zeros(std::uint64_t count) {
  if (count == 0) return;
  add(0.0);
  count_ += count - 1;
}

std::string Tally::string() const {
  return formatted("{} {} {} {} {}", count_, exact_sum_text(sum_), exact_sum_text(squares_),
                   count_ == 0 ? 0 : min_, count_ == 0 ? 0 : max_);
}

Tally Tally::parse(std::string_view text) {
  const auto fields = split_words(text);
  const auto extreme = [&](std::size_t i) {
    return fields.size() == 5 ? parse_number(fields[i], Decimal::kPoint) : std::nullopt;
  };
  if (!extreme(3) || !extreme(4)) throw InputError("{} is not a tally", quote(text));
  Tally tally;
  tally.count_ = parse_count(fields[0], 0, UINT64_MAX);
  if (tally.count_ == 0) return tally;
  tally.sum_ = parse_exact_sum(fields[1]);
  tally.squares_ = parse_exact_sum(fields[2]);
  tally.min_ = extreme(3)->finite_value();
  tally.max_ = extreme(4)->finite_value();
  return tally;
}

void Tally::add(double value) {
  if (!std::isfinite(value)) throw std::domain_error("a tally takes only finite values");
  if (value == 0) value = 0;  // or the sign of a zero minimum would depend on the order
  ++count_;
  sum_.add(value);
  squares_.add_square(value);
  min_ = std::min(min_, value);
  max_ = std::max(max_, value);
}

void Tally::merge(const Tally& other) {
  count_ += other.count_;
  sum_.merge(other.sum_);
  squares_.merge(other.squares_);
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

double Tally::sum() const { return quotient_of(sum_, 1); }

double Tally::mean() const { return count_ == 0 ? kNone : quotient_of(sum_, count_); }

Estimate Tally::estimate() const {
  if (count_ == 0) return {0, kNone, kNone, kNone, {kNone, kNone}, kNone, kNone};
  const Big n = count_;
  const Scaled sum = value_of(sum_);
  const double mean = this->mean();
  if (count_ == 1) return {1, mean, kNone, kNone, {kNone, kNone}, min_, max_};

  // n * sum of squares - sum^2, where rounded arithmetic would cancel away the answer.
  const Scaled squares = value_of(squares_);
  const int exponent = std::min(squares.exponent, 2 * sum.exponent);
  const Scaled spread{shifted(n * squares.integer, squares.exponent - exponent) -
                          shifted(sum.integer * sum.integer, 2 * sum.exponent - exponent),
                      exponent};
  const double variance = nearest_double(divide(spread, n * (n - 1)));
  const double error = nearest_double(square_root(divide(spread, n * n * (n - 1))));
  // Between 0 and 1, only the ends equal their squares.
  if (min_ >= 0 && max_ <= 1 &&
      shifted(squares.integer, squares.exponent - std::min(squares.exponent, sum.exponent)) ==
          shifted(sum.integer, sum.exponent - std::min(squares.exponent, sum.exponent))) {
    const auto hits = static_cast<std::uint64_t>(this->sum());
    return {count_, mean, variance, error, binomial_95(hits, count_), min_, max_, true};
  }
  const double half_width = student_95(count_ - 1) * error;
  return {count_, mean, variance, error, {mean - half_width, mean + half_width}, min_, max_};
}

}  // namespace mrip
