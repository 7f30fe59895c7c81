#include "mrip/collect/seed_trial.h"

#include <algorithm>
#include <map>

#include "mrip/collect/noise.h"

namespace mrip {
namespace {

class Trial {
  using Kind = Observation::Kind;
  using Verdict = TrialOutcome::Verdict;

 public:
  Trial(const std::function<Observations(std::uint64_t)>& run, std::uint64_t statuses,
        const std::function<Seconds()>& spent)
      : run_(run), statuses_(statuses), spent_(spent) {}

  TrialOutcome conduct() {
    run(0);
    std::vector<Difference> evidence;
    for (std::uint64_t status = 1; evidence.empty() && is_worth_trying(status); ++status)
      evidence = compare_with(status);
    // A toy model may give its seed as its only result.
    if (evidence.empty() && !has_rich_constant()) evidence = echoes_;
    TrialOutcome outcome{Verdict::kSound, runs_, first_runs_.size(), evidence, {}, {}};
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
  /// A count of rare events can come out the same by chance, so several statuses get their turn.
  bool is_worth_trying(std::uint64_t status) const {
    constexpr std::uint64_t kFewest = 6;
    return status < statuses_ && (status < kFewest || spent_() < kQuickCheck);
  }

  bool has_rich_constant() const {
    return std::ranges::any_of(first_runs_.at(0), [&](const auto& entry) {
      const auto& [key, one] = entry;
      return one.kind == Kind::kResult && !one.is_seed && is_rich(one.value) &&
             !noise_.contains(key);
    });
  }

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
    const auto is_echo = [](const Difference& one) { return one.what.is_seed; };
    echoes_.clear();
    std::ranges::copy_if(evidence, std::back_inserter(echoes_), is_echo);
    std::erase_if(evidence, is_echo);
    if (evidence.empty() && status == 1) run(0);  // noise must show even without evidence
    for (std::size_t round = 0;; ++round) {
      std::erase_if(evidence, [&](const Difference& one) { return noise_.contains(one.key); });
      if (evidence.empty() || round >= rounds_for(evidence)) return evidence;
      // In the order of Thue and Morse, which no periodic load follows.
      const bool swapped = std::popcount(round) % 2 == 1;
      run(swapped ? status : 0);
      run(swapped ? 0 : status);
    }
  }

  /// A timer with two values follows the turns through n rounds once in 2^(2n + 1) times. Many
  /// digits are nearly a proof, but a speed that is worked out from such a timer has them too.
  std::size_t rounds_for(const std::vector<Difference>& evidence) const {
    constexpr std::size_t kConclusive = 10;
    const bool has_digits = std::ranges::any_of(evidence, [](const Difference& one) {
      return significant_digits(one.first) >= 5 && significant_digits(one.second) >= 5;
    });
    if (has_digits) return spent_() < kQuickCheck ? kConclusive : 1;
    return spent_() < kPatientCheck ? kConclusive : 2;
  }

  static Verdict verdict_on(const TrialOutcome& outcome) {
    const auto count_of = [](const std::vector<Difference>& all, Kind least_telling) {
      return std::ranges::count_if(
          all, [&](const Difference& one) { return one.what.kind <= least_telling; });
    };
    // A merged file may have a column of timings, but then it has others that repeat.
    const auto must_repeat = [&](const Difference& one) {
      return one.what.is_named ||
             (one.what.kind == Kind::kData &&
              std::ranges::none_of(outcome.evidence, [&](const Difference& other) {
                return other.what.kind == Kind::kData && other.what.file == one.what.file;
              }));
    };
    if (std::ranges::any_of(outcome.noise, must_repeat)) return Verdict::kIrreproducible;
    if (count_of(outcome.evidence, Kind::kOpaque) > 0) return Verdict::kSound;
    if (outcome.evidence.empty())
      return outcome.constants.empty() && count_of(outcome.noise, Kind::kOpaque) > 0
                 ? Verdict::kIrreproducible
                 : Verdict::kIgnoresStatus;
    return count_of(outcome.noise, Kind::kResult) >=
                   std::max<long>(1, std::ssize(outcome.constants))
               ? Verdict::kIrreproducible
               : Verdict::kSound;
  }

  const std::function<Observations(std::uint64_t)>& run_;
  std::uint64_t statuses_;
  const std::function<Seconds()>& spent_;
  std::size_t runs_ = 0;
  std::map<std::uint64_t, Observations> first_runs_;
  std::map<std::string, Difference> noise_;
  std::vector<Difference> echoes_;
};

}  // namespace

TrialOutcome try_statuses(const std::function<Observations(std::uint64_t)>& run,
                          std::uint64_t statuses, const std::function<Seconds()>& spent) {
  return Trial(run, statuses, spent).conduct();
}

}  // namespace mrip
