#include "mrip/random/bulk_kernels.h"

#include <algorithm>
#include <cstring>

#include "mrip/random/elementary.h"
#include "mrip/random/mrg32k3a.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mrip/random/bulk_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mrip::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Reals = hn::CappedTag<double, 8>;
using Integers = hn::CappedTag<std::uint64_t, 8>;
using Real = hn::Vec<Reals>;
using Integer = hn::Vec<Integers>;

/// Adding this rounds to an integer, which then stands in the low bits.
constexpr double kRounder = 0x1.8p52;

#if HWY_TARGET == HWY_SCALAR
std::size_t philox_blocks(const std::uint32_t* /*counter*/, const std::uint32_t* /*key*/,
                          std::uint32_t* /*words*/, std::size_t /*blocks*/) {
  return 0;
}
#else
/// A block has a 64-bit lane for each of its words, whose upper half is left to hold rubbish.
HWY_INLINE void philox_round(Integer& x0, Integer& x1, Integer& x2, Integer& x3, Integer key0,
                             Integer key1) {
  const hn::Repartition<std::uint32_t, Integers> halves;
  const Integer first = MulEven(BitCast(halves, x0), Set(halves, 0xD2511F53));
  const Integer second = MulEven(BitCast(halves, x2), Set(halves, 0xCD9E8D57));
  x0 = Xor(hn::ShiftRight<32>(second), Xor(x1, key0));
  x1 = second;
  x2 = Xor(hn::ShiftRight<32>(first), Xor(x3, key1));
  x3 = first;
}

HWY_INLINE void store_blocks(Integer x0, Integer x1, Integer x2, Integer x3, std::uint32_t* words) {
  const Integers d;
  const Integer low = Set(d, UINT32_MAX);
  StoreInterleaved2(Or(And(x0, low), hn::ShiftLeft<32>(x1)),
                    Or(And(x2, low), hn::ShiftLeft<32>(x3)), d,
                    reinterpret_cast<std::uint64_t*>(words));
}

std::size_t philox_blocks(const std::uint32_t* counter, const std::uint32_t* key,
                          std::uint32_t* words, std::size_t blocks) {
  const Integers d;
  const std::size_t n = Lanes(d);
  std::size_t done = 0;
  // Three sets of blocks at once hide the multiplier's latency.
  for (; done + 2 < blocks; done = std::min(blocks, done + 3 * n)) {
    // NOLINTBEGIN(readability-isolate-declaration)
    Integer a0 = Iota(d, counter[0] + done), a1 = Set(d, counter[1]), a2 = Set(d, counter[2]),
            a3 = Set(d, counter[3]);
    Integer b0 = Add(a0, Set(d, n)), b1 = a1, b2 = a2, b3 = a3;
    Integer c0 = Add(b0, Set(d, n)), c1 = a1, c2 = a2, c3 = a3;
    // NOLINTEND(readability-isolate-declaration)
#pragma GCC unroll 10
    for (std::uint32_t round = 0; round < 10; ++round) {
      const Integer key0 = Set(d, key[0] + round * 0x9E3779B9U);
      const Integer key1 = Set(d, key[1] + round * 0xBB67AE85U);
      philox_round(a0, a1, a2, a3, key0, key1);
      philox_round(b0, b1, b2, b3, key0, key1);
      philox_round(c0, c1, c2, c3, key0, key1);
    }
    alignas(64) std::array<std::uint32_t, 96> last;
    std::uint32_t* const out = done + 3 * n <= blocks ? words + 4 * done : last.data();
    store_blocks(a0, a1, a2, a3, out);
    store_blocks(b0, b1, b2, b3, out + 4 * n);
    store_blocks(c0, c1, c2, c3, out + 8 * n);
    if (out == last.data()) std::memcpy(words + 4 * done, out, 16 * (blocks - done));
  }
  return done;
}
#endif

/// For an integer below 2^51.
HWY_INLINE Real to_real(Integer integer) {
  const Real rounder = Set(Reals(), kRounder);
  return Sub(BitCast(Reals(), Add(integer, BitCast(Integers(), rounder))), rounder);
}

