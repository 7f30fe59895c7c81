#include "mrip/random/bulk_kernels.h"

#include <algorithm>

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
  for (; done + 3 * n <= blocks; done += 3 * n) {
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
    store_blocks(a0, a1, a2, a3, words + 4 * done);
    store_blocks(b0, b1, b2, b3, words + 4 * (done + n));
    store_blocks(c0, c1, c2, c3, words + 4 * (done + 2 * n));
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

template <std::size_t N>
HWY_INLINE Real polynomial(const std::array<double, N>& coefficients, Real x) {
  Real sum = Set(Reals(), coefficients[0]);
#pragma GCC unroll 16
  for (std::size_t i = 1; i < N; ++i) sum = Add(Mul(sum, x), Set(Reals(), coefficients[i]));
  return sum;
}

/// portable_log, for x below 1.
HWY_INLINE Real log_of_fraction(Real x) {
  const Reals d;
  const Integers di;
  const Real one = Set(d, 1.0);
  // The bias keeps the difference positive, so that a logical shift will do.
  const Integer biased =
      hn::ShiftRight<52>(Add(BitCast(di, x), Sub(BitCast(di, one), Set(di, kLogRangeStart))));
  const Real m = BitCast(d, Add(Sub(BitCast(di, x), hn::ShiftLeft<52>(biased)), BitCast(di, one)));
  const Real exponent = Sub(to_real(biased), Set(d, 1023.0));
  const Real s = Div(Sub(m, one), Add(m, one));
  const Real square = Mul(s, s);
  const Real small =
      Add(Mul(Mul(s, square), polynomial(kLogSeries, square)), Mul(exponent, Set(d, kLog2Low)));
  return Add(Mul(exponent, Set(d, kLog2High)), Add(Add(s, s), small));
}

/// All lanes take the central formula. The 15% that are in a tail are packed together and redone,
/// so that the costly logarithm runs on full vectors. `count` is a multiple of 8.
bool uniforms_to_normals(const double* uniforms, double* normals, std::size_t count) {
  const Reals d;
  const Real half = Set(d, 0.5);
  std::array<std::uint64_t, kNormalBlock / 64> is_tail{};
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const Real u = LoadU(d, uniforms + i);
    const Real q = Sub(u, half);
    const Real r = Sub(Set(d, kCentralReachSquared), Mul(q, q));
    StoreU(Div(Mul(q, polynomial(kCentralAbove, r)), polynomial(kCentralBelow, r)), d, normals + i);
    std::array<std::uint8_t, 8> bits{};
    StoreMaskBits(d, Gt(Abs(q), Set(d, kCentralReach)), bits.data());
    is_tail[i / 64] |= std::uint64_t{bits[0]} << i % 64;
  }

  // Highway 1.0's Compress copies its table at every call, and is five times slower than this.
  alignas(64) std::array<double, kNormalBlock + 8> tails;
  std::array<std::size_t, kNormalBlock> places;
  std::size_t in_tails = 0;
  for (std::size_t word = 0; word < is_tail.size(); ++word) {
    for (std::uint64_t bits = is_tail[word]; bits != 0; bits &= bits - 1) {
      places[in_tails] = 64 * word + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits);
      tails[in_tails] = uniforms[places[in_tails]];
      ++in_tails;
    }
  }
  StoreU(half, d, &tails[in_tails]);

  Real smallest = half;
  for (std::size_t i = 0; i < in_tails; i += Lanes(d)) {
    const Real u = Load(d, &tails[i]);
    const Real p = Min(u, Sub(Set(d, 1.0), u));
    smallest = Min(smallest, p);
    const Real r = Sub(Sqrt(Neg(log_of_fraction(p))), Set(d, 1.6));
    Store(CopySign(Div(polynomial(kTailAbove, r), polynomial(kTailBelow, r)), Sub(u, half)), d,
          &tails[i]);
  }
  for (std::size_t i = 0; i < in_tails; ++i) normals[places[i]] = tails[i];
  return AllFalse(d, Lt(smallest, Set(d, kCoarseTail)));
}

/// a * x - b * y as a residue of either sign. Every product is below 2^53, and so exact. Fusing may
/// change the quotient by one, but never the residue's class.
HWY_INLINE Real recur(double a, Real x, double b, Real y, double modulus) {
  const Reals d;
  const Real sum = MulSub(Set(d, a), x, Mul(Set(d, b), y));
  const Real quotient = Sub(MulAdd(sum, Set(d, 1 / modulus), Set(d, kRounder)), Set(d, kRounder));
  return NegMulAdd(quotient, Set(d, modulus), sum);
}

void mrg_lanes(MrgLaneStep step, double* uniforms, std::size_t count) {
  const Reals d;
  const Real m1 = Set(d, Mrg32k3a::kModulus1);
  const Real m2 = Set(d, Mrg32k3a::kModulus2);
  const Real zero = Zero(d);
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const Real x = recur(Mrg32k3a::kA12, LoadU(d, step.middle_x + i), Mrg32k3a::kA13,
                         LoadU(d, step.oldest_x + i), Mrg32k3a::kModulus1);
    const Real y = recur(Mrg32k3a::kA21, LoadU(d, step.newest_y + i), Mrg32k3a::kA23,
                         LoadU(d, step.oldest_y + i), Mrg32k3a::kModulus2);
    StoreU(x, d, step.oldest_x + i);
    StoreU(y, d, step.oldest_y + i);
    const Real difference =
        Sub(Add(x, IfThenElseZero(Lt(x, zero), m1)), Add(y, IfThenElseZero(Lt(y, zero), m2)));
    const Real draw = Add(difference, IfThenElseZero(Le(difference, zero), m1));
    StoreU(Mul(draw, Set(d, 1.0 / (Mrg32k3a::kModulus1 + 1.0))), d, uniforms + i);
  }
}

}  // namespace mrip::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip::detail {

HWY_EXPORT(philox_blocks);
HWY_EXPORT(words_to_uniforms);
HWY_EXPORT(uniforms_to_normals);
HWY_EXPORT(mrg_lanes);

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

void step_mrg_lanes(MrgLaneStep step, std::span<double> uniforms) {
  HWY_DYNAMIC_DISPATCH(mrg_lanes)(step, uniforms.data(), uniforms.size());
}

}  // namespace mrip::detail
#endif
