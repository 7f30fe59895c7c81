// bench-coverage RUNS: how often a 95% interval misses the truth without a warning, and how often
// there is a warning, by the collector's own code. It exits with 1 if a target is missed.
#include <cmath>
#include <cstdio>
#include <functional>

#include "mrip/base/text/format.h"
#include "mrip/collect/statistics/jackknife.h"
#include "mrip/random/random.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

constexpr double kMostSilentMisses = 8;
constexpr double kMostFalseWarnings = 5;

/// What the replications gave: two results, and a weight for the first.
struct Study {
  ValueRow a{};
  ValueRow b{};
};

struct Case {
  std::string name;
  double truth;
  /// Adds one replication.
  std::function<void(Random&, Study&)> draw;
  std::function<Inference(const Study&)> infer;
  /// In percent, for each column.
  std::array<double, 4> most_warnings{100, 100, 100, 100};
};

constexpr std::array<double, 4> kHarmless{kMostFalseWarnings, kMostFalseWarnings,
                                          kMostFalseWarnings, kMostFalseWarnings};

Inference mean_of(const ValueRow& row) {
  const ValueRow packed = ValueRow(row).packed();
  return infer_mean(packed.values, packed.weights);
}

Inference mean_of_a(const Study& study) { return mean_of(study.a); }
Inference paired(const Study& study) { return infer_paired(study.a, study.b); }

Inference welch(const Study& study) {
  const Inference a = mean_of(study.a);
  const Inference b = mean_of(study.b);
  // A warning about a result is one about its differences.
  Inference difference = infer_difference(a, b);
  difference.is_lopsided = a.is_lopsided || b.is_lopsided;
  difference.chance_if_normal = 2 * std::min(a.chance_if_normal, b.chance_if_normal);
  return difference;
}

Inference ratio(const Study& study) {
  double value = 0;
  const auto divide = [&](std::span<const double> means) {
    value = means[0] / means[1];
    return std::span<const double>(&value, 1);
  };
  return infer_from(
      jackknife({study.a, study.b}, study.a.values.size(), {{0, 1}}, divide).front().pulls);
}

Case plain(const std::string& name, double truth, const std::function<double(Random&)>& draw) {
  return {name, truth, [draw](Random& r, Study& study) { study.a.values.push_back(draw(r)); },
          mean_of_a};
}

std::vector<Case> plain_cases() {
  std::vector<Case> all{plain("normal", 1, [](Random& r) { return 1 + r.normal(); }),
                        plain("uniform", 0.5, [](Random& r) { return r.uniform(); }),
                        plain("exponential", 1, [](Random& r) { return r.exponential(); })};
  all[0].most_warnings = all[1].most_warnings = {2, 2, 2, 2};
  all[2].most_warnings = {25, 1, 1, 100};
  for (const double s : {0.5, 1.0, 1.5, 2.0})
    all.push_back(plain(formatted("lognormal, σ = {}", s), std::exp(s * s / 2),
                        [s](Random& r) { return std::exp(s * r.normal()); }));
  for (const double a : {1.5, 2.0, 3.0})
    all.push_back(plain(formatted("Pareto, α = {}", a), a / (a - 1),
                        [a](Random& r) { return std::exp(r.exponential() / a); }));
  for (const double p : {0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999})
    all.push_back(
        plain(formatted("chance {}", p), p, [p](Random& r) { return r.uniform() < p ? 1 : 0; }));
  return all;
}

/// `draw` gives the two results, and a weight or 0.
Case mixed(const std::string& name, double truth, Inference (*infer)(const Study&),
           const std::function<std::array<double, 3>(Random&)>& draw, bool is_normal = false) {
  Case made{name, truth,
            [draw](Random& r, Study& study) {
              const auto [a, b, weight] = draw(r);
              study.a.values.push_back(a);
              study.b.values.push_back(b);
              if (weight > 0) study.a.weights.push_back(weight);
            },
            infer};
  if (is_normal) made.most_warnings = kHarmless;
  return made;
}

