// mrip-expmv: x = exp(beta A) u by random walks (docs/models.md).
#include "expmv/estimator.h"
#include "expmv/whole_vector.h"
#include "mrip/base/text/format.h"
#include "mrip/launch/multilevel.h"

namespace expmv {
namespace {

using mrip::formatted;

constexpr std::uint64_t kLeastPaths = 10'000;
constexpr std::size_t kMostPrinted = 10'000;
constexpr unsigned kFinestLevel = 40;

class Solver {
 public:
  Solver(mrip::Launcher& launcher, const Problem& problem, const mrip::Accuracy& accuracy)
      : launcher_(launcher), problem_(problem), accuracy_(accuracy), estimator_(problem) {}

  void run_single_level(std::optional<mrip::Level> level) {
    declare_results(problem_.wants_whole_vector());
    const auto largest_error = [](const mrip::Scores& scores) {
      return std::ranges::max(scores.estimates(), {}, &mrip::Estimate::standard_error)
          .standard_error;
    };
    mrip::Model model{[&](mrip::Sample& sample) { score(sample, level); }};
    if (!level && estimator_.has_batches())
      model.many = [&](mrip::SampleBatch& batch) { estimator_.sample(batch, results_[0]); };
    const mrip::Scores scores = launcher_.sample(model, goal(largest_error));
    review(scores);
    launcher_.report(scores, scores.estimates());
  }

  /// The results that are printed are then the sums of the vector.
  void run_into_file(std::optional<mrip::Level> level, const std::string& file) {
    declare_results(false, "sum");
    std::optional<WholeVector> vector;
    if (launcher_.is_root()) vector.emplace(problem_);
    mrip::Goal wanted =
        goal([&](const mrip::Scores& scores) { return vector->largest_error(scores.samples); });
    wanted.rows = [&](std::uint64_t, std::span<const double> row) { vector->add(row); };
    const auto model = [&](mrip::Sample& sample) {
      thread_local std::vector<double> row;
      row.clear();
      estimator_.sample(sample, level, [&](std::size_t time, Index entry, double value) {
        sample.score(results_[time], value);
        row.insert(row.end(), {static_cast<double>(time), static_cast<double>(entry), value});
      });
      sample.emit(row);
    };
    const mrip::Scores scores = launcher_.sample({model}, wanted);
    if (vector) warn_of_entries(vector->write(file, scores.samples, estimator_));
    launcher_.report(scores, scores.estimates());
  }

  void run_multilevel() {
    declare_results(problem_.wants_whole_vector());
    const Chain::Bounds& bounds = problem_.chain->bounds();
    const double beta = problem_.times.back();
    unsigned first = coarsest_level();
    while (std::ldexp(1, static_cast<int>(first)) < 2 * beta * bounds.potential.magnitude() &&
           first < kFinestLevel)
      ++first;
    launcher_.require(first + 2 <= kFinestLevel,
                      "the matrix is too stiff for levels; use --method direct");
    const bool loops_over_steps = estimator_.walk().source != nullptr;
    const auto cost = [&](unsigned level) {
      return loops_over_steps ? beta * bounds.fastest_rate + std::ldexp(1, static_cast<int>(level))
                              : 1;
    };
    const mrip::MultilevelModel model{
        [&](mrip::Sample& sample, mrip::Level level) { score(sample, level); },
        cost,
        first,
        std::min(first + 20, kFinestLevel),
        4,
        4};
    mrip::run_multilevel(launcher_, model, accuracy_,
                         [&](const mrip::Scores& scores) { review(scores); });
  }

  unsigned coarsest_level() const {
    launcher_.require(!problem_.is_forward || problem_.source.is_zero(),
                      "forward paths with a source need --method direct");
    const auto level = estimator_.walk().coarsest_level();
    launcher_.require(level.has_value(),
                      "with steps, --times must be parts of beta such as 1/2, 3/4 or 5/8; or use "
                      "--method direct");
    return *level;
  }