std::size_t words_to_uniforms(const std::uint32_t* words, double* uniforms, std::size_t count) {
  const Reals d;
  std::size_t i = 0;
  for (; i + Lanes(d) <= count; i += Lanes(d)) {
    const Integer pair = LoadU(Integers(), reinterpret_cast<const std::uint64_t*>(words) + i);
    const Real high = to_real(hn::ShiftRight<5>(And(pair, Set(Integers(), UINT32_MAX))));
    const Real uniform =
        Add(Mul(high, Set(d, 0x1p-27)), Mul(to_real(hn::ShiftRight<38>(pair)), Set(d, 0x1p-53)));
    StoreU(Max(uniform, Set(d, 0x1p-54)), d, uniforms + i);
  }
  return i;
}

/// Of four vectors in step. One alone waits for each product, and the processor does not look far
/// enough ahead to overlap them by itself.
template <std::size_t N>
HWY_INLINE void polynomials(const std::array<double, N>& of_first_two,
                            const std::array<double, N>& of_last_two, Real& a, Real& b, Real& c,
                            Real& e) {
  const Reals d;
  // NOLINTNEXTLINE(readability-isolate-declaration)
  Real sum_a = Set(d, of_first_two[0]), sum_b = sum_a, sum_c = Set(d, of_last_two[0]),
       sum_e = sum_c;
#pragma GCC unroll 16
  for (std::size_t i = 1; i < N; ++i) {
    sum_a = Add(Mul(sum_a, a), Set(d, of_first_two[i]));
    sum_b = Add(Mul(sum_b, b), Set(d, of_first_two[i]));
    sum_c = Add(Mul(sum_c, c), Set(d, of_last_two[i]));
    sum_e = Add(Mul(sum_e, e), Set(d, of_last_two[i]));
  }
  a = sum_a;
  b = sum_b;
  c = sum_c;
  e = sum_e;
}

/// Minus portable_log, for up to kNormalBlock numbers below 1. It goes in three short passes, for
/// the same reason. Returns the smallest of them.
HWY_INLINE Real minus_logarithms(const double* fractions, double* logarithms, std::size_t count) {
  const Reals d;
  const Integers di;
  const std::size_t n = Lanes(d);
  const Real one = Set(d, 1.0);
  alignas(64) std::array<double, kNormalBlock + 32> ratios;
  alignas(64) std::array<double, kNormalBlock + 32> series;
  alignas(64) std::array<double, kNormalBlock> exponents;
  Real smallest = one;
  std::size_t end = 0;
  for (; end < count; end += n) {
    const Real x = LoadU(d, fractions + end);
    smallest = Min(smallest, x);
    // The bias keeps the difference positive, so that a logical shift will do.
    const Integer biased =
        hn::ShiftRight<52>(Add(BitCast(di, x), Sub(BitCast(di, one), Set(di, kLogRangeStart))));
    const Real m =
        BitCast(d, Add(Sub(BitCast(di, x), hn::ShiftLeft<52>(biased)), BitCast(di, one)));
    Store(Sub(BitCast(d, Add(biased, BitCast(di, Set(d, kRounder)))), Set(d, kRounder + 1023)), d,
          &exponents[end]);
    Store(Div(Sub(m, one), Add(m, one)), d, &ratios[end]);
  }
  for (std::size_t i = 0; i < 3; ++i) Store(one, d, &ratios[end + i * n]);
  for (std::size_t i = 0; i < count; i += 4 * n) {
    const auto square = [&](std::size_t k) HWY_ATTR {
      return Mul(Load(d, &ratios[i + k * n]), Load(d, &ratios[i + k * n]));
    };
    Real a = square(0), b = square(1), c = square(2),
         e = square(3);  // NOLINT(readability-isolate-declaration)
    polynomials(kLogSeries, kLogSeries, a, b, c, e);
    Store(a, d, &series[i]);
    Store(b, d, &series[i + n]);
    Store(c, d, &series[i + 2 * n]);
    Store(e, d, &series[i + 3 * n]);
  }
  for (std::size_t i = 0; i < count; i += n) {
    const Real s = Load(d, &ratios[i]);
    const Real exponent = Load(d, &exponents[i]);
    const Real small =
        Add(Mul(Mul(s, Mul(s, s)), Load(d, &series[i])), Mul(exponent, Set(d, kLog2Low)));
    // Both products are exact, so fusing them changes nothing.
    StoreU(NegMulSub(exponent, Set(d, kLog2High), MulAdd(s, Set(d, 2.0), small)), d,
           logarithms + i);
  }
  return smallest;
}