std::vector<Case> mixed_cases() {
  using Draw = std::array<double, 3>;
  const auto lognormal = [](Random& r) { return std::exp(r.normal()); };
  const auto sometimes = [](Random& r, double value) {
    return r.uniform() < 0.3 ? value : std::nan("");
  };
  const double e = std::exp(0.5);
  return {mixed(
              "weighted, noise of the run", 1, mean_of_a,
              [=](Random& r) {
                return Draw{1 + r.normal(), 0, lognormal(r)};
              },
              true),
          mixed(
              "weighted, noise of the events", 1, mean_of_a,
              [=](Random& r) {
                const double weight = lognormal(r);
                return Draw{1 + r.normal() / std::sqrt(weight), 0, weight};
              },
              true),
          mixed("weighted exponential", 1, mean_of_a,
                [](Random& r) {
                  return Draw{r.exponential(), 0, 1 + 3 * r.uniform()};
                }),
          mixed(
              "optional normal", 1, mean_of_a,
              [=](Random& r) {
                return Draw{sometimes(r, 1 + r.normal()), 0, 0};
              },
              true),
          mixed("optional exponential", 1, mean_of_a,
                [=](Random& r) {
                  return Draw{sometimes(r, r.exponential()), 0, 0};
                }),
          mixed(
              "ratio of normals", 0.5, ratio,
              [](Random& r) {
                return Draw{2 + r.normal(), 4 + r.normal(), 0};
              },
              true),
          mixed("ratio of a part to its whole", 0.5, ratio,
                [](Random& r) {
                  const double part = r.exponential();
                  return Draw{part, part + r.exponential(), 0};
                }),
          mixed(
              "ratio with an optional normal", 0.5, ratio,
              [=](Random& r) {
                return Draw{sometimes(r, 2 + r.normal()), 4 + r.normal(), 0};
              },
              true),
          mixed(
              "difference of normals", 1, welch,
              [](Random& r) {
                return Draw{1 + 2 * r.normal(), r.normal(), 0};
              },
              true),
          mixed("difference of exponentials", 2, welch,
                [](Random& r) {
                  return Draw{3 * r.exponential(), r.exponential(), 0};
                }),
          mixed("difference of chances", 0.2, welch,
                [](Random& r) {
                  return Draw{r.uniform() < 0.3 ? 1.0 : 0.0, r.uniform() < 0.1 ? 1.0 : 0.0, 0};
                }),
          mixed(
              "paired normals", 1, paired,
              [](Random& r) {
                const double shared = 5 * r.normal();
                return Draw{shared + 1 + r.normal(), shared, 0};
              },
              true),
          mixed("paired, lognormal difference", e, paired,
                [=](Random& r) {
                  const double shared = 50 * r.normal();
                  return Draw{shared + lognormal(r), shared, 0};
                }),
          mixed("paired chances", 0.05, paired,
                [](Random& r) {
                  const double shared = r.uniform();
                  return Draw{shared < 0.45 ? 1.0 : 0.0, shared < 0.4 ? 1.0 : 0.0, 0};
                }),
          mixed(
              "paired, weighted and optional", 1, paired,
              [=](Random& r) {
                const double shared = r.normal();
                return Draw{shared + 1 + r.normal(), r.uniform() < 0.7 ? shared : std::nan(""),
                            lognormal(r)};
              },
              true)};
}

/// As the merge of a study with this one estimate would. With no interval, nothing is claimed.
bool warns_of(const Inference& inference) {
  return (inference.is_lopsided &&
          inference.chance_if_normal <= chance_worth_a_warning({inference.chance_if_normal}, 1)) ||
         inference.rests_on_one_weight ||
         (inference.estimate.standard_error == 0 && inference.estimate.mean == 0);
}

class Bench {
 public:
  explicit Bench(std::uint64_t runs) : runs_(runs) {}

  bool has_met_all() const { return has_met_all_; }

