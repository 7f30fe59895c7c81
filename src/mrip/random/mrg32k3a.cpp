#include "mrip/random/mrg32k3a.h"

#include <vector>

#include "mrip/base/error.h"
#include "mrip/random/philox.h"

namespace mrip {
namespace {

using Vector = std::array<std::uint32_t, 3>;
using Matrix = std::array<Vector, 3>;

// 76 and 127 are both 1 more than a multiple of 3, so one table of octal digits, offset by one
// bit, serves substreams, streams and any other distance below the period.
constexpr std::size_t kPlaces = 64;

template <std::uint32_t Modulus>
std::uint32_t dot(const Vector& a, const Vector& b) {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < 3; ++i) sum += std::uint64_t{a[i]} * b[i] % Modulus;
  return static_cast<std::uint32_t>(sum % Modulus);
}

template <std::uint32_t Modulus>
Vector times(const Matrix& matrix, const Vector& vector) {
  return {dot<Modulus>(matrix[0], vector), dot<Modulus>(matrix[1], vector),
          dot<Modulus>(matrix[2], vector)};
}

template <std::uint32_t Modulus>
Matrix product(const Matrix& a, const Matrix& b) {
  const Matrix columns{
      {{b[0][0], b[1][0], b[2][0]}, {b[0][1], b[1][1], b[2][1]}, {b[0][2], b[1][2], b[2][2]}}};
  return {times<Modulus>(columns, a[0]), times<Modulus>(columns, a[1]),
          times<Modulus>(columns, a[2])};
}

void check_half(const Vector& half, std::uint32_t modulus, std::string_view which) {
  if ((half[0] | half[1] | half[2]) == 0)
    throw InputError("the {} three words of mrg32k3a cannot all be zero", which);
  for (const std::uint32_t word : half) {
    if (word >= modulus) {
      throw InputError("the {} three words of mrg32k3a must be below {}, and {} is not", which,
                       modulus, word);
    }
  }
}

}  // namespace

Mrg32k3a::Jump::Jump(const Natural& distance)
    : first_{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, second_(first_) {
  const Natural draws = distance.bit_length() > 3 * kPlaces ? distance % period() : distance;
  if (draws.bit(0)) *this = one_draw();
  for (std::size_t place = 0; 3 * place + 1 < draws.bit_length(); ++place) {
    std::size_t digit = 0;
    for (std::size_t bit = 3; bit > 0; --bit)
      digit = 2 * digit + (draws.bit(3 * place + bit) ? 1 : 0);
    if (digit != 0) *this = then(tabulated(place, digit));
  }
}

Mrg32k3a::Jump Mrg32k3a::Jump::one_draw() {
  return {{{{0, 1, 0}, {0, 0, 1}, {kModulus1 - kA13, kA12, 0}}},
          {{{0, 1, 0}, {0, 0, 1}, {kModulus2 - kA23, 0, kA21}}}};
}

const Mrg32k3a::Jump& Mrg32k3a::Jump::tabulated(std::size_t place, std::size_t digit) {
  static const std::vector<Jump> table = [] {
    std::vector<Jump> jumps;
    Jump power = one_draw().then(one_draw());
    while (jumps.size() < 7 * kPlaces) {
      const Jump unit = power;
      for (int i = 0; i < 7; ++i) {
        jumps.push_back(power);
        power = power.then(unit);
      }
    }
    return jumps;
  }();
  return table[7 * place + digit - 1];
}

Mrg32k3a::Jump Mrg32k3a::Jump::then(const Jump& next) const {
  return {product<kModulus1>(next.first_, first_), product<kModulus2>(next.second_, second_)};
}

Mrg32k3a::Mrg32k3a(const State& state) : state_(state) {
  check_half({state[0], state[1], state[2]}, kModulus1, "first");
  check_half({state[3], state[4], state[5]}, kModulus2, "last");
}

Mrg32k3a::Mrg32k3a(std::uint32_t seed) {
  Philox4x32(seed).fill(state_);
  for (std::uint32_t& word : state_) word = word % (kModulus2 - 1) + 1;
}

void Mrg32k3a::fill(std::span<result_type> words) {
  std::ranges::generate(words, [this] { return (*this)(); });
}

Natural Mrg32k3a::period() {
  const auto cycle = [](const Natural& modulus) { return modulus * modulus * modulus - 1; };
  return cycle(kModulus1) * cycle(kModulus2) / 2;
}

void Mrg32k3a::jump(const Jump& prepared) {
  const Vector x = times<kModulus1>(prepared.first_, {state_[0], state_[1], state_[2]});
  const Vector y = times<kModulus2>(prepared.second_, {state_[3], state_[4], state_[5]});
  state_ = {x[0], x[1], x[2], y[0], y[1], y[2]};
}

void Mrg32k3a::jump_from_place(std::size_t place, std::uint64_t count) {
  for (; count != 0; count /= 8, ++place) {
    if (count % 8 != 0) jump(Jump::tabulated(place, count % 8));
  }
}

}  // namespace mrip
