#include "mrip/status/quality/judgement.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "mrip/base/text/format.h"
#include "mrip/stats/tails.h"

namespace mrip {
namespace {

constexpr double kFailureChance = 2 * Verdict::kTail;

/// `level` is the chance of a false objection on each of the three grounds.
std::string objection_to(std::vector<double> p_values, const Judgement::Test& test, double level) {
  // The tests' p-values are approximations, which a million streams would find out.
  constexpr double kTolerance = 0.02;
  if (test.name == Verdict::kSharedOutputs) return test.failures.seen == 0 ? "" : "streams overlap";
  std::ranges::sort(p_values);
  const auto count = static_cast<double>(p_values.size());
  const double extreme = std::min(p_values.front(), 1 - p_values.back());
  if (2 * extreme * count < level / 10)
    return formatted("a p-value is within {:.1g} of 0 or 1", extreme);
  if (test.failures.seen > 0 &&
      poisson_tail(test.failures.seen, 1.3 * test.failures.by_chance) < level)
    return "too many streams fail";
  double distance = 0;
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    distance = std::max({distance, p_values[i] - static_cast<double>(i) / count,
                         static_cast<double>(i + 1) / count - p_values[i]});
  }
  // The bound of Dvoretzky, Kiefer and Wolfowitz on Kolmogorov's distance.
  return distance - kTolerance > std::sqrt(std::log(2 / level) / (2 * count))
             ? "the p-values are not uniform"
             : "";
}

}  // namespace

bool Judgement::passes() const {
  return std::ranges::all_of(tests, [](const Test& test) { return test.objection.empty(); });
}

Judgement judge_verdicts(const VerdictLists& streams) {
  constexpr std::size_t kRows = 4;
  Judgement judgement{{}, std::vector<Judgement::Tally>(kRows)};
  std::vector<std::vector<double>> p_values;
  for (const auto& verdicts : streams) {
    std::array<double, kRows> chances{1};
    std::size_t failures = 0;
    for (const Verdict& verdict : verdicts) {
      const auto i = static_cast<std::size_t>(
          std::ranges::find(judgement.tests, verdict.test, &Judgement::Test::name) -
          judgement.tests.begin());
      if (i == judgement.tests.size()) judgement.tests.push_back({verdict.test});
      p_values.resize(judgement.tests.size());
      p_values[i].push_back(verdict.p);
      const double chance = verdict.test == Verdict::kSharedOutputs ? 0 : kFailureChance;
      judgement.tests[i].failures.by_chance += chance;
      judgement.tests[i].failures.seen += verdict.passed() ? 0U : 1U;
      failures += verdict.passed() ? 0U : 1U;
      for (std::size_t k = kRows - 1; k > 0; --k) {
        chances[k] += chance * chances[k - 1];
        chances[k - 1] *= 1 - chance;
      }
    }
    ++judgement.streams_by_failures[std::min(failures, kRows - 1)].seen;
    for (std::size_t k = 0; k < kRows; ++k)
      judgement.streams_by_failures[k].by_chance += chances[k];
  }
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    judgement.tests[i].objection = objection_to(std::move(p_values[i]), judgement.tests[i],
                                                5e-4 / static_cast<double>(p_values.size()));
  }
  return judgement;
}

}  // namespace mrip
