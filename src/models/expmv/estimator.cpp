#include "estimator.h"

#include "graph_walk.h"
#include "mrip/stats/doubt.h"

namespace expmv {
namespace {

Starter starter_of(const Problem& problem) {
  if (problem.is_forward) return {problem.initial, problem.chain->size()};
  return problem.entry ? Starter(*problem.entry)
                       : Starter(*problem.functional, problem.chain->size());
}

/// At least |g| at any time up to beta.
double source_size(const Problem& problem, Index row) {
  return std::abs(problem.source.constant.at(row)) +
         problem.times.back() * std::abs(problem.source.slope.at(row));
}

Interval product(const Interval& left, const Interval& right) {
  Interval result;
  for (const double a : {left.low, left.high}) {
    for (const double b : {right.low, right.high}) result.include(a == 0 || b == 0 ? 0 : a * b);
  }
  return result;
}

}  // namespace

Estimator::Estimator(const Problem& problem)
    : problem_(problem),
      walk_{*problem.chain, problem.times,
            problem.source.is_zero() || problem.is_forward ? nullptr : &problem.source},
      starter_(starter_of(problem)) {
  if (problem.is_forward && !problem.source.is_zero()) {
    source_starter_.emplace(
        Field{[&](Index row) { return source_size(problem, row); }, {0, HUGE_VAL}},
        problem.chain->size());
  }
}

void Estimator::sample(mrip::Sample& sample, std::optional<mrip::Level> level,
                       const ScoreSink& sink) const {
  if (!level && problem_.grid != nullptr && !problem_.is_forward &&
      !problem_.grid->bounds().has_negative_jumps)
    return leap(sample, sink);
  const Starter::Start start = starter_(sample);
  const auto arrive = [&](const Arrival& arrival) {
    if (problem_.is_forward) return score_forward(arrival, start.weight, sink);
    sink(arrival.time, 0,
         start.weight * (arrival.weight * problem_.initial.at(arrival.row) + arrival.sourced));
  };
  // By reference, so that std::function need not allocate.
  if (level) return walk_.strang(start.row, *level, sample, std::cref(arrive));
  walk_.direct(start.row, sample, std::cref(arrive));
  if (source_starter_) spread_source(sample, sink);
}

bool Estimator::has_batches() const {
  return problem_.chain->graph() != nullptr && !problem_.is_forward && problem_.times.size() == 1 &&
         problem_.source.is_zero() && problem_.functional && problem_.functional->is_constant();
}

void Estimator::sample(mrip::SampleBatch& batch, mrip::Scalar result) const {
  std::array<Index, mrip::Lanes::kMostLanes> rows{};
  std::array<double, mrip::Lanes::kMostLanes> scores{};
  walk_graph(*problem_.chain->graph(), problem_.times[0], batch, rows, scores);
  for (std::size_t lane = 0; lane < batch.size(); ++lane)
    scores[lane] = starter_.weights().high * (scores[lane] * problem_.initial.at(rows[lane]));
  batch.score(result, scores);
}

void Estimator::leap(mrip::Sample& sample, const ScoreSink& sink) const {
  auto [row, weight] = starter_(sample);
  bool is_inside = true;
  for (std::size_t i = 0; i < problem_.times.size(); ++i) {
    const double duration = problem_.times[i] - (i == 0 ? 0 : problem_.times[i - 1]);
    is_inside = is_inside && problem_.grid->leap(row, duration, sample);
    if (is_inside) sample.trace({problem_.times[i], static_cast<double>(row), 1});
    sink(i, 0, weight * (is_inside ? problem_.initial.at(row) : problem_.boundary));
  }
}

// What the source gives at a uniform moment spreads like u for the time that is left.
void Estimator::spread_source(mrip::Sample& sample, const ScoreSink& sink) const {
  for (std::size_t i = 0; i < problem_.times.size(); ++i) {
    const double time = problem_.times[i];
    const Starter::Start start = (*source_starter_)(sample);
    if (start.weight == 0) return;
    const double born = sample.uniform() * time;
    const double given =
        problem_.source.constant.at(start.row) + born * problem_.source.slope.at(start.row);
    const double weight = time * start.weight * given / source_size(problem_, start.row);
    const std::array left{time - born};
    const auto arrive = [&](const Arrival& arrival) {
      score_forward({i, arrival.row, arrival.weight}, weight, sink);
    };
    Walk{*problem_.chain, left, nullptr}.direct(start.row, sample, std::cref(arrive));
  }
}

void Estimator::score_forward(const Arrival& arrival, double weight, const ScoreSink& sink) const {
  const double score = weight * arrival.weight;
  if (problem_.wants_whole_vector()) return sink(arrival.time, arrival.row, score);
  const double share = problem_.entry ? (arrival.row == *problem_.entry ? 1 : 0)
                                      : problem_.functional->at(arrival.row);
  sink(arrival.time, 0, score * share);
}

Interval Estimator::reach(std::size_t time) const {
  const double duration = problem_.times[time];
  const Chain::Bounds& bounds = problem_.chain->bounds();
  const double heaviest = mrip::portable_exp(duration * bounds.potential.high);
  const Interval weights{bounds.has_negative_jumps && duration > 0
                             ? -heaviest
                             : mrip::portable_exp(duration * bounds.potential.low),
                         heaviest};
  Interval at_end = problem_.initial.range;
  if (problem_.is_forward)
    at_end = problem_.functional ? problem_.functional->range : Interval{0, 1};
  Interval scores = product(product(starter_.weights(), weights), at_end);
  if (problem_.source.is_zero()) return scores;

  const double strongest = problem_.source.constant.range.magnitude() +
                           duration * problem_.source.slope.range.magnitude();
  double sourced = source_starter_ ? source_starter_->weights().magnitude() * at_end.magnitude()
                                   : starter_.weights().magnitude() * strongest;
  sourced *= duration * std::max(heaviest, 1.0);
  // What a path takes up from the boundary, it loses in weight.
  if (problem_.grid != nullptr && !problem_.is_forward && !bounds.has_negative_jumps)
    sourced = starter_.weights().magnitude() * std::abs(problem_.boundary);
  return {scores.low - sourced, scores.high + sourced};
}

bool is_doubtful(const mrip::Estimate& estimate, const Interval& reach) {
  constexpr double kErrors = 10;
  const double rounding = 1e-9 * std::abs(estimate.mean);
  const double farthest = std::max(reach.high - estimate.mean, estimate.mean - reach.low);
  return farthest > rounding &&
         (farthest / static_cast<double>(estimate.count) > kErrors * estimate.standard_error ||
          mrip::doubt_about(estimate) == mrip::Doubt::kFewDominate);
}

}  // namespace expmv