  void print_table(const std::vector<Case>& cases, bool is_of_library) {
    constexpr std::array<StoppingRule, 4> kRules{
        {{0, 0, 30, 30}, {0, 0, 200, 200}, {0, 0, 1000, 1000}, {0.1, 0, 50, 10'000}}};
    std::printf("| %s | n = 30 | n = 200 | n = 1000 | Stopped at 10%% |\n|---|---|---|---|---|\n",
                is_of_library ? "A library's tally" : "Values");
    for (const Case& one : cases) {
      std::printf("| %s |", one.name.c_str());
      for (std::size_t column = 0; column < kRules.size(); ++column)
        print_cell(one, kRules[column], is_of_library,
                   is_of_library && one.name == "exponential" ? 100 : one.most_warnings[column]);
      std::puts("");
    }
    std::puts("");
  }

  void print_false_alarms() {
    std::puts(
        "| Normal results in a study | n = 3 | n = 5 | n = 10 | n = 30 |\n|---|---|---|---|---|");
    for (const std::uint64_t results : {1U, 20U, 600U}) {
      std::printf("| %s |", formatted("{}", results).c_str());
      for (const std::size_t count : {3U, 5U, 10U, 30U}) {
        const std::uint64_t studies = results > 100 ? runs_ / 8 : runs_;
        std::uint64_t alarms = 0;
        for (std::uint64_t study = 0; study < studies; ++study)
          alarms += raises_alarm(results, count) ? 1U : 0U;
        std::printf(" %.1f |", percent(alarms, studies));
        has_met_all_ = has_met_all_ && percent(alarms, studies) <= kMostFalseWarnings;
      }
      std::puts("");
    }
  }

 private:
  static double percent(std::uint64_t some, std::uint64_t all) {
    return 100 * static_cast<double>(some) / static_cast<double>(all);
  }

  bool raises_alarm(std::uint64_t results, std::size_t count) {
    random_.seek(substream_++);
    std::vector<double> chances;
    std::vector<double> values(count);
    for (std::uint64_t result = 0; result < results; ++result) {
      for (double& value : values) value = random_.normal();
      if (const Inference one = infer_mean(values); one.is_lopsided)
        chances.push_back(one.chance_if_normal);
    }
    return chance_worth_a_warning(chances, results) >= 0;
  }

  /// The estimate at the stop, and whether it comes with a warning.
  std::pair<Estimate, bool> run(const Case& one, const StoppingRule& rule, bool is_of_library) {
    random_.seek(substream_++);
    Study study;
    Tally tally;
    for (;;) {
      for (const auto end = rule.next_checkpoint(study.a.values.size());
           study.a.values.size() < end;)
        one.draw(random_, study);
      const bool is_last = study.a.values.size() == rule.maximum;
      if (is_of_library) {
        tally.add(std::span(study.a.values).subspan(tally.count()));
        const Estimate estimate = tally.estimate();
        if (is_last || rule.is_met(estimate))
          return {estimate, doubt_about(estimate) != Doubt::kNone};
      } else if (const Inference inference = one.infer(study);
                 is_last || (inference.estimate.count >= rule.minimum &&
                             rule.is_met(inference.for_stopping()))) {
        return {inference.estimate, warns_of(inference)};
      }
    }
  }

  void print_cell(const Case& one, const StoppingRule& rule, bool is_of_library,
                  double most_warnings) {
    std::uint64_t silent_misses = 0;
    std::uint64_t warnings = 0;
    for (std::uint64_t i = 0; i < runs_; ++i) {
      const auto [estimate, warns] = run(one, rule, is_of_library);
      warnings += warns ? 1 : 0;
      silent_misses +=
          !warns && (one.truth < estimate.ci95[0] || one.truth > estimate.ci95[1]) ? 1U : 0U;
    }
    const bool is_met = percent(silent_misses, runs_) <= kMostSilentMisses &&
                        percent(warnings, runs_) <= most_warnings;
    std::printf(" %.1f (%.1f)%s |", percent(silent_misses, runs_), percent(warnings, runs_),
                is_met ? "" : " MISSED");
    has_met_all_ = has_met_all_ && is_met;
  }

  std::uint64_t runs_;
  Random random_{std::make_unique<EngineSource<Mrg32k3a>>(Mrg32k3a(), Natural::power_of_two(76))};
  std::uint64_t substream_ = 0;
  bool has_met_all_ = true;
};

}  // namespace
}  // namespace mrip

int main(int count, char** words) {
  if (count != 2) return 2;
  mrip::Bench bench(std::stoull(words[1]));
  std::vector<mrip::Case> cases = mrip::plain_cases();
  std::ranges::move(mrip::mixed_cases(), std::back_inserter(cases));
  bench.print_table(cases, false);
  bench.print_table(mrip::plain_cases(), true);
  bench.print_false_alarms();
  return bench.has_met_all() ? 0 : 1;
}