/// Turns up to kNormalBlock uniform numbers of the tails into quantiles, in place. Two vectors
/// after them are scratch.
HWY_INLINE bool tail_quantiles(double* tails, std::size_t count) {
  const Reals d;
  const std::size_t n = Lanes(d);
  const Real half = Set(d, 0.5);
  alignas(64) std::array<double, kNormalBlock> chances;
  StoreU(half, d, tails + count);
  StoreU(half, d, tails + count + n);
  count = (count + 2 * n - 1) / (2 * n) * (2 * n);
  for (std::size_t i = 0; i < count; i += n)
    Store(Min(Load(d, tails + i), Sub(Set(d, 1.0), Load(d, tails + i))), d, &chances[i]);
  const Real smallest = minus_logarithms(chances.data(), chances.data(), count);
  for (std::size_t i = 0; i < count; i += n)
    Store(Sub(Sqrt(Load(d, &chances[i])), Set(d, 1.6)), d, &chances[i]);
  for (std::size_t i = 0; i < count; i += 2 * n) {
    Real a = Load(d, &chances[i]), b = Load(d, &chances[i + n]), c = a,
         e = b;  // NOLINT(readability-isolate-declaration)
    polynomials(kTailAbove, kTailBelow, a, b, c, e);
    Store(CopySign(Div(a, c), Sub(Load(d, tails + i), half)), d, tails + i);
    Store(CopySign(Div(b, e), Sub(Load(d, tails + i + n), half)), d, tails + i + n);
  }
  return AllFalse(d, Lt(smallest, Set(d, kCoarseTail)));
}

/// All lanes take the central formula. The 15% that are in a tail are packed together and redone,
/// so that the costly logarithm runs on full vectors. `count` is a multiple of 8.
bool uniforms_to_normals(const double* uniforms, double* normals, std::size_t count) {
  const Reals d;
  const std::size_t n = Lanes(d);
  const Real half = Set(d, 0.5);
  alignas(64) std::array<double, kNormalBlock + 16> tails;
  std::array<std::uint32_t, kNormalBlock> places;
  std::size_t in_tails = 0;
  for (std::size_t first = 0; first < count; first += 64) {
    std::uint64_t is_tail = 0;
    const auto centred = [&](std::size_t i) HWY_ATTR {
      const Real q = Sub(LoadU(d, uniforms + i), half);
      std::array<std::uint8_t, 8> bits{};
      StoreMaskBits(d, Gt(Abs(q), Set(d, kCentralReach)), bits.data());
      is_tail |= std::uint64_t{bits[0]} << (i - first);
      return q;
    };
    for (std::size_t i = first; i < std::min(count, first + 64); i += 2 * n) {
      const std::size_t k = i + n < count ? i + n : i;  // an odd vector is done twice
      // NOLINTBEGIN(readability-isolate-declaration)
      const Real p = centred(i), q = centred(k), reach = Set(d, kCentralReachSquared);
      Real a = Sub(reach, Mul(p, p)), b = Sub(reach, Mul(q, q)), c = a, e = b;
      // NOLINTEND(readability-isolate-declaration)
      polynomials(kCentralAbove, kCentralBelow, a, b, c, e);
      StoreU(Div(Mul(p, a), c), d, normals + i);
      StoreU(Div(Mul(q, b), e), d, normals + k);
    }
    // Highway 1.0's Compress copies its table at every call, and is five times slower than this.
    for (; is_tail != 0; is_tail &= is_tail - 1, ++in_tails) {
      places[in_tails] =
          static_cast<std::uint32_t>(first + hwy::Num0BitsBelowLS1Bit_Nonzero64(is_tail));
      tails[in_tails] = uniforms[places[in_tails]];
    }
  }
  const bool all_fine = tail_quantiles(tails.data(), in_tails);
  for (std::size_t i = 0; i < in_tails; ++i) normals[places[i]] = tails[i];
  return all_fine;
}

