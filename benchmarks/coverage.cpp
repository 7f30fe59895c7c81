// bench-coverage RUNS: how often a 95% interval misses the true mean without a warning, and how
// often there is a warning. It exits with 1 if a target is missed.
#include <cmath>
#include <cstdio>
#include <functional>

#include "mrip/base/text/format.h"
#include "mrip/random/random.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

constexpr double kMostSilentMisses = 8;
constexpr double kMostFalseWarnings = 2;

struct Law {
  std::string name;
  double mean;
  std::function<double(Random&)> draw;
  bool is_harmless = false;
};

std::vector<Law> laws() {
  std::vector<Law> all{{"normal", 1, [](Random& r) { return 1 + r.normal(); }, true},
                       {"uniform", 0.5, [](Random& r) { return r.uniform(); }, true},
                       {"exponential", 1, [](Random& r) { return r.exponential(); }}};
  for (const double s : {0.5, 1.0, 1.5, 2.0})
    all.push_back({formatted("lognormal, σ = {}", s), std::exp(s * s / 2),
                   [s](Random& r) { return std::exp(s * r.normal()); }});
  for (const double a : {1.5, 2.0, 3.0})
    all.push_back({formatted("Pareto, α = {}", a), a / (a - 1),
                   [a](Random& r) { return std::exp(r.exponential() / a); }});
  for (const double p : {0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999})
    all.push_back(
        {formatted("chance {}", p), p, [p](Random& r) { return r.uniform() < p ? 1 : 0; }});
  return all;
}

/// Prints one cell, and says whether it meets the targets.
bool measure(const Law& law, const StoppingRule& rule, Random& random, std::uint64_t runs) {
  static std::uint64_t substream = 0;
  double silent_misses = 0;
  double warnings = 0;
  for (std::uint64_t run = 0; run < runs; ++run) {
    random.seek(substream++);
    Tally tally;
    Estimate estimate{};
    do {
      for (const auto end = rule.next_checkpoint(tally.count()); tally.count() < end;)
        tally.add(law.draw(random));
      estimate = tally.estimate();
    } while (!rule.is_met(estimate) && tally.count() < rule.maximum);
    const bool warns = doubt_about(estimate) != Doubt::kNone;
    warnings += warns ? 100 : 0;
    silent_misses +=
        !warns && (law.mean < estimate.ci95[0] || law.mean > estimate.ci95[1]) ? 100 : 0;
  }
  silent_misses /= static_cast<double>(runs);
  warnings /= static_cast<double>(runs);
  std::printf(" %.1f (%.1f) |", silent_misses, warnings);
  return silent_misses <= kMostSilentMisses && (!law.is_harmless || warnings <= kMostFalseWarnings);
}

bool print_table(std::uint64_t runs) {
  Random random(std::make_unique<EngineSource<Mrg32k3a>>(Mrg32k3a(), Natural::power_of_two(76)));
  bool all_met = true;
  std::puts("| Values | n = 30 | n = 200 | n = 1000 | Stopped at 10% |\n|---|---|---|---|---|");
  for (const Law& law : laws()) {
    std::printf("| %s |", law.name.c_str());
    for (const StoppingRule& rule :
         {StoppingRule{0, 0, 30, 30}, {0, 0, 200, 200}, {0, 0, 1000, 1000}, {0.1, 0, 50, 10'000}})
      all_met = measure(law, rule, random, runs) && all_met;
    std::puts("");
  }
  return all_met;
}

}  // namespace
}  // namespace mrip

int main(int count, char** words) {
  if (count != 2) return 2;
  return mrip::print_table(std::stoull(words[1])) ? 0 : 1;
}
