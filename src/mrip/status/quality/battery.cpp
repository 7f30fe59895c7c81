#include "mrip/status/quality/battery.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>

#include "mrip/base/system/parallel.h"
#include "mrip/stats/tails.h"
#include "mrip/status/quality/landmarks.h"

namespace mrip {
namespace {

constexpr std::size_t kDraws = std::size_t{1} << 18U;
constexpr std::size_t kNeighbourDraws = std::size_t{1} << 16U;

struct Sample {
  Sample(Stream& stream, std::size_t count) : draws(stream.draws(count)), bits(stream.bits()) {}
  std::size_t top(std::size_t i, unsigned count) const { return draws[i] >> (bits - count); }

  std::vector<std::uint64_t> draws;
  unsigned bits;
};

/// Chi-square of `count` values of `cell` against equal chances for 2^`bits` cells.
template <class Cell>
double uniformity(std::size_t count, unsigned bits, const Cell& cell) {
  std::vector<double> seen(std::size_t{1} << bits);
  for (std::size_t i = 0; i < count; ++i) ++seen[cell(i)];
  const double expected = static_cast<double>(count) / static_cast<double>(seen.size());
  double statistic = 0;
  for (const double one : seen) statistic += (one - expected) * (one - expected) / expected;
  return chi_square_tail(statistic, seen.size() - 1);
}

double low_bit_flips(const Sample& sample) {
  double excess = 0;
  for (std::size_t i = 1; i < sample.draws.size(); ++i)
    excess += static_cast<double>((sample.draws[i] ^ sample.draws[i - 1]) & 1U) - 0.5;
  return normal_tail(2 * excess / std::sqrt(static_cast<double>(sample.draws.size() - 1)));
}

constexpr std::size_t kBlockBits = 500;

/// The length of the shortest shift register that gives the lowest bits, by Berlekamp and Massey.
std::size_t linear_complexity(std::span<const std::uint64_t> draws) {
  std::bitset<kBlockBits + 1> history;
  std::bitset<kBlockBits + 1> connection(1);
  std::bitset<kBlockBits + 1> correction(1);
  std::size_t length = 0;
  for (std::size_t n = 0; n < draws.size(); ++n) {
    (history <<= 1)[0] = (draws[n] & 1U) != 0;
    correction <<= 1;
    if ((history & connection).count() % 2 == 0) continue;
    connection ^= correction;
    if (2 * length > n) continue;
    length = n + 1 - length;
    correction ^= connection;
  }
  return length;
}

/// Blocks are short, since MT19937, being linear, fails by design on more than 40,000 bits.
double linear_complexities(const Sample& sample) {
  // Of a random block: two or more below half its length, one below, ..., two or more above.
  constexpr std::array kChances{1 / 24.0, 1 / 8.0, 1 / 2.0, 1 / 4.0, 1 / 12.0};
  constexpr std::size_t kBlocks = 401;
  std::array<double, kChances.size()> seen{};
  for (std::size_t block = 0; block < kBlocks; ++block) {
    const std::size_t length =
        linear_complexity(std::span(sample.draws).subspan(block * kBlockBits, kBlockBits));
    ++seen[std::clamp(length, kBlockBits / 2 - 2, kBlockBits / 2 + 2) - (kBlockBits / 2 - 2)];
  }
  double statistic = 0;
  for (std::size_t i = 0; i < seen.size(); ++i)
    statistic += std::pow(seen[i] - kBlocks * kChances[i], 2) / (kBlocks * kChances[i]);
  return chi_square_tail(statistic, seen.size() - 1);
}

double correlation(const Sample& a, const Sample& b) {
  const auto centred = [](const Sample& sample, std::size_t i) {
    return (static_cast<double>(sample.top(i, 20)) + 0.5) * 0x1p-20 - 0.5;
  };
  double sum = 0;
  for (std::size_t i = 0; i < kNeighbourDraws; ++i) sum += centred(a, i) * centred(b, i);
  return normal_tail(12 * sum / std::sqrt(kNeighbourDraws));
}

/// Congruential generators with seeds in a row lie on planes that only three streams show.
double interleaving(const std::vector<Sample>& streams) {
  const auto each = static_cast<unsigned>(12 / streams.size());
  return uniformity(kNeighbourDraws, 12, [&](std::size_t i) {
    std::size_t cell = 0;
    for (const Sample& stream : streams) cell = cell << each | stream.top(i, each);
    return cell;
  });
}

}  // namespace

VerdictLists run_quick_battery(std::size_t count, const StreamSource& open, unsigned threads,
                               const ProgressSink& progress) {
  Landmarks starts;
  for (std::size_t i = 0; i < count; ++i) starts.add(*open(i), i);

  VerdictLists verdicts(count);
  in_parallel(count, threads, progress, [&](std::size_t index) {
    const auto add = [&](const char* test, double p) {
      verdicts[index].push_back({"quick", test, p});
    };
    std::vector<Sample> streams;
    for (std::size_t i = index; i < std::min(count, index + 3); ++i)
      streams.emplace_back(*open(i), i == index ? kDraws : kNeighbourDraws);
    const Sample& own = streams.front();
    add("equidistribution", uniformity(kDraws, 10, [&](std::size_t i) { return own.top(i, 10); }));
    add("serial", uniformity(kDraws / 2, 12, [&](std::size_t i) {
          return own.top(2 * i, 6) << 6U | own.top(2 * i + 1, 6);
        }));
    add("low-bit-flips", low_bit_flips(own));
    add("linear-complexity", linear_complexities(own));
    if (streams.size() > 1) {
      add("neighbour-correlation", correlation(own, streams[1]));
      add("interleaving", interleaving(streams));
    }
    bool shares = false;
    starts.find_in(own.draws, [&](std::size_t at, std::uint64_t other) {
      shares = shares || at > 0 || other != index;
    });
    add(Verdict::kSharedOutputs, shares ? 0 : 1);
  });
  return verdicts;
}

}  // namespace mrip