bool uniforms_to_exponentials(const double* uniforms, double* exponentials, std::size_t count) {
  const Reals d;
  Real smallest = Set(d, 1.0);
  for (std::size_t i = 0; i < count; i += kNormalBlock)
    smallest = Min(smallest, minus_logarithms(uniforms + i, exponentials + i,
                                              std::min(kNormalBlock, count - i)));
  return AllFalse(d, Lt(smallest, Set(d, kCoarseTail)));
}

/// Of an integer below 2^53, as a residue of either sign. Fusing may change the quotient by one,
/// but never the residue's class.
HWY_INLINE Real residue(Real sum, double modulus) {
  const Reals d;
  const Real quotient = Sub(MulAdd(sum, Set(d, 1 / modulus), Set(d, kRounder)), Set(d, kRounder));
  return NegMulAdd(quotient, Set(d, modulus), sum);
}

/// Every product is below 2^53, and so exact.
HWY_INLINE Real next_x(Real oldest, Real middle) {
  const Reals d;
  return residue(MulSub(Set(d, Mrg32k3a::kA12), middle, Mul(Set(d, Mrg32k3a::kA13), oldest)),
                 Mrg32k3a::kModulus1);
}

HWY_INLINE Real next_y(Real oldest, Real newest) {
  const Reals d;
  return residue(MulSub(Set(d, Mrg32k3a::kA21), newest, Mul(Set(d, Mrg32k3a::kA23), oldest)),
                 Mrg32k3a::kModulus2);
}

HWY_INLINE Real mrg_uniform(Real x, Real y) {
  const Reals d;
  const Real m1 = Set(d, Mrg32k3a::kModulus1);
  const Real zero = Zero(d);
  const Real difference = Sub(Add(x, IfThenElseZero(Lt(x, zero), m1)),
                              Add(y, IfThenElseZero(Lt(y, zero), Set(d, Mrg32k3a::kModulus2))));
  return Mul(Add(difference, IfThenElseZero(Le(difference, zero), m1)),
             Set(d, 1.0 / (Mrg32k3a::kModulus1 + 1.0)));
}

void mrg_lanes(MrgLaneStep step, double* uniforms, std::size_t count) {
  const Reals d;
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const Real x = next_x(LoadU(d, step.oldest_x + i), LoadU(d, step.middle_x + i));
    const Real y = next_y(LoadU(d, step.oldest_y + i), LoadU(d, step.newest_y + i));
    StoreU(x, d, step.oldest_x + i);
    StoreU(y, d, step.oldest_y + i);
    StoreU(mrg_uniform(x, y), d, uniforms + i);
  }
}

/// The state is cut into halves of 16 bits, so that every sum of products is exact.
void mrg_jump(const std::uint32_t* from, const MrgLaneJumps& jumps, std::size_t count,
              MrgLaneStates& states) {
  const Reals d;
  states.oldest = 0;
  for (std::size_t word = 0; word < 6; ++word) {
    const double modulus = word < 3 ? Mrg32k3a::kModulus1 : Mrg32k3a::kModulus2;
    const std::uint32_t* own = from + word / 3 * 3;
    // NOLINTBEGIN(readability-isolate-declaration)
    const Real high0 = Set(d, own[0] >> 16U), high1 = Set(d, own[1] >> 16U),
               high2 = Set(d, own[2] >> 16U);
    const Real low0 = Set(d, own[0] & 0xFFFFU), low1 = Set(d, own[1] & 0xFFFFU),
               low2 = Set(d, own[2] & 0xFFFFU);
    for (std::size_t lane = 0; lane < count; lane += Lanes(d)) {
      const Real a = Load(d, &jumps.entries[3 * word][lane]),
                 b = Load(d, &jumps.entries[3 * word + 1][lane]),
                 c = Load(d, &jumps.entries[3 * word + 2][lane]);
      // NOLINTEND(readability-isolate-declaration)
      const Real high = residue(MulAdd(a, high0, MulAdd(b, high1, Mul(c, high2))), modulus);
      const Real low = MulAdd(a, low0, MulAdd(b, low1, Mul(c, low2)));
      Store(residue(MulAdd(high, Set(d, 65536), low), modulus), d, &states.words[word][lane]);
    }
  }
}

