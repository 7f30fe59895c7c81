#include "mrip/launch/multilevel.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "mrip/launch/part.h"
#include "mrip/launch/team.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

constexpr std::uint64_t kDefaultBudget = 100'000;
constexpr double kMostLevelSamples = 1e13;

/// std::hypot's bits depend on the C library.
double in_quadrature(double one, double other) {
  const double larger = std::max(one, other);
  const double ratio = larger > 0 ? std::min(one, other) / larger : 0;
  return larger * std::sqrt(1 + ratio * ratio);
}

/// It works with standard deviations, since the variance of values near 1e-200 is no double.
class Hierarchy {
 public:
  Hierarchy(Launcher& launcher, const MultilevelModel& model, const Accuracy& accuracy)
      : launcher_(launcher), model_(model), accuracy_(accuracy), budget_(launcher.samples()) {
    if (!accuracy.eps && !budget_) budget_ = kDefaultBudget;
    for (unsigned number = model.first_level; number <= model.last_level; ++number) {
      const Level level{number, number == model.first_level};
      parts_.emplace_back(launcher, formatted("level-{}", number),
                          Model{[&model, level](Sample& sample) { model.sample(sample, level); }});
      parts_.back().replay_at_once();
    }
    launcher.forbid({"--replay", "--part"},
                    formatted("a replay needs --part, from level-{} to level-{}", model.first_level,
                              model.last_level));
  }

  /// False if the levels ran out.
  bool refine() {
    while (levels_.size() < 3) add_level();
    for (;; add_level()) {
      require_corrections_to_fall();
      while (draw_missing()) {
      }
      double worst = 0;
      for (std::size_t result = 0; result < first().names.size(); ++result)
        worst = std::max(worst, bias(result));
      if (worst <= accuracy_.bias.value_or(eps() / std::numbers::sqrt2)) return true;
      if (levels_.size() == parts_.size()) return false;
    }
  }

  const Scores& first() const { return parts_.front().scores(); }

  /// The error aimed at: the user's, unless the budget does not allow it.
  double eps() const {
    double whole = 0;
    for (std::size_t i = 0; i < levels_.size(); ++i) whole = in_quadrature(whole, root_share(i));
    const double affordable = budget_ ? whole / std::sqrt(static_cast<double>(*budget_)) : 0;
    return std::max(accuracy_.eps.value_or(0), affordable);
  }

  double bias(std::size_t result) const {
    const auto size = [&](std::size_t back) {
      return std::abs(levels_[levels_.size() - back][result].mean);
    };
    return std::max(size(1), size(2) / model_.mean_decay) / (model_.mean_decay - 1);
  }

  Estimate estimate(std::size_t result) const {
    constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
    Estimate sum{0, 0, 0, 0, {}, kNone, kNone};
    for (const std::vector<Estimate>& level : levels_) {
      sum.count += level[result].count;
      sum.mean += level[result].mean;
      sum.standard_error = in_quadrature(sum.standard_error, level[result].standard_error);
    }
    sum.variance = sum.standard_error * sum.standard_error * static_cast<double>(sum.count);
    const double reach =
        student_95(sum.count - 1) * in_quadrature(sum.standard_error, bias(result));
    sum.ci95 = {sum.mean - reach, sum.mean + reach};
    return sum;
  }