 private:
  /// By time and then by row. The plain name is that at beta.
  void declare_results(bool by_entry, const std::string& name = "x") {
    width_ = by_entry ? problem_.chain->size() : 1;
    launcher_.require(
        width_ * problem_.times.size() <= kMostPrinted,
        formatted("more than {} values need --out, and --method direct", kMostPrinted));
    for (const double time : problem_.times) {
      const std::string at_time = time == problem_.times.back()
                                      ? name
                                      : formatted("{}({})", name, problem_.time_sign * time + 0.0);
      for (Index row = 0; row < width_; ++row)
        results_.push_back(launcher_.scalar(
            by_entry ? formatted("{}[{}]", at_time, problem_.label_of(row)) : at_time));
    }
  }

  void score(mrip::Sample& sample, std::optional<mrip::Level> level) const {
    estimator_.sample(sample, level, [this, &sample](std::size_t time, Index row, double value) {
      sample.score(results_[time * width_ + row], value);
    });
  }

  mrip::Goal goal(const std::function<double(const mrip::Scores&)>& error_of) const {
    if (!accuracy_.eps) return {};
    return {kLeastPaths, [error_of, eps = *accuracy_.eps](const mrip::Scores& scores) {
              const double excess = error_of(scores) / eps;
              return excess * excess;
            }};
  }

  void review(const mrip::Scores& scores) const {
    std::uint64_t doubtful = 0;
    for (std::size_t i = 0; i < scores.tallies.size(); ++i)
      doubtful += is_doubtful(scores.tallies[i].estimate(), estimator_.reach(i / width_)) ? 1U : 0U;
    if (problem_.wants_whole_vector()) return warn_of_entries(doubtful);
    if (doubtful > 0) warn("the error bar");
  }

  void warn_of_entries(std::uint64_t doubtful) const {
    if (doubtful > 0) warn(formatted("the error bars of {} of the values", doubtful));
  }

  void warn(const std::string& subject) const {
    launcher_.warn(
        formatted("{} cannot be trusted: a few paths dominate, or paths too rare to have come up "
                  "could. Run more paths, or lower --beta.",
                  subject));
  }

  mrip::Launcher& launcher_;
  const Problem& problem_;
  const mrip::Accuracy& accuracy_;
  Estimator estimator_;
  std::vector<mrip::Scalar> results_;
  std::size_t width_ = 1;
};

void solve(mrip::Launcher& launcher) {
  const ProblemOptions options(launcher);
  const auto out = launcher.output_file("--out", "With --all, write the vector there as CSV");
  const std::string method =
      launcher.choice("--method", {"direct", "mlmc", "strang"},
                      "Without time steps, with levels of them, or with one level");
  const auto level_number = launcher.count("--level", "Strang's splitting has 2^N steps");
  const mrip::Accuracy accuracy(launcher);
  launcher.check_options();
  launcher.require(level_number.has_value() == (method == "strang"),
                   "--level and --method strang go together");
  launcher.require(!out || (launcher.is_given("--all") && method != "mlmc"),
                   "--out needs --all, and a --method other than mlmc");
  if (method != "mlmc") launcher.forbid({"--bias"}, "it is for --method mlmc");

  const Problem problem = options.load();
  Solver solver(launcher, problem, accuracy);
  if (method == "mlmc") return solver.run_multilevel();
  std::optional<mrip::Level> level;
  if (level_number) {
    launcher.require(*level_number >= solver.coarsest_level() && *level_number <= kFinestLevel,
                     formatted("--level must be from {} to {}, with every --times on a step",
                               solver.coarsest_level(), kFinestLevel));
    level = {static_cast<unsigned>(*level_number), true};
  }
  if (out) return solver.run_into_file(level, *out);
  solver.run_single_level(level);
}

}  // namespace
}  // namespace expmv

int main(int count, char** words) {
  return mrip::launch(count, words,
                      "Solves x' = Ax + g from x(0) = u to the time beta by random walks, so x = "
                      "exp(beta A) u if g = 0.\n\n"
                      "Examples:\n"
                      "  mrip-expmv --matrix A.mtx --vector u.mtx --entry 0 --eps 1e-3\n"
                      "  mrip-expmv --edges network.txt --beta 0.01 --communicability\n"
                      "  mrip-expmv --problem heat --nx 256 --eps 5e-4",
                      expmv::solve);
}