/// Puts four draws of the lanes from `lane` on into their rows.
HWY_INLINE void store_in_rows(Real u0, Real u1, Real u2, Real u3, LaneRows rows, std::size_t lane,
                              std::size_t draw) {
  const Reals d;
  alignas(64) std::array<double, 32> by_lane;
  StoreInterleaved4(u0, u1, u2, u3, d, by_lane.data());
  const hn::CappedTag<double, 4> four;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < Lanes(d); ++i) {
    if (lane + i >= rows.count) break;
    for (std::size_t k = 0; k < 4; k += Lanes(four))
      StoreU(Load(four, &by_lane[4 * i + k]), four,
             rows.uniforms + (lane + i) * rows.draws + draw + k);
  }
}

/// The states take turns at being the oldest, so that none has to move.
HWY_INLINE Real mrg_draw(MrgLaneStates& states, std::size_t lane, std::size_t oldest) {
  const Reals d;
  const auto word = [&](std::size_t i) { return &states.words[i][lane]; };
  const Real x = next_x(Load(d, word(oldest)), Load(d, word((oldest + 1) % 3)));
  const Real y = next_y(Load(d, word(3 + oldest)), Load(d, word(3 + (oldest + 2) % 3)));
  Store(x, d, word(oldest));
  Store(y, d, word(3 + oldest));
  return mrg_uniform(x, y);
}

void mrg_rows(MrgLaneStates& states, LaneRows rows) {
  const Reals d;
  alignas(64) std::array<std::array<double, kMostRowLanes>, 4> draws;
  std::size_t oldest = 0;
  // The lanes are the inner loop, so that one vector's wait for its last draw is another's turn.
  for (std::size_t draw = 0; draw < rows.draws; draw += 4) {
    for (auto& row : draws) {
      for (std::size_t lane = 0; lane < rows.count; lane += Lanes(d))
        Store(mrg_draw(states, lane, oldest), d, &row[lane]);
      oldest = oldest == 2 ? 0 : oldest + 1;
    }
    for (std::size_t lane = 0; lane < rows.count; lane += Lanes(d))
      store_in_rows(Load(d, &draws[0][lane]), Load(d, &draws[1][lane]), Load(d, &draws[2][lane]),
                    Load(d, &draws[3][lane]), rows, lane, draw);
  }
  states.oldest = oldest;
}

#if HWY_TARGET == HWY_SCALAR
bool philox_rows(const std::array<std::uint32_t, 4>* /*counters*/, const std::uint32_t* /*key*/,
                 LaneRows /*rows*/) {
  return false;
}
#else
HWY_INLINE Real uniform_of(Integer first_word, Integer second_word) {
  const Reals d;
  const Integer low = Set(Integers(), UINT32_MAX);
  return Max(MulAdd(to_real(hn::ShiftRight<5>(And(first_word, low))), Set(d, 0x1p-27),
                    Mul(to_real(hn::ShiftRight<6>(And(second_word, low))), Set(d, 0x1p-53))),
             Set(d, 0x1p-54));
}