  void report_levels(std::size_t result) const {
    const std::string& name = first().names[result];
    const double total_error = estimate(result).standard_error;
    std::vector<std::vector<double>> rows;
    bool is_dominated = false;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const Estimate& level = levels_[i][result];
      rows.push_back({static_cast<double>(model_.first_level + i), static_cast<double>(level.count),
                      level.mean, level.standard_error, level.variance, cost(i)});
      const double weight = level.standard_error / total_error;
      is_dominated = is_dominated || (doubt_about(level) == Doubt::kFewDominate &&
                                      largest_share(level) * weight * weight > kDominantShare);
    }
    launcher_.add_figure(std::string(kBiasPrefix) + name, bias(result));
    launcher_.add_table("levels of " + name,
                        {"level", "samples", "mean", "stderr", "variance", "cost"}, rows);
    if (is_dominated) launcher_.warn(dominance_warning(name));
  }

 private:
  /// Else every further level would cost more, and the run would seem to hang.
  void require_corrections_to_fall() const {
    const auto stays_large = [&](const std::vector<Estimate>& level) {
      return std::abs(level[0].mean) > 5 * level[0].standard_error &&
             std::abs(level[0].mean - levels_.back()[0].mean) < 0.2 * std::abs(level[0].mean) &&
             std::abs(level[0].mean) > 0.3 * std::abs(levels_[0][0].mean);
    };
    if (levels_.size() < 6 || !std::all_of(levels_.end() - 4, levels_.end(), stays_large)) return;
    throw TeamFailure(
        "the corrections do not shrink; above the first level, a sample must score its level minus "
        "the one below");
  }

  double cost(std::size_t i) const {
    const double value = model_.cost(model_.first_level + static_cast<unsigned>(i));
    if (!(value > 0 && std::isfinite(value))) throw Error("a level's cost must be above zero");
    return value;
  }

  /// The largest of any result. A small sample's is often too low, so it may not fall too fast.
  double deviation(std::size_t i) const {
    const Estimate widest = std::ranges::max(levels_[i], {}, &Estimate::standard_error);
    const double own = widest.deviation();
    return i < 2 ? own : std::max(own, deviation(i - 1) / std::sqrt(2 * model_.variance_decay));
  }

  /// The root of the best number of samples, times eps. It leaves half of eps squared to the bias.
  double root_share(std::size_t i) const {
    double sum = 0;
    for (std::size_t k = 0; k < levels_.size(); ++k) sum += deviation(k) * std::sqrt(cost(k));
    return std::sqrt(2 * deviation(i) / std::sqrt(cost(i))) * std::sqrt(sum);
  }

  void draw(std::size_t i, std::uint64_t count) {
    parts_[i].draw(count);
    levels_[i] = parts_[i].scores().estimates();
  }

  void add_level() {
    levels_.emplace_back();
    draw(levels_.size() - 1, std::clamp<std::uint64_t>(budget_.value_or(10'000) / 10, 100, 1000));
  }

  bool draw_missing() {
    const double error = eps();
    std::vector<double> targets;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const double root = deviation(i) == 0 ? 0 : root_share(i) / error;
      targets.push_back(std::ceil(root * root));
    }
    bool drew = false;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const auto done = static_cast<double>(parts_[i].scores().samples);
      if (!(targets[i] <= kMostLevelSamples)) {
        throw TeamFailure(
            "level {} has the standard deviation {:.3g}, and would take {:.2g} samples; raise "
            "--eps, or set "
            "--samples",
            model_.first_level + i, deviation(i), targets[i]);
      }
      if (done >= 0.99 * targets[i]) continue;
      // Steps of at most thirtyfold keep one early outlier from setting the whole run's length.
      draw(i, static_cast<std::uint64_t>(std::min(targets[i], 30 * done) - done));
      drew = true;
    }
    return drew;
  }

  Launcher& launcher_;
  const MultilevelModel& model_;
  const Accuracy& accuracy_;
  std::optional<std::uint64_t> budget_;
  std::vector<Part> parts_;
  /// By level in use, and by result.
  std::vector<std::vector<Estimate>> levels_;
};

}  // namespace

Accuracy::Accuracy(Launcher& launcher)
    : eps(launcher.real("--eps", "Sample until the root-mean-square error is this")),
      bias(launcher.real("--bias", "Add levels until the bias is below this (default: 0.71 eps)")) {
  launcher.require(eps.value_or(1) > 0 && bias.value_or(1) > 0,
                   "--eps and --bias must be above zero");
}

std::vector<Estimate> run_multilevel(Launcher& launcher, const MultilevelModel& model,
                                     const Accuracy& accuracy,
                                     const std::function<void(const Scores&)>& review) {
  launcher.forbid({"--hdf5", "--paths", "--relative-error", "--absolute-error", "--result"},
                  "a multilevel run has no single series of samples");
  launcher.check_options();
  launcher.require(
      accuracy.bias || !launcher.is_given("--tally"),
      "merging R multilevel runs shrinks their noise but not their bias; with --tally, "
      "set --bias well below eps / sqrt(R)");
  if (model.last_level < model.first_level + 2 || !(model.mean_decay > 1) ||
      !(model.variance_decay > 0))
    throw Error("a multilevel model needs three levels, and corrections that fall");

  Hierarchy hierarchy(launcher, model, accuracy);
  if (hierarchy.first().names.empty()) throw Error("the model declares no result");
  const bool is_fine_enough = hierarchy.refine();
  if (accuracy.eps && hierarchy.eps() > *accuracy.eps)
    launcher.warn(formatted("--samples allowed only an error of {:.2g}.", hierarchy.eps()));
  if (review) review(hierarchy.first());

  // To a campaign, the whole run is one sample.
  Scores whole{hierarchy.first().names, {}, 1};
  std::vector<Estimate> estimates;
  for (std::size_t result = 0; result < whole.names.size(); ++result) {
    estimates.push_back(hierarchy.estimate(result));
    whole.tallies.emplace_back().add(estimates.back().mean);
    hierarchy.report_levels(result);
  }
  for (std::size_t result = 0; result < estimates.size(); ++result) {
    whole.biases.push_back({result, whole.names.size()});
    whole.names.push_back(std::string(kBiasPrefix) + whole.names[result]);
    whole.tallies.emplace_back().add(hierarchy.bias(result));
  }
  launcher.report(whole, estimates);
  if (!is_fine_enough)
    throw TeamFailure("the bias is still too large at the last level, {}", model.last_level);
  return estimates;
}

}  // namespace mrip
