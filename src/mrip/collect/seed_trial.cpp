#include "mrip/collect/seed_trial.h"

#include <algorithm>
#include <map>

namespace mrip {
namespace {

class Trial {
  using Kind = Observation::Kind;
  using Verdict = TrialOutcome::Verdict;

 public:
  explicit Trial(const std::function<Observations(std::uint64_t)>& run) : run_(run) {}

  TrialOutcome conduct() {
    run(0);
    std::vector<Difference> evidence;
    for (std::uint64_t status = 1; status < kTrialStatuses && evidence.empty(); ++status)
      evidence = compare_with(status);
    TrialOutcome outcome{Verdict::kSound, runs_, evidence, {}, {}};
    for (const auto& [key, difference] : noise_) outcome.noise.push_back(difference);
    for (const auto& [key, observation] : first_runs_.at(0)) {
      if (observation.kind == Kind::kResult && !noise_.contains(key) &&
          std::ranges::count(evidence, key, &Difference::key) == 0)
        outcome.constants.push_back(key);
    }
    outcome.verdict = verdict_on(outcome);
    return outcome;
  }

 private:
  void run(std::uint64_t status) {
    ++runs_;
    Observations observations = run_(status);
    if (!first_runs_.contains(status)) {
      first_runs_[status] = std::move(observations);
      return;
    }
    for (const Difference& difference : differences(first_runs_[status], observations))
      noise_.emplace(difference.key, difference);
  }

  std::vector<Difference> compare_with(std::uint64_t status) {
    run(status);
    std::vector<Difference> evidence = differences(first_runs_.at(0), first_runs_.at(status));
    for (std::size_t round = 0;; ++round) {
      std::erase_if(evidence, [&](const Difference& one) { return noise_.contains(one.key); });
      if (evidence.empty() || round >= rounds_for(evidence)) return evidence;
      // In the order of Thue and Morse, which no periodic load follows.
      const bool swapped = std::popcount(round) % 2 == 1;
      run(swapped ? status : 0);
      run(swapped ? 0 : status);
    }
  }

  /// A timer with two values follows the turns through n rounds once in 2^(2n + 1) times.
  std::size_t rounds_for(const std::vector<Difference>& evidence) const {
    constexpr Seconds kPatience{120};
    const auto may_be_timing = [](const Difference& one) { return one.what.timing != Timing::kNo; };
    const auto is_rich = [](const Difference& one) {
      return significant_digits(one.first) >= 5 && significant_digits(one.second) >= 5;
    };
    // A speed that is worked out from a coarse timer has many digits too, but the timer goes with
    // it.
    if (std::ranges::none_of(evidence, may_be_timing) && std::ranges::any_of(evidence, is_rich))
      return 1;
    if (Clock::now() - start_ > kPatience) return 2;
    return std::ranges::all_of(evidence, may_be_timing) ? 10 : 6;
  }

  static Verdict verdict_on(const TrialOutcome& outcome) {
    const auto count_merged = [](const std::vector<Difference>& all) {
      return std::ranges::count_if(all, [](const Difference& one) {
        return one.what.kind <= Kind::kData && one.what.timing == Timing::kNo;
      });
    };
    const auto must_repeat = [](const Difference& one) {
      return (one.what.is_listed || one.what.kind == Kind::kData) &&
             one.what.timing != Timing::kLikely;
    };
    if (std::ranges::any_of(outcome.noise, must_repeat)) return Verdict::kIrreproducible;
    const bool is_mostly_noise =
        count_merged(outcome.noise) >= std::max<long>(1, std::ssize(outcome.constants)) &&
        count_merged(outcome.evidence) == 0;
    const auto is_output = [](const Difference& one) {
      return one.what.kind != Kind::kLog && one.what.timing != Timing::kLikely;
    };
    const bool is_all_noise = outcome.evidence.empty() && outcome.constants.empty() &&
                              std::ranges::any_of(outcome.noise, is_output);
    if (is_mostly_noise || is_all_noise) return Verdict::kIrreproducible;
    return outcome.evidence.empty() ? Verdict::kIgnoresStatus : Verdict::kSound;
  }

  const std::function<Observations(std::uint64_t)>& run_;
  Clock::time_point start_ = Clock::now();
  std::size_t runs_ = 0;
  std::map<std::uint64_t, Observations> first_runs_;
  std::map<std::string, Difference> noise_;
};

}  // namespace

TrialOutcome try_statuses(const std::function<Observations(std::uint64_t)>& run) {
  return Trial(run).conduct();
}

}  // namespace mrip