bool philox_rows(const std::array<std::uint32_t, 4>* counters, const std::uint32_t* key,
                 LaneRows rows) {
  const Integers d;
  alignas(64) std::array<std::array<std::uint64_t, kMostRowLanes>, 2> halves{};
  for (std::size_t lane = 0; lane < rows.count; ++lane) {
    if (counters[lane][0] > UINT32_MAX - rows.draws) return false;
    for (std::size_t half = 0; half < 2; ++half)
      std::memcpy(&halves[half][lane], &counters[lane][2 * half], 8);
  }
  for (std::size_t lane = 0; lane < rows.count; lane += Lanes(d)) {
    const Integer low = Load(d, &halves[0][lane]);
    const Integer high = Load(d, &halves[1][lane]);
    for (std::size_t draw = 0; draw < rows.draws; draw += 4) {
      // NOLINTBEGIN(readability-isolate-declaration)
      Integer a0 = Add(low, Set(d, draw / 2)), a1 = hn::ShiftRight<32>(low), a2 = high,
              a3 = hn::ShiftRight<32>(high);
      Integer b0 = Add(a0, Set(d, 1)), b1 = a1, b2 = a2, b3 = a3;
      // NOLINTEND(readability-isolate-declaration)
#pragma GCC unroll 10
      for (std::uint32_t round = 0; round < 10; ++round) {
        const Integer key0 = Set(d, key[0] + round * 0x9E3779B9U);
        const Integer key1 = Set(d, key[1] + round * 0xBB67AE85U);
        philox_round(a0, a1, a2, a3, key0, key1);
        philox_round(b0, b1, b2, b3, key0, key1);
      }
      store_in_rows(uniform_of(a0, a1), uniform_of(a2, a3), uniform_of(b0, b1), uniform_of(b2, b3),
                    rows, lane, draw);
    }
  }
  return true;
}
#endif

}  // namespace mrip::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip::detail {

HWY_EXPORT(philox_blocks);
HWY_EXPORT(words_to_uniforms);
HWY_EXPORT(uniforms_to_normals);
HWY_EXPORT(uniforms_to_exponentials);
HWY_EXPORT(mrg_lanes);
HWY_EXPORT(mrg_jump);
HWY_EXPORT(mrg_rows);
HWY_EXPORT(philox_rows);

std::size_t fill_philox4x32(const std::array<std::uint32_t, 4>& counter,
                            const std::array<std::uint32_t, 2>& key,
                            std::span<std::uint32_t> words) {
  const std::size_t blocks = std::min<std::size_t>(words.size() / 4, UINT32_MAX - counter[0]);
  return HWY_DYNAMIC_DISPATCH(philox_blocks)(counter.data(), key.data(), words.data(), blocks);
}

void uniforms_from_words(const std::uint32_t* words, std::span<double> uniforms) {
  for (auto i = HWY_DYNAMIC_DISPATCH(words_to_uniforms)(words, uniforms.data(), uniforms.size());
       i < uniforms.size(); ++i) {
    uniforms[i] =
        std::max(0x1p-54, (words[2 * i] >> 5U) * 0x1p-27 + (words[2 * i + 1] >> 6U) * 0x1p-53);
  }
}

bool normals_from_uniforms(std::span<const double> uniforms, double* normals) {
  const std::size_t whole = uniforms.size() / 8 * 8;
  bool all_fine = HWY_DYNAMIC_DISPATCH(uniforms_to_normals)(uniforms.data(), normals, whole);
  for (std::size_t i = whole; i < uniforms.size(); ++i) {
    normals[i] = normal_from(uniforms[i], [&] {
      all_fine = false;
      return 0.5;
    });
  }
  return all_fine;
}

bool exponentials_from_uniforms(std::span<const double> uniforms, double* exponentials) {
  return HWY_DYNAMIC_DISPATCH(uniforms_to_exponentials)(uniforms.data(), exponentials,
                                                        uniforms.size());
}

void jump_mrg_lanes(const std::array<std::uint32_t, 6>& from, const MrgLaneJumps& jumps,
                    std::size_t count, MrgLaneStates& states) {
  HWY_DYNAMIC_DISPATCH(mrg_jump)(from.data(), jumps, count, states);
}

void fill_mrg_rows(MrgLaneStates& states, LaneRows rows) {
  HWY_DYNAMIC_DISPATCH(mrg_rows)(states, rows);
}

bool fill_philox_rows(const std::array<std::uint32_t, 4>* counters,
                      const std::array<std::uint32_t, 2>& key, LaneRows rows) {
  return HWY_DYNAMIC_DISPATCH(philox_rows)(counters, key.data(), rows);
}

void step_mrg_lanes(MrgLaneStep step, std::span<double> uniforms) {
  HWY_DYNAMIC_DISPATCH(mrg_lanes)(step, uniforms.data(), uniforms.size());
}

}  // namespace mrip::detail
#endif
