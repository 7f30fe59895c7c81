#include "mrip/base/numbers/natural.h"

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <iterator>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

using Big = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                          boost::multiprecision::et_off>;

[[noreturn]] void refuse_notation(std::string_view text) {
  throw InputError(
      "{} is not a whole number; write it like 15000000000, 15_000_000_000, 15e9 or 2^127",
      quote(text));
}

[[noreturn]] void refuse_size(std::string_view text) {
  throw InputError("{} is too large; the limit is 2^{}", quote(text), Natural::kMaxParsedBits);
}

Big parse_digits(std::string_view digits, std::string_view whole) {
  if (digits.empty() || !is_digit(digits.front()) || !is_digit(digits.back())) {
    refuse_notation(whole);
  }
  Big value = 0;
  for (const char c : digits) {
    if (c == '_') continue;
    if (!is_digit(c)) refuse_notation(whole);
    value = value * 10 + (c - '0');
  }
  return value;
}

Big bounded_power(const Big& base, const Big& exponent, std::string_view whole) {
  if (exponent > Natural::kMaxParsedBits ||
      (base > 1 && msb(base) * exponent > Natural::kMaxParsedBits)) {
    refuse_size(whole);
  }
  return pow(base, exponent.convert_to<unsigned>());
}

Big parse_scientific(std::string_view mantissa, std::string_view exponent, std::string_view whole) {
  if (exponent.starts_with('+')) exponent.remove_prefix(1);
  const auto point = mantissa.find('.');
  std::string digits(mantissa);
  std::size_t decimals = 0;
  if (point != std::string_view::npos) {
    digits.erase(point, 1);
    decimals = static_cast<std::size_t>(std::ranges::count_if(mantissa.substr(point), is_digit));
  }
  const Big scaled =
      parse_digits(digits, whole) * bounded_power(10, parse_digits(exponent, whole), whole);
  const Big divisor = bounded_power(10, decimals, whole);
  if (scaled % divisor != 0) refuse_notation(whole);
  return scaled / divisor;
}

}  // namespace

struct Natural::Conversions {
  static Big to_big(const Natural& natural) {
    Big value = 0;
    if (!natural.limbs_.empty()) {
      import_bits(value, natural.limbs_.rbegin(), natural.limbs_.rend(), 64);
    }
    return value;
  }

  static Natural from_big(const Big& value) {
    if (value < 0) throw std::domain_error("a natural number cannot be negative");
    Natural natural;
    if (value != 0) export_bits(value, std::back_inserter(natural.limbs_), 64, false);
    return natural;
  }
};

Natural::Natural(std::uint64_t value) {
  if (value != 0) limbs_.push_back(value);
}

Natural Natural::parse(std::string_view text) {
  text = trim(text);
  if (text.size() > kMaxParsedBits / 2) refuse_size(text);
  Big value;
  if (const auto times = text.find('*'); times != std::string_view::npos) {
    const std::string_view factor = text.substr(times + 1);
    if (factor.empty() || times == 0 || factor.find('*') != std::string_view::npos)
      refuse_notation(text);
    value = Conversions::to_big(parse(text.substr(0, times)) * parse(factor));
  } else if (const auto caret = text.find('^'); caret != std::string_view::npos) {
    value = bounded_power(parse_digits(text.substr(0, caret), text),
                          parse_digits(text.substr(caret + 1), text), text);
  } else if (const auto e = text.find_first_of("eE"); e != std::string_view::npos) {
    value = parse_scientific(text.substr(0, e), text.substr(e + 1), text);
  } else {
    value = parse_digits(text, text);
  }
  if (value > 0 && msb(value) > kMaxParsedBits) refuse_size(text);
  return Conversions::from_big(value);
}

Natural Natural::power_of_two(std::size_t exponent) {
  Natural power;
  power.limbs_.resize(exponent / 64 + 1);
  power.limbs_.back() = std::uint64_t{1} << (exponent % 64);
  return power;
}

std::string Natural::string() const { return Conversions::to_big(*this).str(); }

std::string Natural::compact() const {
  const std::size_t bits = bit_length();
  return bits > 32 && *this == power_of_two(bits - 1) ? formatted("2^{}", bits - 1) : string();
}

std::optional<std::uint64_t> Natural::to_uint64() const {
  if (limbs_.size() > 1) return std::nullopt;
  return limbs_.empty() ? 0 : limbs_.front();
}

std::size_t Natural::bit_length() const {
  if (limbs_.empty()) return 0;
  return 64 * limbs_.size() - static_cast<std::size_t>(std::countl_zero(limbs_.back()));
}

bool Natural::bit(std::size_t position) const {
  return position / 64 < limbs_.size() && ((limbs_[position / 64] >> (position % 64)) & 1U) != 0;
}

Natural Natural::power_modulo(const Natural& exponent, const Natural& modulus) const {
  return Conversions::from_big(powm(Conversions::to_big(*this), Conversions::to_big(exponent),
                                    Conversions::to_big(modulus)));
}

Natural operator+(const Natural& a, const Natural& b) {
  using C = Natural::Conversions;
  return C::from_big(C::to_big(a) + C::to_big(b));
}

Natural operator-(const Natural& a, const Natural& b) {
  using C = Natural::Conversions;
  return C::from_big(C::to_big(a) - C::to_big(b));
}

Natural operator*(const Natural& a, const Natural& b) {
  using C = Natural::Conversions;
  return C::from_big(C::to_big(a) * C::to_big(b));
}

Natural operator/(const Natural& a, const Natural& b) {
  using C = Natural::Conversions;
  return C::from_big(C::to_big(a) / C::to_big(b));
}

Natural operator%(const Natural& a, const Natural& b) { return a - a / b * b; }

std::strong_ordering operator<=>(const Natural& a, const Natural& b) {
  if (a.limbs_.size() != b.limbs_.size()) return a.limbs_.size() <=> b.limbs_.size();
  return std::lexicographical_compare_three_way(a.limbs_.rbegin(), a.limbs_.rend(),
                                                b.limbs_.rbegin(), b.limbs_.rend());
}

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  const auto count = Natural::parse(text).to_uint64();
  if (!count || *count < least || *count > most) {
    throw InputError("{} is out of range; it must be from {} to {}", quote(text), least, most);
  }
  return *count;
}

}  // namespace mrip
