#include "mrip/random/mt19937_kernels.h"

#include <algorithm>
#include <bit>
#include <memory>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mrip/random/mt19937_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mrip::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kRowWords = 640;  // a state, and the 15 words that the shifts by bit need
constexpr std::size_t kRawWords = 64 * std::tuple_size_v<Mt19937Polynomial> + kRowWords;

struct alignas(64) Workspace {
  std::array<std::uint32_t, kRawWords> raw;
  std::array<std::array<std::uint32_t, kRowWords>, 16> sums;
};

void extend(std::uint32_t* raw, std::size_t size) {
  const hn::CappedTag<std::uint32_t, 16> d;
  const auto top_bit = Set(d, kMt19937TopBit);
  const auto twist = Set(d, kMt19937Twist);
  const auto one = Set(d, 1U);
  for (std::size_t i = 0; i + 624 < size; i += Lanes(d)) {
    const auto joined = Or(And(top_bit, LoadU(d, raw + i)), AndNot(top_bit, LoadU(d, raw + i + 1)));
    const auto twisted =
        Xor(hn::ShiftRight<1>(joined), IfThenElseZero(TestBit(joined, one), twist));
    StoreU(Xor(twisted, LoadU(d, raw + i + 397)), d, raw + i + 624);
  }
}

void temper(const std::uint32_t* raw, std::uint32_t* draws, std::size_t count) {
  const hn::CappedTag<std::uint32_t, 16> d;
  std::size_t i = 0;
  for (; i + Lanes(d) <= count; i += Lanes(d)) {
    auto word = LoadU(d, raw + i);
    word = Xor(word, hn::ShiftRight<11>(word));
    word = Xor(word, And(hn::ShiftLeft<7>(word), Set(d, 0x9D2C5680U)));
    word = Xor(word, And(hn::ShiftLeft<15>(word), Set(d, 0xEFC60000U)));
    StoreU(Xor(word, hn::ShiftRight<18>(word)), d, draws + i);
  }
  for (; i < count; ++i) draws[i] = temper_mt19937(raw[i]);
}

void jump(const std::uint32_t* state, const Mt19937Schedule& schedule, std::uint32_t* jumped) {
  thread_local const auto workspace = std::make_unique<Workspace>();
  auto& [raw, sums] = *workspace;
  std::copy_n(state, 624, raw.begin());
  extend(raw.data(), raw.size());
  sums = {};

  const hn::CappedTag<std::uint32_t, 16> d;
  const std::size_t n = Lanes(d);
  for (std::size_t column = 0; column < kRowWords; column += 10 * n) {
    // Ten variables, because scalable vectors cannot form an array.
    auto a0 = Zero(d), a1 = a0, a2 = a0, a3 = a0,
         a4 = a0;  // NOLINT(readability-isolate-declaration)
    auto a5 = Zero(d), a6 = a0, a7 = a0, a8 = a0,
         a9 = a0;  // NOLINT(readability-isolate-declaration)
    std::size_t row = 0;
    for (const Mt19937Schedule::Step step : schedule.steps) {
      for (; row < step.rows_end; ++row) {
        const std::uint32_t* const words = &raw[schedule.rows[row] + column];
        a0 = Xor(a0, Load(d, words));
        a1 = Xor(a1, Load(d, words + n));
        a2 = Xor(a2, Load(d, words + 2 * n));
        a3 = Xor(a3, Load(d, words + 3 * n));
        a4 = Xor(a4, Load(d, words + 4 * n));
        a5 = Xor(a5, Load(d, words + 5 * n));
        a6 = Xor(a6, Load(d, words + 6 * n));
        a7 = Xor(a7, Load(d, words + 7 * n));
        a8 = Xor(a8, Load(d, words + 8 * n));
        a9 = Xor(a9, Load(d, words + 9 * n));
      }
      std::uint32_t* const sum = &sums[step.bit][column];
      Store(Xor(a0, Load(d, sum)), d, sum);
      Store(Xor(a1, Load(d, sum + n)), d, sum + n);
      Store(Xor(a2, Load(d, sum + 2 * n)), d, sum + 2 * n);
      Store(Xor(a3, Load(d, sum + 3 * n)), d, sum + 3 * n);
      Store(Xor(a4, Load(d, sum + 4 * n)), d, sum + 4 * n);
      Store(Xor(a5, Load(d, sum + 5 * n)), d, sum + 5 * n);
      Store(Xor(a6, Load(d, sum + 6 * n)), d, sum + 6 * n);
      Store(Xor(a7, Load(d, sum + 7 * n)), d, sum + 7 * n);
      Store(Xor(a8, Load(d, sum + 8 * n)), d, sum + 8 * n);
      Store(Xor(a9, Load(d, sum + 9 * n)), d, sum + 9 * n);
    }
  }

  for (std::size_t k = 0; k < 624; k += n) {
    auto word = Zero(d);
    for (std::size_t bit = 0; bit < sums.size(); ++bit)
      word = Xor(word, LoadU(d, &sums[bit][k + bit]));
    StoreU(word, d, jumped + k);
  }
}

}  // namespace mrip::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip::detail {

HWY_EXPORT(extend);
HWY_EXPORT(temper);
HWY_EXPORT(jump);

void temper_mt19937(const std::uint32_t* raw, std::span<std::uint32_t> draws) {
  HWY_DYNAMIC_DISPATCH(temper)(raw, draws.data(), draws.size());
}

Mt19937Schedule schedule_mt19937_jump(const Mt19937Polynomial& polynomial) {
  Mt19937Schedule schedule;
  for (const unsigned half : {0U, 8U}) {
    std::array<std::vector<std::uint16_t>, 256> rows_by_value;
    for (std::size_t row = 0; row < kMt19937Degree; row += 16) {
      const auto value = static_cast<std::uint8_t>(polynomial[row / 64] >> (row % 64 + half));
      rows_by_value[value].push_back(static_cast<std::uint16_t>(row));
    }
    const auto add_step = [&](int bit) {
      schedule.steps.push_back({static_cast<std::uint16_t>(schedule.rows.size()),
                                static_cast<std::uint16_t>(half + static_cast<unsigned>(bit))});
    };
    // A sum gets the running XOR when its bit turns on and again when it turns off, which leaves
    // in it just the rows between.
    for (unsigned rank = 1; rank < 256; ++rank) {
      add_step(std::countr_zero(rank));
      const auto& rows = rows_by_value[rank ^ (rank >> 1U)];
      schedule.rows.insert(schedule.rows.end(), rows.begin(), rows.end());
    }
    add_step(7);  // the last value is 0x80
  }
  return schedule;
}

std::array<std::uint32_t, 624> jump_mt19937(const std::array<std::uint32_t, 624>& state,
                                            const Mt19937Schedule& schedule) {
  std::array<std::uint32_t, 624> jumped{};
  HWY_DYNAMIC_DISPATCH(jump)(state.data(), schedule, jumped.data());
  return jumped;
}

void extend_mt19937(std::span<std::uint32_t> raw) {
  HWY_DYNAMIC_DISPATCH(extend)(raw.data(), raw.size());
}

}  // namespace mrip::detail
#endif
